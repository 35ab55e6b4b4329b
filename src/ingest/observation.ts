/** What a bucket holds. `Observation` says what each means. */
export const MEASURES = ['min', 'max', 'sum', 'weight', 'packets', 'records', 'clockFaults'] as const;
export type Measure = (typeof MEASURES)[number];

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

  /** Sets the values to those of a single packet with this delay. NaN stands for a clock fault. */
  setPacket(delayUs: number): void {
    const isFault = Number.isNaN(delayUs);
    this.min = isFault ? Infinity : delayUs;
    this.max = isFault ? -Infinity : delayUs;
    this.sum = isFault ? 0 : delayUs;
    this.weight = this.packets = this.records = isFault ? 0 : 1;
    this.clockFaults = isFault ? 1 : 0;
  }
}
