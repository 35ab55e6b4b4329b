import { DecoderBudget } from '../../ipfix/decoder';
import type { SavedScope } from '../../ipfix/saved-templates';
import type { Logger } from '../../model/logger';
import type { Settings } from '../../model/settings';
import { DAY_MS } from '../../model/units';
import type { BootTimes, DelayReader } from '../delay-reader';
import { Exporter } from './exporter';
import { RECENT_MS } from './recent-counts';

const TOTALS = ['records', 'delayRecords', 'packets', 'malformedMessages'] as const;
export type Totals = Record<(typeof TOTALS)[number], number>;

/** What is saved of an exporter so that its first datagram after a restart can be decoded. */
export interface SavedExporter {
  address: string;
  scopes: SavedScope[];
  bootTimes: BootTimes;
}

/** Keeps one `Exporter` for each allowed sender. */
export class ExporterTable {
  /** Counts the datagrams and connections of allowed senders that were dropped because the table was full. */
  rejected = 0;
  /** Called with the exporters that were removed from the table. */
  onForget: ((gone: ReadonlySet<Exporter>) => void) | undefined;
  private readonly byAddress = new Map<string, Exporter>();
  /** Exporters restored from before a restart. They are not shown in the status until they send again. */
  private readonly dormant = new Map<string, Exporter>();
  private readonly forgotten: Totals = { records: 0, delayRecords: 0, packets: 0, malformedMessages: 0 };
  private readonly budget: DecoderBudget;

  constructor(
    private settings: Settings,
    private readonly readerFor: (sender: string) => DelayReader,
    private readonly log: Logger,
    readonly now: () => number,
  ) {
    this.budget = new DecoderBudget({ templateLifetimeMs: settings.limits.templateLifetime });
  }

  configure(settings: Settings): void {
    this.settings = settings;
    this.budget.templateLifetimeMs = settings.limits.templateLifetime;
  }

  /** The exporter of that address, made if it is new. Undefined if the table is full. */
  obtain(address: string): Exporter | undefined {
    return this.byAddress.get(address) ?? this.add(address);
  }

  /** Every exporter, with its counters brought up to date. */
  sampled(): Exporter[] {
    const nowMs = this.now();
    const exporters = [...this.byAddress.values()];
    for (const exporter of exporters) exporter.sample(nowMs);
    return exporters;
  }

  /** The totals since the start, as of the last sample. They include exporters that have been removed. */
  totals(): Totals {
    const totals = { ...this.forgotten };
    for (const { counts } of this.byAddress.values()) for (const name of TOTALS) totals[name] += counts[name];
    return totals;
  }

  /** Changes whenever a template or a boot time does. */
  get revision(): string {
    let bootChanges = 0;
    for (const { reader } of this.byAddress.values()) bootChanges += reader.bootChanges;
    return `${this.budget.templates.revision} ${bootChanges}`;
  }

  *saved(): Generator<SavedExporter> {
    for (const { address, decoder, reader } of [...this.byAddress.values(), ...this.dormant.values()]) {
      const saved = { address, scopes: decoder.savedScopes(), bootTimes: reader.bootTimes };
      if (saved.scopes.length > 0 || (saved.bootTimes.length > 0 && this.byAddress.has(address))) yield saved;
    }
  }

  restore({ address, scopes, bootTimes }: SavedExporter): void {
    const active = this.byAddress.get(address);
    const exporter = active ?? this.create(address);
    if (!active) this.dormant.set(address, exporter);
    exporter.reader.restoreBootTimes(bootTimes);
    for (const scope of scopes) exporter.decoder.restoreScope(scope, this.now());
  }

  tick(): void {
    const nowMs = this.now();
    for (const { address, decoder, lastSeenMs } of this.dormant.values()) {
      decoder.tick(nowMs);
      if (nowMs - lastSeenMs <= this.settings.limits.templateLifetime) continue;
      decoder.dispose();
      this.dormant.delete(address);
    }
    for (const exporter of this.byAddress.values()) {
      exporter.decoder.tick(nowMs);
      exporter.sample(nowMs);
    }
    // A full table removes idle exporters sooner, to make room for new ones, but not those that have sent delay.
    const isFull = this.isFull;
    const keepMs = Math.max(DAY_MS, this.settings.limits.templateLifetime);
    this.forgetWhere(({ lastSeenMs, lastDelayMs, connections }) => {
      const timeoutMs = isFull && lastDelayMs === undefined ? RECENT_MS : keepMs;
      return connections === 0 && nowMs - lastSeenMs > timeoutMs;
    });
  }

  get isFull(): boolean {
    return this.byAddress.size >= this.settings.limits.exporters;
  }

  private add(address: string): Exporter | undefined {
    if (this.isFull) {
      this.rejected++;
      return undefined;
    }
    const exporter = this.create(address);
    exporter.lastSeenMs = this.now();
    this.dormant.delete(address);
    this.byAddress.set(address, exporter);
    this.log('info', 'New exporter', { exporter: address });
    return exporter;
  }

  private create(address: string): Exporter {
    return this.dormant.get(address) ?? new Exporter(address, this.readerFor(address), this.budget, this.now());
  }

  forgetWhere(isGone: (exporter: Exporter) => boolean): void {
    const gone = new Set([...this.byAddress.values()].filter(isGone));
    if (gone.size === 0) return;
    for (const exporter of gone) {
      exporter.sample(this.now());
      for (const name of TOTALS) this.forgotten[name] += exporter.counts[name];
      exporter.decoder.dispose();
      this.byAddress.delete(exporter.address);
    }
    this.onForget?.(gone);
  }
}
