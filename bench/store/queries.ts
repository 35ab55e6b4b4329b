import { deepStrictEqual } from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import type { QueryInput } from '../../src/model/query';
import { MINUTE_MS } from '../../src/model/units';
import { startEngine, type Engine } from '../../tests/interop/clickhouse-engine/engine';
import { median, type Benchmark } from '../benchmark';
import { EXPORTERS, LOADS } from '../ingest/loads';
import { usageOf } from '../process-usage';
import { everyMinute, pour, reportSecond } from './pour';
import { mib, report } from './report';
import { BUILDS, chosenBuilds, withTarget, type Answer } from './target';

const FLOWS = 100_000;
const MINUTES = 60;
const REPEATS = 5;
/** The engines compile a query's code over its first ten or twenty answers. */
const WARM_UP = 30;

/** The plain load's fields, in order. */
const COLUMNS = 'src dst sport dport proto tos ingress egress nexthop octets packets minDelay maxDelay sumDelay'.split(
  ' ',
);
const SQL_KEY = 'node, src, dst, sport, dport, proto, tos, ingress, egress, nexthop';

export const DASHBOARD_QUERY: QueryInput = { groupBy: ['node', 'egressInterface'], stepMs: MINUTE_MS, limit: 1000 };
export const TOP_TEN_QUERY: QueryInput = {
  kind: 'table',
  limit: 10,
  groupBy:
    'node sourceAddress destinationAddress sourcePort destinationPort protocol dscp ingressInterface egressInterface nextHop'.split(
      ' ',
    ),
};

const QUERIES = [
  {
    title: 'max by node, egress interface and minute',
    query: DASHBOARD_QUERY,
    sql: 'SELECT max(maxDelay), node, egress, toStartOfMinute(time) AS minute FROM records GROUP BY node, egress, minute',
    maxima: ({ series }: Answer) => series.flatMap(({ values }) => values.max as number[]),
  },
  {
    title: 'top ten flow keys by max',
    query: TOP_TEN_QUERY,
    sql: `SELECT max(maxDelay) AS worst, ${SQL_KEY} FROM records GROUP BY ${SQL_KEY} ORDER BY worst DESC LIMIT 10`,
    maxima: ({ rows }: Answer) => rows.map(({ max }) => max as number),
  },
];

/** `earlyMs` leaves out only the first answer, and `warmMs` the whole warm-up. */
async function timed<T>(ask: () => Promise<T>): Promise<{ earlyMs: number; warmMs: number; answer: T }> {
  let answer = await ask();
  const times = [];
  for (let i = 1; i < WARM_UP + REPEATS; i++) {
    const startMs = performance.now();
    answer = await ask();
    times.push(performance.now() - startMs);
  }
  return { earlyMs: median(times.slice(0, REPEATS)), warmMs: median(times.slice(-REPEATS)), answer };
}

const compared = (ours: number, theirs: number): string[] => [ours, theirs, theirs / ours].map((n) => n.toFixed(1));

/** The same records, read back from their octets, in a plain table with a column for each field. */
async function fillTable(engine: Engine, startMs: number): Promise<void> {
  const { fields, recordOf } = LOADS.plain;
  const types = COLUMNS.map((name, i) => `${name} UInt${8 * fields[i].length}`).join(', ');
  await engine.sql(`CREATE TABLE flows (node UInt32, second UInt8, ${types}) ENGINE = Memory`);
  const rows = Array.from({ length: FLOWS }, (_, flow) => {
    const bytes = Buffer.from(recordOf(flow).bytes);
    let end = 0;
    const values = COLUMNS.map((_, i) =>
      bytes.readUIntBE((end += fields[i].length) - Math.min(4, fields[i].length), Math.min(4, fields[i].length)),
    );
    return `(${flow % EXPORTERS},${reportSecond(flow, FLOWS)},${values.join()})`;
  });
  for (let i = 0; i < FLOWS; i += 2000) await engine.sql(`INSERT INTO flows VALUES ${rows.slice(i, i + 2000).join()}`);
  await engine.sql(`CREATE TABLE records (time DateTime, node UInt32, ${types}) ENGINE = MergeTree ORDER BY time`);
  const time = `toDateTime(${startMs / 1000} + 60 * number + second)`;
  await engine.sql(
    `INSERT INTO records SELECT ${time}, node, ${COLUMNS.join()} FROM flows CROSS JOIN numbers(${MINUTES}) AS minutes`,
  );
  await engine.sql('OPTIMIZE TABLE records FINAL');
}

const ascending = (values: number[]): number[] => values.toSorted((a, b) => a - b);

export const queriesBenchmark: Benchmark = {
  description: `an hour of ${FLOWS.toLocaleString('en')} flow keys that report each minute, beside ClickHouse`,
  collectors: [...BUILDS],
  async run({ collectors }) {
    const startMs = Math.floor(Date.now() / MINUTE_MS - MINUTES - 1) * MINUTE_MS;
    const engine = await startEngine();
    const theirs = [];
    try {
      await fillTable(engine, startMs);
      for (const { sql } of QUERIES) theirs.push(await timed(() => engine.sql(sql)));
    } finally {
      await engine.stop();
    }

    const rows: string[][] = [];
    const memory: string[] = [];
    for (const build of chosenBuilds(collectors)) {
      await withTarget(build, {}, async (target) => {
        await pour(target, everyMinute(FLOWS, MINUTES, startMs));
        await sleep(5000);
        for (const [i, { title, query, maxima }] of QUERIES.entries()) {
          const { earlyMs, warmMs, answer } = await timed(() => target.query({ ...query, from: startMs }));
          deepStrictEqual(ascending(maxima(answer)), ascending(theirs[i].answer.map(([max]) => Number(max))));
          deepStrictEqual(
            answer.notices.filter(({ text }) => text.includes('memory')),
            [],
          );
          rows.push([title, build, ...compared(warmMs, theirs[i].warmMs), ...compared(earlyMs, theirs[i].earlyMs)]);
        }
        const { records, memory: used } = await target.status();
        deepStrictEqual(records, FLOWS * MINUTES);
        memory.push(
          `${build}: nothing folded, ${mib(used.usedBytes)} MiB stored, ${mib(usageOf(target.pid).peakBytes)} MiB peak`,
        );
      });
    }
    const titles = ['warm', 'early'].flatMap((phase) => [`${phase} ms`, 'ClickHouse ms', 'times faster']);
    return [report(['query', 'build', ...titles], rows, 2), ...memory].join('\n');
  },
};
