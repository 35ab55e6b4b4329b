import type { DelayStats } from '../exporters/delay-stats';
import { NEGATIVE_US } from '../measurement-reader';
import { NS_PER_US } from './timestamps';

/** Which sender reported a packet, and the time at which its delay is stored. */
export interface Report {
  readonly stats: DelayStats;
  readonly owner: number;
  /** Epoch seconds, on the collector's clock. */
  readonly seconds: number;
}

/** A delay this long is a clock fault. It is the same bound as for exported delays: about 36 minutes. */
const IMPOSSIBLE_NS = NEGATIVE_US * NS_PER_US;

/** A packet's delay since it entered the domain. NaN for a clock fault, which is counted. */
export function nodeDelayUs(delayNs: number, stats: DelayStats): number {
  if (delayNs >= 0 && delayNs < IMPOSSIBLE_NS) return delayNs / NS_PER_US;
  stats.clockFaults++;
  return NaN;
}

/** A packet's delay from one node to the next, which keeps its sign. NaN for a clock fault. */
export function hopDelayUs(delayNs: number): number {
  return Math.abs(delayNs) < IMPOSSIBLE_NS ? delayNs / NS_PER_US : NaN;
}
