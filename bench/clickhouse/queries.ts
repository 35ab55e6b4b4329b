import { formatTextTable, type Column } from '../../src/cli/output/text-table';
import { ClickHouseReader } from '../../src/clickhouse/read/reader';
import { PathDelayError } from '../../src/model/errors';
import { parseSettings } from '../../src/model/settings';
import { HOUR_MS, MINUTE_MS, SECOND_MS } from '../../src/model/units';
import type { Engine } from '../../tests/interop/clickhouse-engine/engine';
import { DASHBOARDS, panelsOf, withChoices } from '../../tests/provisioning/shipped';
import { median, type Benchmark } from '../benchmark';
import { FLOW_KEYS, FLOWS_PER_PATH, insertSql, PHASE_SECONDS, ROUTER_VALUE } from './network';
import { DATABASE, withServer } from './server';

const DEFAULT_ROWS = 100_000_000;
const ROWS_PER_HOUR = 60 * FLOW_KEYS;
const SHORT_RANGE_MS = 5 * MINUTE_MS;
const COLUMNS: Column[] = [
  ...['range', 'dashboard'].map((title): Column => ({ title, align: 'left' })),
  ...['queries', 'median ms', 'slowest ms', 'refused as too large'].map((title): Column => ({ title, align: 'right' })),
];

/** Straight into the tables that the queries read: going through the roll-ups would take many times as long. */
async function fill(engine: Engine, table: string, startMs: number, minutes: number, stepMinutes = 1): Promise<void> {
  const isPaths = table.startsWith('paths');
  const keyStep = isPaths ? FLOWS_PER_PATH : 1;
  const steps = minutes / stepMinutes;
  const rows = `SELECT intDiv(number, ${steps}) * ${keyStep} AS flowKey,
      ${startMs / SECOND_MS} + number % ${steps} * ${stepMinutes * 60} + ${table.endsWith('10s') ? PHASE_SECONDS : 0} AS moment
    FROM numbers(${(FLOW_KEYS / keyStep) * steps})`;
  await engine.sql(`SYSTEM STOP MERGES ${DATABASE}.${table}`);
  const sql = insertSql(`${DATABASE}.${table}`, { time: 'moment', router: ROUTER_VALUE }, rows, isPaths);
  await engine.sql(
    `${sql} SETTINGS optimize_on_insert = 0, max_insert_threads = 2, deduplicate_insert_select = 'disable'`,
  );
}

async function timeDashboard(reader: ClickHouseReader, dashboard, from: number, to: number): Promise<string[]> {
  const targets = panelsOf(dashboard)
    .flatMap(({ targets }) => targets ?? [])
    .filter(({ kind }) => kind !== 'health');
  const times: number[] = [];
  for (const target of targets) {
    const startedAt = performance.now();
    try {
      await reader.query({ ...target, filters: withChoices(target.filters ?? []), from, to });
      times.push(performance.now() - startedAt);
    } catch (error) {
      if (!(error instanceof PathDelayError) || error.code !== 'query_too_large') throw error;
    }
  }
  const figures = times.length > 0 ? [median(times), Math.max(...times)].map((ms) => ms.toFixed(0)) : ['-', '-'];
  return [
    dashboard.title.replace('Path Delay: ', ''),
    String(targets.length),
    ...figures,
    String(targets.length - times.length),
  ];
}

async function measure(engine: Engine, wantedRows: number): Promise<string> {
  // Any shorter range would be answered from the 10-second tables.
  const hours = Math.max(2, Math.ceil(wantedRows / ROWS_PER_HOUR));
  const to = Math.floor(Date.now() / HOUR_MS) * HOUR_MS;
  const from = to - hours * HOUR_MS;
  for (let startMs = from; startMs < to; startMs += HOUR_MS) {
    console.error(`Filling hour ${1 + (startMs - from) / HOUR_MS} of ${hours}`);
    for (const table of ['flows_1m', 'paths_1m']) await fill(engine, table, startMs, 60);
    await fill(engine, 'paths_15m', startMs, 60, 15);
  }
  for (const table of ['flows_10s', 'paths_10s']) await fill(engine, table, to - 15 * MINUTE_MS, 15);
  const [[rows]] = await engine.sql(`SELECT count() FROM ${DATABASE}.flows_1m`);

  const reader = new ClickHouseReader(parseSettings({ clickhouse: { url: engine.url, queryTimeout: '5m' } }), {});
  const lines: string[][] = [];
  for (const [title, since] of [
    ['5 min', to - SHORT_RANGE_MS],
    [`${hours} h`, from],
  ] as const) {
    for (const dashboard of DASHBOARDS) {
      lines.push([title, ...(await timeDashboard(reader, dashboard, since, to))]);
      console.error(lines.at(-1)?.join('  '));
    }
  }
  await reader.close();
  return `\n${rows.toLocaleString('en')} rows of flows in the long range\n\n${formatTextTable(COLUMNS, lines)}`;
}

export const clickHouseQueriesBenchmark: Benchmark = {
  description: "the shipped dashboards' queries, once each, over ClickHouse",
  collectors: [],
  run: ({ rows = DEFAULT_ROWS }) => withServer((engine) => measure(engine, rows)),
};
