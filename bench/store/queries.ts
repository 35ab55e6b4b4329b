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
import { BUILDS, chosenBuilds, withTarget, type Answer, type Target } from './target';

const FLOWS = 100_000;
const MINUTES = 60;
const REPEATS = 5;
/** The runtimes compile a query's code over its first twenty or thirty answers, so only the later rounds are warm. */
const ROUNDS = 15;
const WARM_ROUNDS = 9;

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

async function medianMs(ask: () => Promise<unknown>): Promise<number> {
  const times = [];
  for (let i = 0; i < REPEATS; i++) {
    const startMs = performance.now();
    await ask();
    times.push(performance.now() - startMs);
  }
  return median(times);
}

/** Takes turns, so that a change in the machine's speed touches both alike. Gives the warm figures, then the first. */
async function race(askOurs: () => Promise<unknown>, askTheirs: () => Promise<unknown>): Promise<string[]> {
  const rounds = [];
  for (let i = 0; i < ROUNDS; i++) {
    const [ours, theirs] = [await medianMs(askOurs), await medianMs(askTheirs)];
    rounds.push([ours, theirs, theirs / ours]);
  }
  const warm = rounds.slice(-WARM_ROUNDS);
  const medians = rounds[0].map((_, column) => median(warm.map((round) => round[column])));
  return [...medians, ...rounds[0]].map((figure) => figure.toFixed(1));
}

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

async function measure(target: Target, engine: Engine, from: number): Promise<{ rows: string[][]; memory: string }> {
  await pour(target, everyMinute(FLOWS, MINUTES, from));
  await sleep(5000);
  const rows = [];
  for (const { title, query, sql, maxima } of QUERIES) {
    const [askOurs, askTheirs] = [() => target.query({ ...query, from }), () => engine.sql(sql)];
    const answer = await askOurs();
    deepStrictEqual(ascending(maxima(answer)), ascending((await askTheirs()).map(([max]) => Number(max))));
    deepStrictEqual(
      answer.notices.filter(({ text }) => text.includes('memory')),
      [],
    );
    rows.push([title, ...(await race(askOurs, askTheirs))]);
  }
  const { records, memory } = await target.status();
  deepStrictEqual(records, FLOWS * MINUTES);
  return {
    rows,
    memory: `nothing folded, ${mib(memory.usedBytes)} MiB stored, ${mib(usageOf(target.pid).peakBytes)} MiB peak`,
  };
}

export const queriesBenchmark: Benchmark = {
  description: `an hour of ${FLOWS.toLocaleString('en')} flow keys that report each minute, beside ClickHouse`,
  collectors: [...BUILDS],
  async run({ collectors }) {
    const startMs = Math.floor(Date.now() / MINUTE_MS - MINUTES - 1) * MINUTE_MS;
    const allRows: string[][] = [];
    const remarks: string[] = [];
    const engine = await startEngine();
    try {
      await fillTable(engine, startMs);
      for (const build of chosenBuilds(collectors)) {
        const { rows, memory } = await withTarget(build, {}, (target) => measure(target, engine, startMs));
        allRows.push(...rows.map((row) => [build, ...row]));
        remarks.push(`${build}: ${memory}`);
      }
    } finally {
      await engine.stop();
    }
    const titles = ['warm', 'first round'].flatMap((phase) => [`${phase} ms`, 'ClickHouse ms', 'times faster']);
    return [report(['build', 'query', ...titles], allRows, 2), ...remarks].join('\n');
  },
};
