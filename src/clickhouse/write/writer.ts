import { setTimeout as sleep } from 'node:timers/promises';
import type { Names } from '../../metadata/names';
import type { ClickHouseStatus, OutdatedSchema } from '../../model/clickhouse-status';
import { messageOf } from '../../model/errors';
import type { Logger } from '../../model/logger';
import { SECOND_MS } from '../../model/units';
import type { Connection } from '../connection';
import { SCHEMA_VERSION } from '../schema/columns';
import { ensureSchema } from '../schema/migrate';
import { Batcher } from './batcher';
import { deliverBatch } from './delivery';
import { NamePublisher } from './name-publisher';
import { Spool } from './spool';

/** Bounds what a crash can lose, and makes up most of the delay before a record can be queried. */
export const BATCH_INTERVAL_MS = 5 * SECOND_MS;
export const REPORT_INTERVAL_MS = 10 * SECOND_MS;
const RETRY_INTERVAL_MS = 2 * SECOND_MS;
/** Timers jitter, and a tick that is a little early must not put the work off to the next. */
const EARLY_MS = 100;
const STOP_GRACE_MS = 5 * SECOND_MS;
/** Shorter, because batches in files are not lost: the next start sends them. */
const STOP_GRACE_WITH_FILES_MS = SECOND_MS / 2;

/** A collector's row in the table `collectors`. */
export interface Report {
  name: string;
  summary: string;
  detail: string;
}

export interface WriterOptions {
  names: Names;
  report: () => Report;
  dataFolder: () => string | undefined;
  log: Logger;
  now: () => number;
}

/** Sends a collector's buckets, names and state to ClickHouse. No call rejects: failures show in `status`. */
export class ClickHouseWriter {
  readonly batcher: Batcher;
  private readonly spool: Spool;
  private publisher: NamePublisher;
  private abort = new AbortController();
  private sending: Promise<void> | undefined;
  private isFailing = false;
  private lastError: ClickHouseStatus['lastError'] = null;
  private outdatedSchema: OutdatedSchema | undefined;
  private lastWrittenAt: number | null = null;
  private readonly dueAt = { batch: performance.now() + BATCH_INTERVAL_MS, report: 0, schema: 0, retry: 0 };

  constructor(
    private connection: Connection,
    private readonly options: WriterOptions,
  ) {
    const { names, dataFolder, log, now } = options;
    this.publisher = new NamePublisher(names);
    this.spool = new Spool(connection.settings.spool, dataFolder, log, now);
    this.batcher = new Batcher((batch, chunks) => this.spool.add(batch, chunks), now);
  }

  get status(): ClickHouseStatus {
    const { spool, isFailing, lastError, lastWrittenAt, outdatedSchema } = this;
    return {
      url: this.connection.settings.url ?? '',
      isFailing,
      lastError,
      lastWrittenAt,
      unbatchedRecords: this.batcher.unbatchedRecords,
      backlog: spool.backlog,
      written: { ...spool.written },
      dropped: { ...spool.dropped },
      ...(outdatedSchema && { outdatedSchema }),
    };
  }

  /** The batches that wait go to the new server. */
  async reconnect(connection: Connection): Promise<void> {
    const old = this.connection;
    this.connection = connection;
    this.publisher = new NamePublisher(this.options.names);
    this.spool.limitBytes = connection.settings.spool;
    await this.interrupt();
    this.dueAt.report = this.dueAt.schema = this.dueAt.retry = 0;
    await old.close();
  }

  /** Call this about once a second. It does not wait for the server. */
  async maintain(): Promise<void> {
    if (this.isDue('batch', BATCH_INTERVAL_MS)) await this.batcher.seal();
    await this.spool.save();
    if (performance.now() >= this.dueAt.retry) void this.send();
  }

  /** Resolves once all observations so far and a fresh report are written, or once an attempt has failed. */
  async flush(): Promise<void> {
    await this.batcher.seal();
    await this.spool.save();
    await this.sending;
    this.dueAt.report = 0;
    await this.send();
  }

  async stop(): Promise<void> {
    await this.batcher.seal();
    await this.spool.save();
    const graceMs = this.spool.backlog.recordsInMemory > 0 ? STOP_GRACE_MS : STOP_GRACE_WITH_FILES_MS;
    const lastAttempt = Promise.resolve(this.sending).then(() => this.send());
    await Promise.race([lastAttempt, sleep(graceMs, undefined, { ref: false })]);
    this.abort.abort();
    await lastAttempt;
    await this.interrupt();
    await this.connection.close();
    const records = this.spool.backlog.recordsInMemory;
    if (records > 0) this.options.log('error', 'Stopped with records that ClickHouse never got', { records });
  }

  private async interrupt(): Promise<void> {
    this.abort.abort();
    await this.sending;
    this.abort = new AbortController();
  }

  private isDue(task: 'batch' | 'report' | 'schema', intervalMs: number): boolean {
    if (performance.now() < this.dueAt[task] - EARLY_MS) return false;
    this.dueAt[task] = performance.now() + intervalMs;
    return true;
  }

  private send(): Promise<void> {
    const { signal } = this.abort;
    return (this.sending ??= this.sendAll(this.connection, signal)
      .catch((error: unknown) => (signal.aborted ? undefined : this.noteFailure(error)))
      .finally(() => (this.sending = undefined)));
  }

  private async sendAll(connection: Connection, signal: AbortSignal): Promise<void> {
    for (let hasMore = true; hasMore;) {
      // Check regularly, because a newer collector may have migrated the tables meanwhile.
      if (this.isDue('schema', REPORT_INTERVAL_MS)) await this.checkSchema(connection, signal);
      await this.publisher.publish(connection, signal);
      hasMore = await this.spool.deliverNext(async (batch, chunks, wasTried) => {
        await deliverBatch(
          connection,
          this.outdatedSchema?.version ?? SCHEMA_VERSION,
          { batch, chunks, wasTried },
          signal,
        );
        this.lastWrittenAt = this.options.now();
      });
      if (this.isFailing) this.options.log('info', 'Writing to ClickHouse works again', {});
      this.isFailing = false;
      // Report only after a batch, so that a collector which cannot store batches does not appear to be working.
      if (this.isDue('report', REPORT_INTERVAL_MS))
        await connection.insertJson('collectors', [this.options.report()], signal);
    }
  }

  private async checkSchema(connection: Connection, signal: AbortSignal): Promise<void> {
    const outdated = await ensureSchema(connection, signal);
    if (outdated && !this.outdatedSchema)
      this.options.log('warn', 'Cannot upgrade the tables in ClickHouse', { ...outdated });
    this.outdatedSchema = outdated;
  }

  private noteFailure(error: unknown): void {
    const message = messageOf(error);
    if (!this.isFailing) this.options.log('error', 'Cannot write to ClickHouse', { error: message });
    this.isFailing = true;
    this.lastError = { message, time: this.options.now() };
    this.dueAt.retry = performance.now() + RETRY_INTERVAL_MS - EARLY_MS;
    this.dueAt.schema = this.dueAt.report = 0;
    // Send all names again, because the server may have been replaced with an empty one.
    this.publisher = new NamePublisher(this.options.names);
  }
}
