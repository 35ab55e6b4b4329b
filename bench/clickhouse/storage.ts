import { formatTextTable, type Column } from '../../src/cli/output/text-table';
import { SCHEMA_VERSION } from '../../src/clickhouse/schema/columns';
import { inputTable } from '../../src/clickhouse/schema/input';
import { bucketTable, DETAILS, RESOLUTIONS } from '../../src/clickhouse/schema/tables';
import { BATCH_SETTINGS } from '../../src/clickhouse/write/delivery';
import { MAX_BATCH_ROWS } from '../../src/clickhouse/write/pending-buckets';
import { HOUR_MS, SECOND_MS } from '../../src/model/units';
import type { Engine } from '../../tests/interop/clickhouse-engine/engine';
import type { Benchmark } from '../benchmark';
import { usageOf } from '../process-usage';
import { FLOW_KEYS, insertSql, PHASE_SECONDS } from './network';
import { DATABASE, withServer } from './server';

/** Half an hour. */
const DEFAULT_ROWS = 30 * FLOW_KEYS;
const INPUT = `${DATABASE}.${inputTable(SCHEMA_VERSION)}`;
const TABLES = DETAILS.flatMap((detail) => RESOLUTIONS.map((resolution) => bucketTable(detail, resolution)));
const SETTINGS = Object.entries(BATCH_SETTINGS).map((setting) => setting.join(' = '));
const COLUMNS: Column[] = [
  { title: 'table', align: 'left' },
  ...['buckets', 'bytes per bucket', 'bytes per record'].map((title): Column => ({ title, align: 'right' })),
];

async function measure(engine: Engine, wantedRows: number): Promise<string> {
  const batches = Math.ceil(wantedRows / MAX_BATCH_ROWS);
  const records = batches * MAX_BATCH_ROWS;
  const startSeconds = ((Math.floor(Date.now() / HOUR_MS) - 2) * HOUR_MS) / SECOND_MS;
  const cpuSeconds = (): number => usageOf(engine.pid).cpuSeconds;
  const atStart = cpuSeconds();
  for (let batch = 0; batch < batches; batch++) {
    // Multiplying by a prime shuffles the keys, as a collector's batch has them.
    const rows = `SELECT number * 7919 % ${FLOW_KEYS} AS flowKey,
        ${startSeconds} + intDiv(number, ${FLOW_KEYS}) * 60 + ${PHASE_SECONDS} AS moment
      FROM numbers(${batch * MAX_BATCH_ROWS}, ${MAX_BATCH_ROWS})`;
    const sql = insertSql(INPUT, { writer: '1', batch: `${batch}`, seconds: 'moment' }, rows);
    await engine.sql(`${sql} SETTINGS ${SETTINGS.join(', ')}`);
  }
  const lines: string[][] = [];
  for (const table of TABLES) {
    await engine.sql(`OPTIMIZE TABLE ${DATABASE}.${table} FINAL`);
    const [[buckets, bytes]] = await engine.sql(
      `SELECT sum(rows), sum(bytes_on_disk) FROM system.parts WHERE active AND database = '${DATABASE}' AND table = '${table}'`,
    );
    lines.push([table, String(buckets), (bytes / buckets).toFixed(1), (bytes / records).toFixed(2)]);
  }
  const rate = records / (cpuSeconds() - atStart) / 1e6;
  for (const table of TABLES) {
    const [[stored]] = await engine.sql(`SELECT sum(records) FROM ${DATABASE}.${table}`);
    if (stored !== records) throw new Error(`${table} holds ${stored} records instead of ${records}`);
  }
  return `${formatTextTable(COLUMNS, lines)}\nThe server stores ${rate.toFixed(3)} M records per CPU second, roll-ups and merges included.`;
}

export const clickHouseStorageBenchmark: Benchmark = {
  description: `what ClickHouse spends on ${FLOW_KEYS.toLocaleString('en')} flow keys, each reported once a minute`,
  collectors: [],
  run: async ({ rows = DEFAULT_ROWS }) =>
    process.platform === 'linux' ? withServer((engine) => measure(engine, rows)) : 'Skipped: needs Linux.',
};
