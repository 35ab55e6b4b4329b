import type { DelayStats } from '../exporters/delay-stats';
import { BATCH_KEY_WORDS, BATCH_SIZE, ObservationBatch } from '../observation-batch';
import type { Key, ObservationSink } from '../observation-sink';
import { nodeDelayUs, type Report } from './packet-delay';
import { TracedPath } from './traced-path';

/** Stores single packets' delays, in batches. They are in the sink only after `flush`. */
export class DelayWriter {
  private readonly batch = new ObservationBatch();
  private readonly owners = new Int32Array(BATCH_SIZE);
  private readonly stats = new Array<DelayStats | undefined>(BATCH_SIZE).fill(undefined);
  private readonly paths = Array.from({ length: BATCH_SIZE }, () => new TracedPath());
  private pathCount = 0;

  constructor(private readonly context: { sink: ObservationSink }) {}

  /** The object for the caller to fill and then pass to `addPath`. */
  get nextPath(): TracedPath {
    return this.paths[this.pathCount];
  }

  /** A packet's delay since it entered the domain. A negative one is a clock fault. */
  addNode(key: Key, delayNs: number, report: Report): void {
    const { batch } = this;
    const place = batch.length;
    const observation = batch.observations[place];
    observation.setPacket(nodeDelayUs(delayNs, report.stats));
    observation.seconds = report.seconds;
    this.owners[place] = report.owner;
    this.stats[place] = report.stats;
    if (key.length > BATCH_KEY_WORDS) this.store(key.words, key.length, place);
    else batch.push(key.words, key.length);
    if (batch.length === BATCH_SIZE) this.flush();
  }

  addPath(path: TracedPath): void {
    if (path.size === 0) return;
    path.end();
    if (++this.pathCount === BATCH_SIZE) this.flushPaths();
  }

  flush(): void {
    if (this.pathCount > 0) this.flushPaths();
    const { batch } = this;
    const { length } = batch;
    if (length === 0) return;
    this.context.sink.prefetch?.(batch);
    batch.length = 0;
    for (let i = 0; i < length; i++) this.store(batch.keys[i], batch.keyLengths[i], i, batch.hashes[i]);
  }

  private flushPaths(): void {
    const { paths, pathCount } = this;
    this.pathCount = 0;
    this.context.sink.addSets(paths, pathCount);
    for (let i = 0; i < pathCount; i++) paths[i].stats.noteGap(paths[i].gapSeconds, paths[i].nodes);
  }

  private store(words: Int32Array, length: number, place: number, hash?: number): void {
    const gapSeconds = this.context.sink.add(words, length, this.batch.observations[place], this.owners[place], hash);
    this.stats[place]?.noteGap(gapSeconds);
  }
}
