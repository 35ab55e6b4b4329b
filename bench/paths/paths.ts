import { deepStrictEqual } from 'node:assert';
import { formatTextTable, type Column } from '../../src/cli/output/text-table';
import type { DelayDatabase } from '../../src/collector/delay-database';
import type { ChangesResult, HopsResult } from '../../src/model/result';
import { median, type Benchmark } from '../benchmark';
import { databaseWith, MINUTES, RANGE, REROUTED_ONE_IN, TRUE_HOPS } from './network';

const FLOW_COUNTS = [10_000, 100_000];
const MICROSECONDS_PER_MS = 1000;

/** Each asks its query, and throws if the answer is wrong. */
const QUERIES: Record<string, (database: DelayDatabase, flows: number) => Promise<void>> = {
  async hops(database) {
    const { rows } = (await database.query({ kind: 'hops', ...RANGE })) as HopsResult;
    deepStrictEqual(
      rows.map(({ from, to, mean }) => `${from}>${to} ${mean?.toFixed()}`),
      TRUE_HOPS,
    );
  },
  async changes(database, flows) {
    const { count } = (await database.query({ kind: 'changes', ...RANGE })) as ChangesResult;
    const moved = flows / REROUTED_ONE_IN;
    // The next hop and the egress interface change, at one node.
    deepStrictEqual(count, { changes: 2 * moved, flows: moved, events: 1 });
  },
};

async function timed(work: () => Promise<void>): Promise<{ wallMs: number; cpuMs: number }> {
  const [startMs, startCpu] = [performance.now(), process.cpuUsage()];
  await work();
  const { user, system } = process.cpuUsage(startCpu);
  return { wallMs: performance.now() - startMs, cpuMs: (user + system) / MICROSECONDS_PER_MS };
}

export const pathsBenchmark: Benchmark = {
  description: `hops and changes over ${MINUTES} minutes of flows that cross four nodes`,
  collectors: [],
  async run({ runs }) {
    const rows: string[][] = [];
    for (const flows of FLOW_COUNTS) {
      const database = await databaseWith(flows);
      for (const [name, ask] of Object.entries(QUERIES)) {
        await ask(database, flows); // to warm up
        const times = [];
        for (let run = 0; run < runs; run++) times.push(await timed(() => ask(database, flows)));
        const [wallMs, cpuMs] = [median(times.map(({ wallMs }) => wallMs)), median(times.map(({ cpuMs }) => cpuMs))];
        rows.push([
          name,
          String(flows),
          wallMs.toFixed(),
          cpuMs.toFixed(),
          ((cpuMs * MICROSECONDS_PER_MS) / flows).toFixed(1),
        ]);
      }
    }
    const figures = ['flows', 'ms', 'CPU ms', 'CPU µs per flow'].map((title): Column => ({ title, align: 'right' }));
    return formatTextTable(
      [{ title: 'query', align: 'left' }, ...figures],
      rows.toSorted(([a], [b]) => b.localeCompare(a)),
    );
  },
};
