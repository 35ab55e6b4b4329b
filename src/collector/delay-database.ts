import { DelayContext } from '../ingest/context';
import { DelayReader } from '../ingest/delay-reader';
import { RecentValues, type DelayStats } from '../ingest/exporters/delay-stats';
import { DelayRules } from '../ingest/rules';
import type { Names } from '../metadata/names';
import type { Answer } from '../model/answer';
import { type Dimension, infoOf } from '../model/dimensions';
import { PathDelayError } from '../model/errors';
import { parseQuery, type Query, type QueryInput, type ValuesInput } from '../model/query';
import type { DimensionsResult, ValuesResult } from '../model/result';
import type { Settings } from '../model/settings';
import { readerFor } from '../query/dimension-readers';
import type { HealthRow } from '../query/health';
import { ringSource } from '../query/memory/ring-source';
import { type QuerySource, runQuery } from '../query/run';
import { suggestValues } from '../query/suggestions';
import { DEFAULT_RANGE_MS, rangeOf } from '../query/time-range';
import { Store } from '../store/store';
import { FILE_TIERS, LIVE_TIERS } from '../store/tiers';
import { WorkQueue } from '../store/work-queue';

function refuseHealth(): never {
  throw new PathDelayError('invalid_query', 'Health is of a running collector, not of files. Use --url.');
}

/** Wires together the record readers, the rings and the queries. It knows nothing about sockets. */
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

  /** Makes the reader for one sender. Pass null for a file that does not say who sent its records. */
  readerFor(sender: string | null): DelayReader {
    const reader = new DelayReader(sender, this.context);
    this.readerStats.add(new WeakRef(reader.stats));
    return reader;
  }

  nodeName(address: string): string {
    return this.context.names.node(address);
  }

  async query(input: QueryInput, signal?: AbortSignal): Promise<Answer> {
    return this.answer(parseQuery(input, this.knownDimensions), signal);
  }

  /** Only a running collector passes `healthRows`. Without it, a health query fails. */
  async answer(query: Query, signal?: AbortSignal, healthRows?: () => HealthRow[]): Promise<Answer> {
    const range = rangeOf(query, this.now(), this.fromFiles ? Infinity : DEFAULT_RANGE_MS);
    return runQuery(query, range, this.source(signal, healthRows));
  }

  dimensions(): DimensionsResult {
    const { keys } = this.store.rings;
    return {
      dimensions: this.knownDimensions.map((dimension) => ({
        ...infoOf(dimension),
        present: readerFor(dimension, this.names).parts.some((part) => keys.holds(part)),
      })),
    };
  }

  values(input: ValuesInput, signal?: AbortSignal): Promise<ValuesResult> {
    return suggestValues(input, this.knownDimensions, (query) =>
      this.source(signal).table(query, rangeOf(query, this.now(), Infinity)),
    );
  }

  /** Call this about once a second. If the previous call's work is still running, returns the same promise. */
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

  /** Joins the postcards that are still waiting. Call it when no more records will come. */
  finish(): void {
    this.context.postcards.finish();
  }

  private source(signal: AbortSignal | undefined, healthRows: () => HealthRow[] = refuseHealth): QuerySource {
    const { queue, names, now } = this;
    return ringSource({
      store: this.store.rings,
      queue,
      names,
      now,
      cadenceMs: () => this.cadenceMs(),
      healthRows,
      signal,
    });
  }

  /** The median over the exporters, so that a single slow one does not coarsen every graph. */
  private cadenceMs(): number {
    const cadences = new RecentValues();
    for (const stats of this.readerStats) {
      const seconds = stats.deref()?.cadenceSeconds;
      if (seconds) cadences.add(seconds);
    }
    return (cadences.quantile(0.5) ?? 0) * 1000;
  }
}
