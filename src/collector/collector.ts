import { ClickHouseOutput } from '../clickhouse/write/output';
import { dataFolderNotices } from '../diagnosis/data-folder-problems';
import { Diagnosis } from '../diagnosis/diagnosis';
import { ExporterTable } from '../ingest/exporters/exporter-table';
import { Listeners } from '../listeners/listeners';
import type { Answer } from '../model/answer';
import { messageOf, PathDelayError } from '../model/errors';
import type { Logger } from '../model/logger';
import { parseQuery, type QueryInput, type ValuesInput } from '../model/query';
import { rateLimited } from '../model/rate-limited-log';
import type { DimensionsResult, Notice, ValuesResult } from '../model/result';
import type { DelayService } from '../model/service';
import type { Secrets, Settings } from '../model/settings';
import type { Problem, Status } from '../model/status';
import { SECOND_MS } from '../model/units';
import type { DataFolder } from '../store/durable/data-folder';
import { DelayDatabase } from './delay-database';
import { dataFolderFor, type DurabilityOptions } from './durability';

const TICK_MS = SECOND_MS;
const TICKS_PER_DIAGNOSIS = 10;

export interface CollectorOptions extends DurabilityOptions {
  secrets?: Secrets;
  log: Logger;
  now?: () => number;
}

/** Receives records from exporters, stores their delays, and answers queries about both. */
export class Collector implements DelayService {
  readonly dataFolder: DataFolder | undefined;
  readonly clickHouse: ClickHouseOutput;
  private readonly log: Logger;
  private readonly database: DelayDatabase;
  private readonly exporters: ExporterTable;
  private readonly listeners: Listeners;
  private readonly diagnosis: Diagnosis;
  private settings: Settings;
  private secrets: Secrets;
  private timer: NodeJS.Timeout | undefined;
  private ticks = 0;
  private readonly runningTasks = new Set<string>();
  private lastSocketWork: Promise<unknown> = Promise.resolve();

  constructor(settings: Settings, { secrets = {}, log, now = Date.now, ...durability }: CollectorOptions) {
    this.settings = settings;
    this.secrets = secrets;
    this.log = rateLimited(log, now);
    this.database = new DelayDatabase(settings, { now });
    this.exporters = new ExporterTable(settings, (sender) => this.database.readerFor(sender), this.log, now);
    this.listeners = new Listeners(settings, secrets, this.exporters, this.log);
    this.dataFolder = dataFolderFor(this.database, this.exporters, this.log, durability);
    this.clickHouse = new ClickHouseOutput({
      intake: this.database.store.intake,
      names: this.database.names,
      dimensions: () => this.database.dimensions(),
      detail: () => ({ status: this.diagnosis.status(), health: this.diagnosis.healthRows() }),
      dataFolder: () => this.dataFolder?.heldPath,
      log: this.log,
      now,
    });
    this.diagnosis = new Diagnosis(
      settings,
      this.database,
      this.exporters,
      this.listeners,
      this.dataFolder,
      this.clickHouse,
    );
  }

  /** Opens the IPFIX listeners. One that cannot be opened shows in the status, and is tried again every second. */
  start(): Promise<void> {
    return this.serialise(async () => {
      // Load the saved templates before listening, so that the very first datagram can be decoded.
      if (!this.timer) await this.dataFolder?.open();
      await this.clickHouse.configure(this.settings, this.secrets);
      this.timer ??= setInterval(() => this.tick(), TICK_MS);
      return this.listeners.ensureOpen();
    });
  }

  /** Keeps the data, the templates and every socket that the change does not touch. */
  reconfigure(settings: Settings, secrets?: Secrets): Promise<void> {
    return this.serialise(async () => {
      this.database.configure(settings);
      this.settings = settings;
      this.secrets = secrets ?? this.secrets;
      this.exporters.configure(settings);
      this.diagnosis.configure(settings);
      await this.listeners.configure(settings, this.secrets);
      if (!this.timer) return;
      await this.clickHouse.configure(settings, this.secrets);
      await this.listeners.ensureOpen();
    });
  }

  stop(): Promise<void> {
    return this.serialise(async () => {
      clearInterval(this.timer);
      this.timer = undefined;
      await this.listeners.close();
      this.database.finish();
      await this.clickHouse.stop();
      await this.dataFolder?.close();
    });
  }

  /** Empty while every listener is up. Cheaper than `status`. */
  listenerProblems(): Problem[] {
    return this.listeners.problems();
  }

  async query(input: QueryInput, signal?: AbortSignal): Promise<Answer> {
    const query = parseQuery(input, this.database.knownDimensions);
    const outages = this.listenerProblems().map(({ message, mend }) => `${message} ${mend}`);
    if (query.strict && outages.length > 0) throw new PathDelayError('listener_down', outages.join(' '));

    const result = await this.database.answer(query, signal, () => this.diagnosis.healthRows());
    const notices = outages.map((text): Notice => ({ severity: 'warning', text: `New data may be missing. ${text}` }));
    return { ...result, notices: [...notices, ...dataFolderNotices(this.dataFolder?.status), ...result.notices] };
  }

  async dimensions(): Promise<DimensionsResult> {
    await this.database.queue.whenReleased();
    return this.database.dimensions();
  }

  values(input: ValuesInput, signal?: AbortSignal): Promise<ValuesResult> {
    return this.database.values(input, signal);
  }

  status(): Promise<Status> {
    return Promise.resolve(this.diagnosis.status());
  }

  /** Runs `work` after all earlier work has ended, because sockets open and close asynchronously. */
  private serialise(work: () => Promise<void>): Promise<void> {
    const done = this.lastSocketWork.then(work);
    this.lastSocketWork = done.catch(() => {});
    return done;
  }

  private tick(): void {
    void this.runTask('exporters', () => {
      this.exporters.tick();
      this.listeners.connections.closeIdle();
      if (++this.ticks % TICKS_PER_DIAGNOSIS === 0) this.diagnosis.logNewProblems(this.log);
    });
    void this.runTask('store', () => this.database.maintain());
    void this.runTask('data folder', () => this.dataFolder?.maintain());
    void this.runTask('ClickHouse', () => this.clickHouse.maintain());
    void this.runTask('listeners', () => this.serialise(async () => this.timer && this.listeners.ensureOpen()));
  }

  /** Skips a task whose previous run has not ended. A task that fails is logged, and collection continues. */
  private async runTask(task: string, work: () => unknown): Promise<void> {
    if (this.runningTasks.has(task)) return;
    this.runningTasks.add(task);
    try {
      await work();
    } catch (error) {
      this.log('error', 'Upkeep failed', { chore: task, error: messageOf(error) });
    } finally {
      this.runningTasks.delete(task);
    }
  }
}
