import { MINUTE_MS, SECOND_MS } from '../model/units';
import { currentOrNextIncident } from './incidents';

function countdown(ms: number): string {
  const rounded = Math.ceil(ms / SECOND_MS) * SECOND_MS;
  return `${Math.floor(rounded / MINUTE_MS)}m ${String((rounded % MINUTE_MS) / SECOND_MS).padStart(2, '0')}s`;
}

/** Says which incident is on, or comes next. */
export function incidentLine(nowMs: number): string {
  const { description, startMs, endMs } = currentOrNextIncident(nowMs);
  return startMs <= nowMs
    ? `Incident: ${description}; ends in ${countdown(endMs - nowMs)}.`
    : `Calm. In ${countdown(startMs - nowMs)}, ${description}.`;
}
