import type { PartName } from '../../keys/parts';
import type { NameEntry } from '../../metadata/names';
import type { Retention } from '../../model/clickhouse-settings';
import { SECOND_MS } from '../../model/units';
import type { Extent } from '../../query/paths/hops';
import type { Timing } from '../../query/step';
import type { TimeRange } from '../../query/time-range';
import type { Connection, Row } from '../connection';
import { MEASURE_NAMES } from '../schema/columns';
import { bucketTable, keptMs, RESOLUTIONS, type Detail, type Resolution } from '../schema/tables';
import { Parameters } from './parameters';

/** The last second that the type DateTime holds. */
const MAX_SECONDS = 2 ** 32 - 1;

/** What a query needs to know of the server and of the reader. */
export interface ClickHouseContext {
  connection: Connection;
  retention: Retention;
  /** The key columns that the tables have. The tables may be of an earlier schema version. */
  keyColumns: readonly PartName[];
  /** A user with `readonly = 1` may change no setting, not even to tighten a limit. */
  mayChangeSettings: boolean;
  ownNames: readonly NameEntry[];
  cadenceMs: number;
  nowMs: number;
  signal?: AbortSignal;
}

/** The buckets of one query's range, at one resolution. */
export class ClickHouseView implements Timing, Extent {
  firstMs = 0;
  lastMs = 0;
  isEmpty = true;

  private constructor(
    readonly context: ClickHouseContext,
    private readonly range: TimeRange,
    private readonly resolution: Resolution,
  ) {}

  /** Chooses the finest resolution that is still retained for the data in the range, and that suits its length. */
  static async open(context: ClickHouseContext, range: TimeRange): Promise<ClickHouseView> {
    const suits = (resolution: Resolution, fromMs: number, toMs: number): boolean =>
      toMs - fromMs <= resolution.maxSpanMs && fromMs >= context.nowMs - keptMs('paths', resolution, context.retention);
    const endMs = Number.isFinite(range.toMs) ? range.toMs : context.nowMs;
    const suited = RESOLUTIONS.findIndex((resolution) => suits(resolution, range.fromMs, endMs));
    for (let i = suited < 0 ? RESOLUTIONS.length - 1 : suited; ; i--) {
      const view = new ClickHouseView(context, range, RESOLUTIONS[i]);
      await view.findExtent();
      if (i === 0 || !(view.isEmpty || suits(RESOLUTIONS[i - 1], view.firstMs, view.lastMs))) return view;
    }
  }

  get resolutionMs(): number {
    return this.resolution.resolutionMs;
  }

  get cadenceMs(): number {
    return this.context.cadenceMs;
  }

  get untilMs(): number {
    return Math.min(this.range.toMs, this.context.nowMs);
  }

  /** An open end of the range lies where the data ends. */
  get spanMs(): number {
    const { fromMs, toMs } = this.range;
    if (this.isEmpty && !Number.isFinite(toMs - fromMs)) return 0;
    const first = Number.isFinite(fromMs) ? fromMs : this.firstMs;
    return Math.max(0, (Number.isFinite(toMs) ? toMs : this.lastMs + this.resolutionMs) - first);
  }

  /** `FROM … WHERE …` for the buckets that overlap the range. More conditions may follow it. */
  source(detail: Detail, parameters: Parameters): string {
    const { connection, retention, keyColumns, nowMs } = this.context;
    const { resolution, resolutionMs } = this;
    const table = (of: Detail): string => connection.table(bucketTable(of, resolution));
    const time = (ms: number): string => {
      const seconds = Math.min(MAX_SECONDS, Math.max(0, Math.ceil(ms / SECOND_MS)));
      return `toDateTime(${parameters.of(seconds, 'UInt32')}, 'UTC')`;
    };
    const inRange = `time >= ${time(Math.floor(this.range.fromMs / resolutionMs) * resolutionMs)} AND time < ${time(this.range.toMs)}`;
    // throwIf enforces the time limit even for a read-only user, who may not set max_execution_time.
    const timeLimit = parameters.of(Math.ceil(connection.settings.queryTimeout / SECOND_MS), 'UInt32');
    const where = `WHERE ${inRange} AND NOT throwIf(nowInBlock() > now() + ${timeLimit}, 'The time limit was reached')`;

    const flowsFromMs = nowMs - keptMs('flows', resolution, retention);
    if (detail === 'paths' || this.isEmpty || this.firstMs >= flowsFromMs) return `FROM ${table(detail)} ${where}`;
    // Older buckets have lost their addresses and ports, and show them as folded.
    const select = (of: Detail, side: string): string =>
      `SELECT ${['time', 'router', ...keyColumns, ...MEASURE_NAMES].join(', ')} FROM ${table(of)} WHERE time ${side} ${time(flowsFromMs)}`;
    return `FROM (${select('flows', '>=')} UNION ALL ${select('paths', '<')}) ${where}`;
  }

  eachRow(sql: string, { values }: Parameters, onRow: (row: Row) => void): Promise<void> {
    const { connection, mayChangeSettings, signal } = this.context;
    // Override the user's profile, so that a limit or a missing shard fails the query instead of truncating its answer.
    const settings = {
      max_execution_time: Math.ceil(connection.settings.queryTimeout / SECOND_MS),
      cancel_http_readonly_queries_on_client_close: 1,
      skip_unavailable_shards: 0,
      ...Object.fromEntries(OVERFLOW_MODES.map((name) => [name, 'throw'])),
    } as const;
    return connection.eachRow({ sql, parameters: values, signal, ...(mayChangeSettings && { settings }) }, onRow);
  }

  async rows(sql: string, parameters: Parameters): Promise<Row[]> {
    const rows: Row[] = [];
    await this.eachRow(sql, parameters, (row) => rows.push(row));
    return rows;
  }

  private async findExtent(): Promise<void> {
    const parameters = new Parameters();
    const sql = `SELECT toUInt32(min(time)), toUInt32(max(time)) ${this.source('paths', parameters)}`;
    const [[first, last] = [0, 0]] = await this.rows(sql, parameters);
    this.firstMs = Number(first) * SECOND_MS;
    this.lastMs = Number(last) * SECOND_MS;
    this.isEmpty = this.lastMs === 0;
  }
}

export const OVERFLOW_MODES = ['timeout', 'read', 'result', 'group_by', 'sort', 'set', 'distinct'].map(
  (limit) => `${limit}_overflow_mode`,
);
