import { hostname } from 'node:os';
import type { ExtraDimensionSettings, Settings } from '../model/settings';
import type { Status } from '../model/status';
import type { HealthRow } from '../query/health';
import type { Report } from './write/writer';

/** What every query needs to know of a collector. */
export interface CollectorSummary {
  isListening: boolean;
  /** Whether batches have waited so long that recent history has a gap. */
  isBehind: boolean;
  cadencesSeconds: number[];
  extraDimensions: ExtraDimensionSettings[];
  presentDimensions: string[];
}

/** What only the status and health queries need. */
export interface CollectorDetail {
  status: Status;
  health: HealthRow[];
}

/** A collector that has not written for this long is taken to have stopped. */
export const STALE_MS = 60_000;

/** The same after a restart, and different for two collectors on one host. */
function defaultName({ listeners }: Status): string {
  return [hostname(), ...listeners.slice(0, 1).map(({ address }) => address)].join(' ');
}

export function reportOf(
  settings: Settings,
  detail: CollectorDetail,
  presentDimensions: string[],
  nowMs: number,
): Report {
  const { status } = detail;
  const summary: CollectorSummary = {
    isListening: status.listeners.every(({ listening }) => listening),
    isBehind: nowMs - (status.clickhouse?.backlog.oldestAt ?? nowMs) > STALE_MS,
    cadencesSeconds: status.exporters.flatMap(({ cadenceSeconds }) => cadenceSeconds || []),
    extraDimensions: settings.dimensions.extra,
    presentDimensions,
  };
  const name = settings.clickhouse.collectorName ?? defaultName(status);
  return { name, summary: JSON.stringify(summary), detail: JSON.stringify(detail) };
}
