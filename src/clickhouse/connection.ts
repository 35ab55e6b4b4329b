import { Readable } from 'node:stream';
import {
  ClickHouseLogLevel,
  createClient,
  type ClickHouseClient,
  type ClickHouseSettings as ServerSettings,
} from '@clickhouse/client';
import type { ClickHouseSecrets, ClickHouseSettings } from '../model/clickhouse-settings';
import { PathDelayError } from '../model/errors';
import { formatDuration, MINUTE_MS } from '../model/units';
import { explainFailure } from './failures';
import { tableName } from './schema/tables';

const WRITE_TIMEOUT_MS = MINUTE_MS;
const MAX_CONNECTIONS = 16;
/** An insert is confirmed only once it has been written to every table on its shard. */
const WRITE_SETTINGS: ServerSettings = { async_insert: 0, distributed_foreground_insert: 1 };

export type Row = unknown[];

export interface Call {
  sql: string;
  parameters?: Record<string, unknown>;
  settings?: ServerSettings;
  signal?: AbortSignal;
}

/** An error in the middle of a reply follows status 200. It is bare text, or on older servers a one-value row. */
function parseRow(line: string): Row {
  const row: unknown = line.startsWith('[') && line.endsWith(']') ? JSON.parse(line) : undefined;
  if (!Array.isArray(row) || row.length < 2) throw new Error(line);
  return row;
}

/** A server, reached through the official client. Every failure is a `PathDelayError`, and every call has a timeout. */
export class Connection {
  readonly title: string;
  private readonly client: ClickHouseClient;

  constructor(
    readonly settings: ClickHouseSettings,
    { clickhousePassword, clickhouseCa }: ClickHouseSecrets,
  ) {
    if (!settings.url) throw new PathDelayError('invalid_settings', 'clickhouse.url: give the URL of the server.');
    const { origin, pathname, protocol } = new URL(settings.url);
    this.title = `ClickHouse at ${settings.url}`;
    this.client = createClient({
      url: origin,
      pathname: pathname === '/' ? undefined : pathname,
      username: settings.user,
      password: clickhousePassword,
      tls: protocol === 'https:' && clickhouseCa ? { ca_cert: Buffer.from(clickhouseCa) } : undefined,
      application: 'pathdelay',
      max_open_connections: MAX_CONNECTIONS,
      request_timeout: 2 * Math.max(settings.queryTimeout, WRITE_TIMEOUT_MS),
      use_multipart_params_auto: true,
      log: { level: ClickHouseLogLevel.OFF },
    });
  }

  table(name: string): string {
    return tableName(this.settings.database, name);
  }

  /** The query must select at least two columns. If this rejects, discard the rows that `onRow` has received. */
  async eachRow({ sql, parameters, settings, signal }: Call, onRow: (row: Row) => void): Promise<void> {
    await this.within(this.settings.queryTimeout, signal, async (abort_signal) => {
      const result = await this.client.query({
        query: sql,
        format: 'JSONCompactEachRow',
        query_params: parameters,
        clickhouse_settings: settings,
        abort_signal,
      });
      abort_signal.addEventListener('abort', () => result.close());
      abort_signal.throwIfAborted();
      for await (const rows of result.stream()) {
        for (const { text } of rows) if (text.trim() !== '') onRow(parseRow(text));
      }
    });
  }

  async rows(call: Call): Promise<Row[]> {
    const rows: Row[] = [];
    await this.eachRow(call, (row) => rows.push(row));
    return rows;
  }

  /** With `body`, the statement must be an INSERT that ends with its FORMAT clause. */
  async command({ sql, settings, signal }: Call, body?: Uint8Array[]): Promise<void> {
    await this.within(WRITE_TIMEOUT_MS, signal, async (abort_signal) => {
      const { stream, response_headers } = await this.client.exec({
        query: sql,
        ...(body && { values: Readable.from(body, { objectMode: false }) }),
        clickhouse_settings: { ...WRITE_SETTINGS, wait_end_of_query: 1, ...settings },
        abort_signal,
      });
      await stream.toArray({ signal: abort_signal });
      // Any web server may answer 200, and the batch would then be deleted without having been stored.
      if (!response_headers['x-clickhouse-query-id']) throw new Error('the answer is not from ClickHouse');
    });
  }

  insertJson(table: string, rows: object[], signal?: AbortSignal): Promise<void> {
    const sql = `INSERT INTO ${this.table(table)} (${Object.keys(rows[0]).join(', ')}) FORMAT JSONEachRow`;
    const body = Buffer.from(rows.map((row) => JSON.stringify(row)).join('\n'));
    // A random token turns deduplication off: a name that changes back to an earlier value must be written again.
    return this.command({ sql, settings: { insert_deduplication_token: crypto.randomUUID() }, signal }, [body]);
  }

  close(): Promise<void> {
    return this.client.close();
  }

  private async within(
    timeoutMs: number,
    signal: AbortSignal | undefined,
    work: (signal: AbortSignal) => Promise<void>,
  ): Promise<void> {
    const controller = new AbortController();
    const cancel = (): void => controller.abort(new PathDelayError('cancelled', 'The query was cancelled.'));
    const timer = setTimeout(() => {
      const cause = `${this.title} did not finish within ${formatDuration(timeoutMs)}.`;
      controller.abort(new PathDelayError('unreachable', `${cause} Ask for less, or check its load.`));
    }, timeoutMs);
    signal?.addEventListener('abort', cancel);
    if (signal?.aborted) cancel();
    try {
      controller.signal.throwIfAborted();
      // The client cannot abort a request that is still waiting for a socket, so reject here too.
      await new Promise<void>((resolve, reject) => {
        controller.signal.addEventListener('abort', () => reject(controller.signal.reason as Error));
        work(controller.signal).then(resolve, reject);
      });
    } catch (error) {
      controller.abort();
      throw explainFailure(error, this.title);
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', cancel);
    }
  }
}
