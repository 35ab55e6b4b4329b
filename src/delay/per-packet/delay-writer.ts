import type { DelayStats } from '../delay-stats';
import { NEGATIVE_US } from '../measurement-reader';
import { EXPIRED, type ObservationSink } from '../observation';
import { BATCH_KEY_WORDS, BATCH_SIZE, ObservationBatch } from '../observation-batch';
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

/** The bound is that of exported delays, about 36 minutes. */
const isImpossible = (delayNs: number): boolean => Math.abs(delayNs) >= NEGATIVE_US * NS_PER_US;

/** Stores single packets' delays, in batches. They are in the sink only after `flush`. */
export class DelayWriter {
  private readonly batch = new ObservationBatch();
  private readonly owners = new Int32Array(BATCH_SIZE);
  /** Unset for a hop, which says nothing more of its sender than its node does. */
  private readonly stats = new Array<DelayStats | undefined>(BATCH_SIZE).fill(undefined);

  constructor(private readonly context: { sink: ObservationSink }) {}

  /** A packet's delay since it entered the domain. A negative one is a clock fault. */
  addNode(key: Key, delayNs: number, report: Report): void {
    const isFault = delayNs < 0 || isImpossible(delayNs);
    if (isFault) report.stats.clockFaults++;
    this.add(key, delayNs, isFault, report, report.stats);
  }

  /** A packet's delay from one node to the next, which keeps its sign. */
  addHop(key: Key, delayNs: number, report: Report): void {
    this.add(key, delayNs, isImpossible(delayNs), report, undefined);
  }

  flush(): void {
    const { batch } = this;
    const { length } = batch;
    if (length === 0) return;
    this.context.sink.prefetch?.(batch);
    batch.length = 0;
    for (let i = 0; i < length; i++) this.store(batch.keys[i], batch.keyLengths[i], i, batch.hashes[i]);
  }

  private add(key: Key, delayNs: number, isFault: boolean, report: Report, stats: DelayStats | undefined): void {
    const { batch } = this;
    const place = batch.length;
    const observation = batch.observations[place];
    const delayUs = delayNs / NS_PER_US;
    observation.min = isFault ? Infinity : delayUs;
    observation.max = isFault ? -Infinity : delayUs;
    observation.sum = isFault ? 0 : delayUs;
    observation.weight = observation.packets = observation.records = isFault ? 0 : 1;
    observation.clockFaults = isFault ? 1 : 0;
    observation.seconds = report.seconds;
    this.owners[place] = report.owner;
    this.stats[place] = stats;
    if (key.length > BATCH_KEY_WORDS) this.store(key.words, key.length, place);
    else batch.push(key.words, key.length);
    if (batch.length === BATCH_SIZE) this.flush();
  }

  private store(words: Int32Array, length: number, place: number, hash?: number): void {
    const gapSeconds = this.context.sink.add(words, length, this.batch.observations[place], this.owners[place], hash);
    const stats = this.stats[place];
    if (stats && gapSeconds > 0) stats.gapsSeconds.add(gapSeconds);
    else if (stats && gapSeconds === EXPIRED) stats.expiredRecords++;
  }
}
