import { DelayContext } from '../ingest/context';
import { DelayReader } from '../ingest/delay-reader';
import { RecentValues, type DelayStats } from '../ingest/exporters/delay-stats';
import { DelayRules } from '../ingest/rules';
import type { Names } from '../metadata/names';
import type { Dimension } from '../model/dimensions';
import { PathDelayError } from '../model/errors';
import { parseQuery, type Query, type QueryInput, type ValuesInput } from '../model/query';
import type { DimensionsResult, QueryResult, TableResult, ValuesResult } from '../model/result';
import type { Settings } from '../model/settings';
import { readerFor } from '../query/dimension-readers';
import { ringChanges, ringHops } from '../query/memory/ring-paths';
import { RingQuery } from '../query/memory/ring-query';
import { RingView } from '../query/memory/ring-view';
import { rangeWithContext } from '../query/paths/changes';
import { suggestValues } from '../query/suggestions';
import { DEFAULT_RANGE_MS, rangeOf, type TimeRange } from '../query/time-range';
import { Store } from '../store/store';
import { FILE_TIERS, LIVE_TIERS } from '../store/tiers';
import { WorkQueue } from '../store/work-queue';

/** Records in, answers out: the readers, the rings and the queries, wired together. It knows no sockets. */
export class DelayDatabase {
  private readonly context: DelayContext;
  readonly store: Store;
  readonly queue: WorkQueue;
  private readonly now: () => number;
  private readonly fromFiles: boolean;
  /** Weak, because whoever asked for a reader may drop it. */
  private readonly readerStats = new Set<WeakRef<DelayStats>>();
  private upkeep: Promise<void> | undefined;

  constructor(
    settings: Settings,
    { now = Date.now, fromFiles = false }: { now?: () => number; fromFiles?: boolean } = {},
  ) {
    const rules = new DelayRules(settings);
    this.now = now;
    this.fromFiles = fromFiles;
    this.store = new Store(fromFiles ? FILE_TIERS : LIVE_TIERS, settings.memory, now());
    this.queue = new WorkQueue(this.store);
    this.context = new DelayContext(rules, this.store.intake, fromFiles);
    this.context.names.configure(settings);
  }

  get knownDimensions(): Dimension[] {
    return this.context.rules.dimensions;
  }

  get names(): Names {
    return this.context.names;
  }

  get flowKeys(): number {
    return this.store.rings.keys.reported;
  }

  get memory(): { usedBytes: number; budgetBytes: number } {
    return { usedBytes: this.store.usedBytes, budgetBytes: this.store.budgetBytes };
  }

  /** Keeps the stored data. Bad settings throw before anything changes. */
  configure(settings: Settings): void {
    this.context.rules = new DelayRules(settings);
    this.context.names.configure(settings);
    this.store.setBudget(settings.memory);
  }

  /** One for each sender; null stands for a file that does not say who sent it. */
  readerFor(sender: string | null): DelayReader {
    const reader = new DelayReader(sender, this.context);
    this.readerStats.add(new WeakRef(reader.stats));
    return reader;
  }

  nodeName(address: string): string {
    return this.context.names.node(address);
  }

  async query(input: QueryInput, signal?: AbortSignal): Promise<QueryResult> {
    return this.answer(parseQuery(input, this.knownDimensions), signal);
  }

  async answer(query: Query, signal?: AbortSignal): Promise<QueryResult> {
    const range = rangeOf(query, this.now(), this.fromFiles ? Infinity : DEFAULT_RANGE_MS);
    switch (query.kind) {
      case 'table':
        return this.table(query, range, signal);
      case 'series':
        return this.queue.query('quick', () => new RingQuery(this.view(range), query).series(), signal);
      case 'hops':
        return this.queue.query(
          'slow',
          () => ringHops(this.view(range), query, Math.min(range.toMs, this.now())),
          signal,
        );
      case 'changes':
        return this.queue.query(
          'slow',
          () => ringChanges(this.view(rangeWithContext(range, this.cadenceMs())), query, range),
          signal,
        );
      case 'health':
        throw new PathDelayError('invalid_query', 'Only a running collector has a health. Ask one with --url.');
    }
  }

  dimensions(): DimensionsResult {
    const { heldParts } = this.store.rings.keys;
    const isPresent = (dimension: Dimension): boolean =>
      (readerFor(dimension, this.context.names).parts & heldParts) !== 0;
    return {
      dimensions: this.knownDimensions.map((dimension) => {
        const { name, title, description, type, aliases } = dimension;
        return { name, title, description, type, aliases, present: isPresent(dimension) };
      }),
    };
  }

  values(input: ValuesInput, signal?: AbortSignal): Promise<ValuesResult> {
    return suggestValues(input, this.knownDimensions, (query) =>
      this.table(query, rangeOf(query, this.now(), Infinity), signal),
    );
  }

  /** To be called about once a second. A call during the last one's work joins it. */
  maintain(): Promise<void> {
    this.context.relayedExporters = 0;
    for (const stats of this.readerStats) {
      this.context.relayedExporters += stats.deref()?.declaredExporters.length ?? 0;
      if (!stats.deref()) this.readerStats.delete(stats);
    }
    if (!this.fromFiles) this.context.advance(this.now());
    return (this.upkeep ??= this.queue
      .exclusive(() => this.store.upkeep(this.now()))
      .finally(() => (this.upkeep = undefined)));
  }

  /** Joins the postcards that still wait, for when no more records will come. */
  finish(): void {
    this.context.postcards.finish();
  }

  private table(query: Query, range: TimeRange, signal: AbortSignal | undefined): Promise<TableResult> {
    return this.queue.query('quick', () => new RingQuery(this.view(range), query).table(), signal);
  }

  private view(range: TimeRange): RingView {
    return new RingView(this.store.rings, this.context.names, range, this.cadenceMs());
  }

  /** The median exporter's, so that a single slow one does not coarsen every graph. */
  private cadenceMs(): number {
    const cadences = new RecentValues();
    for (const stats of this.readerStats) {
      const seconds = stats.deref()?.cadenceSeconds;
      if (seconds) cadences.add(seconds);
    }
    return (cadences.quantile(0.5) ?? 0) * 1000;
  }
}
