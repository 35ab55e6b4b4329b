// Incidents follow the wall clock, so that two runs, or a run and its history, always agree.
import { MINUTE_MS } from '../model/units';
import { STUDIO, type Flow } from './flows';
import { R1_R2, SECOND_PATH, type Link, type Path } from './topology';

/** Divides an hour, and leaves a calm stretch longer than the five minutes that the alert looks back. */
export const CYCLE_MS = 12 * MINUTE_MS;

export interface Incident {
  kind: 'congestion' | 'reroute';
  description: string;
  startMs: number;
  endMs: number;
}

/** Times count from the start of a cycle. */
const SCHEDULE: readonly Incident[] = [
  { kind: 'congestion', description: 'the link from R1 to R2 is congested', startMs: 0, endMs: 2 * MINUTE_MS },
  {
    kind: 'reroute',
    description: `customer ${STUDIO.name} (${STUDIO.communities[0]}) moves to the path via R4`,
    startMs: 3 * MINUTE_MS,
    endMs: 5 * MINUTE_MS,
  },
];

const QUEUE_AT_EDGES_US = 6000;
const QUEUE_AT_PEAK_US = 10_000;

/** The incident that is on at this time, else the next one. */
export function currentOrNextIncident(timeMs: number): Incident {
  const cycleStart = Math.floor(timeMs / CYCLE_MS) * CYCLE_MS;
  const remaining = SCHEDULE.find(({ endMs }) => cycleStart + endMs > timeMs);
  const incident = remaining ?? SCHEDULE[0];
  const origin = remaining ? cycleStart : cycleStart + CYCLE_MS;
  return { ...incident, startMs: origin + incident.startMs, endMs: origin + incident.endMs };
}

export function incidentAt(timeMs: number): Incident | undefined {
  const incident = currentOrNextIncident(timeMs);
  return incident.startMs <= timeMs ? incident : undefined;
}

export function pathAt({ customer }: Flow, timeMs: number): Path {
  return customer === STUDIO && incidentAt(timeMs)?.kind === 'reroute' ? SECOND_PATH : customer.path;
}

/** The mean time that a packet waits in the link's queue, on top of its usual delay. */
export function queueDelayUs(link: Link, timeMs: number): number {
  const incident = link === R1_R2 ? incidentAt(timeMs) : undefined;
  if (incident?.kind !== 'congestion') return 0;
  const progress = (timeMs - incident.startMs) / (incident.endMs - incident.startMs);
  return QUEUE_AT_EDGES_US + (QUEUE_AT_PEAK_US - QUEUE_AT_EDGES_US) * Math.sin(Math.PI * progress);
}
