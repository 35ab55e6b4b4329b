import type { DelayStats } from '../exporters/delay-stats';
import { BATCH_KEY_WORDS, BATCH_SIZE, ObservationBatch } from '../observation-batch';
import type { Key, ObservationSink } from '../observation-sink';
import { nodeDelayUs, type Report } from './packet-delay';
import { Route } from './traced-path';

/** Stores single packets' delays, in batches. They are in the sink only after `flush`. */
export class DelayWriter {
  private readonly batch = new ObservationBatch();
  private readonly owners = new Int32Array(BATCH_SIZE);
  private readonly stats = new Array<DelayStats | undefined>(BATCH_SIZE).fill(undefined);
  private readonly routes = Array.from({ length: BATCH_SIZE }, () => new Route());
  private routeCount = 0;

  constructor(private readonly context: { sink: ObservationSink }) {}

  /** To be filled, and then given to `addRoute`. */
  get nextRoute(): Route {
    return this.routes[this.routeCount];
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

  addRoute(route: Route): void {
    if (route.size === 0) return;
    route.end();
    if (++this.routeCount === BATCH_SIZE) this.flushRoutes();
  }

  flush(): void {
    if (this.routeCount > 0) this.flushRoutes();
    const { batch } = this;
    const { length } = batch;
    if (length === 0) return;
    this.context.sink.prefetch?.(batch);
    batch.length = 0;
    for (let i = 0; i < length; i++) this.store(batch.keys[i], batch.keyLengths[i], i, batch.hashes[i]);
  }

  private flushRoutes(): void {
    const { routes, routeCount } = this;
    this.routeCount = 0;
    this.context.sink.addSets(routes, routeCount);
    for (let i = 0; i < routeCount; i++) routes[i].stats.noteGap(routes[i].gapSeconds, routes[i].nodes);
  }

  private store(words: Int32Array, length: number, place: number, hash?: number): void {
    const gapSeconds = this.context.sink.add(words, length, this.batch.observations[place], this.owners[place], hash);
    this.stats[place]?.noteGap(gapSeconds);
  }
}
