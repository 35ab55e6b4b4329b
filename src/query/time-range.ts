import type { Query } from '../model/query';
import { MINUTE_MS } from '../model/units';

export const DEFAULT_RANGE_MS = 15 * MINUTE_MS;

/** `[fromMs, toMs)`; either end may be infinite. */
export interface TimeRange {
  fromMs: number;
  toMs: number;
}

/** Without a `to` the range stays open, so that it includes an exporter whose clock is a little ahead. */
export function rangeOf({ from, to }: Query, nowMs: number, defaultLengthMs: number): TimeRange {
  const fromMs = from ?? (to ?? nowMs) - defaultLengthMs;
  return { fromMs, toMs: to === undefined ? Infinity : Math.max(to, fromMs + 1) };
}
