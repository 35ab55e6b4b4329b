import type { DelayStats } from '../delay-stats';
import type { Key, ObservationSink } from '../observation';
import { BATCH_KEY_WORDS, BATCH_SIZE, ObservationBatch } from '../observation-batch';
import { nodeDelayUs, type Report } from './packet-delay';
import { Route } from './route';

/** Stores single packets' delays, in batches. They are in the sink only after `flush`. */
export class DelayWriter {
  private readonly batch = new ObservationBatch();
  private readonly owners = new Int32Array(BATCH_SIZE);
  /** Unset for a hop, which says nothing more of its sender than its node does. */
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
    this.add(key, nodeDelayUs(delayNs, report.stats), report, report.stats);
  }

  addRoute(route: Route): void {
    if (route.size === 0) return;
    if (this.context.sink.addSets === undefined) return this.addEachKey(route);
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
    this.context.sink.addSets?.(routes, routeCount);
    for (let i = 0; i < routeCount; i++) routes[i].stats.noteGap(routes[i].gapSeconds, routes[i].nodes);
  }

  private addEachKey(route: Route): void {
    route.forEachKey((key, i, isNode) => this.add(key, route.delaysUs[i], route, isNode ? route.stats : undefined));
  }

  private add(key: Key, delayUs: number, report: Report, stats: DelayStats | undefined): void {
    const { batch } = this;
    const place = batch.length;
    const observation = batch.observations[place];
    observation.setPacket(delayUs);
    observation.seconds = report.seconds;
    this.owners[place] = report.owner;
    this.stats[place] = stats;
    if (key.length > BATCH_KEY_WORDS) this.store(key.words, key.length, place);
    else batch.push(key.words, key.length);
    if (batch.length === BATCH_SIZE) this.flush();
  }

  private store(words: Int32Array, length: number, place: number, hash?: number): void {
    const gapSeconds = this.context.sink.add(words, length, this.batch.observations[place], this.owners[place], hash);
    this.stats[place]?.noteGap(gapSeconds);
  }
}
