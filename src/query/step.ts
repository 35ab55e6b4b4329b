import type { Query } from '../model/query';
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from '../model/units';

const DEFAULT_MAX_POINTS = 1000;
/** A longer gap between records means that flows pause, not that the exporter's timer is that slow. */
const MAX_CADENCE_MS = 30 * MINUTE_MS;
/** Timers jitter: a cadence of 61 s is one of 60. */
const CADENCE_TOLERANCE = 0.9;

const ROUND_STEPS_MS = [
  ...[10, 20, 30].map((count) => count * SECOND_MS),
  ...[1, 2, 5, 10, 15, 30].map((count) => count * MINUTE_MS),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR_MS),
];

const roundUp = (value: number, multiple: number): number => Math.max(1, Math.ceil(value / multiple)) * multiple;

/** The length, resolution and export cadence of the data in a range. */
export interface Timing {
  spanMs: number;
  /** The coarsest resolution in the range. */
  resolutionMs: number;
  /** The exporters' usual time between two records of a flow; 0 if unknown. */
  cadenceMs: number;
}

/** A step finer than the exporters' cadence would draw steady traffic as dots with gaps between them. */
export function chooseStepMs(query: Query, { spanMs, resolutionMs, cadenceMs }: Timing): number {
  if (query.stepMs !== undefined) return roundUp(query.stepMs, resolutionMs);
  const least = Math.max(
    query.intervalMs ?? 0,
    spanMs / (query.maxDataPoints || DEFAULT_MAX_POINTS),
    Math.min(cadenceMs, MAX_CADENCE_MS, spanMs) * CADENCE_TOLERANCE,
  );
  return ROUND_STEPS_MS.find((step) => step >= least && step % resolutionMs === 0) ?? roundUp(least, DAY_MS);
}
