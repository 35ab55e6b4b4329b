import type { ObservationBatch } from './observation-batch';

/**
 * What one record says about delay, in microseconds, in the form that merges exactly in any order.
 * One instance is filled again for every record.
 */
export class Observation {
  /** Infinity where unknown. */
  min = Infinity;
  /** -Infinity where unknown. */
  max = -Infinity;
  sum = 0;
  /** The packets that `sum` covers. */
  weight = 0;
  packets = 0;
  records = 0;
  clockFaults = 0;
  /** Epoch seconds, on the collector's clock. */
  seconds = 0;
}

/** What `ObservationSink.add` returns for a record older than the retention. */
export const EXPIRED = -1;

export interface ObservationSink {
  /**
   * `owner` stands for the sender, whose share of memory the key counts against. `hash` is the key's, if known.
   * Returns the seconds since the key's previous observation (0 if there is none), or `EXPIRED`.
   */
  add(key: Int32Array, keyLength: number, observation: Observation, owner: number, hash?: number): number;
  /** Says which observations are about to be added. */
  prefetch?(batch: ObservationBatch): void;
}
