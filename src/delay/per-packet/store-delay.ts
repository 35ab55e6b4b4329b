import type { DelayStats } from '../delay-stats';
import { NEGATIVE_US } from '../measurement-reader';
import { EXPIRED, Observation, type ObservationSink } from '../observation';
import { NS_PER_US } from './timestamps';

/** Whose packet a delay is, and when it counts. */
export interface Report {
  readonly stats: DelayStats;
  readonly owner: number;
  /** Epoch seconds, on the collector's clock. */
  readonly seconds: number;
}

export interface Key {
  readonly words: Int32Array;
  readonly length: number;
}

const observation = new Observation();

/** Stores one packet's delay since it entered the domain. A negative one is a clock fault. */
export function storeNodeDelay(sink: ObservationSink, key: Key, delayNs: number, report: Report): void {
  const { stats } = report;
  const isFault = delayNs < 0 || isImpossible(delayNs);
  if (isFault) stats.clockFaults++;
  const gapSeconds = store(sink, key, delayNs, isFault, report);
  if (gapSeconds > 0) stats.gapsSeconds.add(gapSeconds);
  else if (gapSeconds === EXPIRED) stats.expiredRecords++;
}

/** Stores one packet's delay from one node to the next, which keeps its sign. */
export function storeHopDelay(sink: ObservationSink, key: Key, delayNs: number, report: Report): void {
  store(sink, key, delayNs, isImpossible(delayNs), report);
}

/** The bound is that of exported delays, about 36 minutes. */
function isImpossible(delayNs: number): boolean {
  return Math.abs(delayNs) >= NEGATIVE_US * NS_PER_US;
}

function store(sink: ObservationSink, key: Key, delayNs: number, isFault: boolean, report: Report): number {
  const delayUs = delayNs / NS_PER_US;
  observation.min = isFault ? Infinity : delayUs;
  observation.max = isFault ? -Infinity : delayUs;
  observation.sum = isFault ? 0 : delayUs;
  observation.weight = observation.packets = observation.records = isFault ? 0 : 1;
  observation.clockFaults = isFault ? 1 : 0;
  observation.seconds = report.seconds;
  return sink.add(key.words, key.length, observation, report.owner);
}
