import { setTimeout as sleep } from 'node:timers/promises';
import type { QueryInput } from '../../src/model/query';
import { MIB, MINUTE_MS } from '../../src/model/units';
import type { Benchmark } from '../benchmark';
import { usageOf } from '../process-usage';
import { FIRST_FLOODER, FLOODS, type Flood } from './flood-loads';
import { everyMinute, pour, senderAddress } from './pour';
import { TOP_TEN_QUERY } from './queries';
import { mib, report } from './report';
import { BUILDS, chosenBuilds, withTarget, type Target } from './target';

const DEFAULT_BUDGET_MIB = 512;
const ALLOWED_BEYOND_MIB = 200;
const MINUTES = 60;
/** Enough well-behaved flows to fill most of the budget's buckets, so that every flood meets a full store. */
const FLOWS_PER_MIB = 190;

const WELL_BEHAVED = { dimension: 'exporter', values: [`${senderAddress(0)}/24`] };
const METRICS = ['max', 'min', 'mean', 'sum', 'spread', 'packets', 'records', 'clockFaults'];

/** Each is as large as the limits allow, or is refused at them. */
const LARGEST_QUERIES: QueryInput[] = [
  { ...TOP_TEN_QUERY, metrics: METRICS, limit: 10_000 },
  { ...TOP_TEN_QUERY, kind: 'series', metrics: ['max'], limit: 10_000, stepMs: 10_000 },
  { ...TOP_TEN_QUERY, kind: 'series', metrics: METRICS, limit: 2000, stepMs: 10_000 },
  { kind: 'hops', view: 'series', groupBy: ['egressInterface'], limit: 10_000 },
  { kind: 'changes' },
];

async function endure(target: Target, flood: Flood | null, budgetMib: number): Promise<string[]> {
  const from = Math.floor(Date.now() / MINUTE_MS - MINUTES - 1) * MINUTE_MS;
  const table = (query: QueryInput) => target.query({ kind: 'table', from, ...query });
  const detail = { groupBy: ['node', 'destinationPort'], metrics: ['packets', 'max', 'mean'], filters: [WELL_BEHAVED] };
  await pour(target, everyMinute(budgetMib * FLOWS_PER_MIB, MINUTES, from));
  const before = await table(detail);

  if (flood) await pour(target, flood.datagrams());
  else for (const query of LARGEST_QUERIES) await target.query({ ...query, from });
  await sleep(4000);
  const { peakBytes } = usageOf(target.pid);

  const after = await table(detail);
  const packetsOf = ({ rows }: typeof after): number => rows.reduce((sum, { packets }) => sum + (packets ?? 0), 0);
  const others =
    JSON.stringify(after.rows) === JSON.stringify(before.rows)
      ? 'untouched'
      : packetsOf(after) === packetsOf(before)
        ? 'folded'
        : 'LOST';
  const flooded = await table({
    groupBy: ['egressInterface'],
    metrics: ['packets'],
    filters: [{ ...WELL_BEHAVED, op: 'notIn' }],
  });
  const kept = flooded.rows.find(({ labels }) => labels.egressInterface === '1')?.packets ?? 0;
  return [
    others,
    flood?.records ? `${((100 * kept) / flood.records).toFixed(1)}%` : '',
    mib(peakBytes - budgetMib * MIB),
  ];
}

export const floodsBenchmark: Benchmark = {
  description: `floods from ${senderAddress(FIRST_FLOODER)} on, into a store that is nearly full; ${ALLOWED_BEYOND_MIB} MiB beyond the budget are allowed`,
  collectors: [...BUILDS],
  async run({ collectors, memory: budgetMib = DEFAULT_BUDGET_MIB }) {
    const rows = [];
    for (const flood of [...FLOODS, null]) {
      for (const build of chosenBuilds(collectors)) {
        const figures = await withTarget(build, { memory: `${budgetMib}MiB` }, (target) =>
          endure(target, flood, budgetMib),
        );
        rows.push([flood?.title ?? 'the largest queries', build, ...figures]);
        console.error(rows.at(-1)?.join(', '));
      }
    }
    return report(['flood', 'build', "others' data", 'kept by interface', `peak MiB beyond ${budgetMib}`], rows, 3);
  },
};
