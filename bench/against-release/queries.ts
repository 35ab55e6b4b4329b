import { deepStrictEqual, ok } from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import type { QueryInput } from '../../src/model/query';
import { MINUTE_MS } from '../../src/model/units';
import { median } from '../benchmark';
import { EXPORTERS } from '../ingest/loads';
import { MINUTES, NODES, pathSets } from '../paths/network';
import { everyMinute, message, pour, senderAddress, type Datagram } from '../store/pour';
import { DASHBOARD_QUERY, TOP_TEN_QUERY } from '../store/queries';
import { report } from '../store/report';
import type { Answer, Target } from '../store/target';
import { releaseBenchmark, sidesInTurn, type Pair } from './pairs';
import { RATIO_LEGEND, RATIO_TITLES, ratioCells } from './speed-ratio';

const FLOWS = 100_000;
const PATH_FLOWS = 500;
/** For saving and summing up to end, which would slow the first answers of the side that was filled last. */
const SETTLE_MS = 1500;

/** The paths' nodes send from the addresses after those of the plain load's exporters. */
const SETTINGS = {
  nodes: NODES.map(({ address, name }, node) => ({
    address: senderAddress(EXPORTERS + node),
    name,
    addresses: [address],
  })),
};

interface Case {
  title: string;
  query: QueryInput;
  /** The runtimes compile a query's code over its first answers, so only the last third of the turns is warm. */
  turns: number;
}

const CASES: Case[] = [
  { title: 'dashboard: max by node, interface and minute', query: DASHBOARD_QUERY, turns: 45 },
  { title: 'top ten flow keys', query: TOP_TEN_QUERY, turns: 24 },
  {
    title: 'table, filtered by prefix and port',
    query: {
      kind: 'table',
      metrics: ['max', 'mean', 'packets'],
      groupBy: ['node', 'nextHop'],
      filters: [
        { dimension: 'destinationAddress', values: ['198.18.0.0/22'] },
        { dimension: 'destinationPort', op: 'lt', values: ['1024'] },
      ],
      limit: 1000,
    },
    turns: 24,
  },
  {
    title: 'series by protocol and port',
    query: { metrics: ['mean', 'max'], groupBy: ['protocol', 'destinationPort'], stepMs: MINUTE_MS },
    turns: 24,
  },
  { title: `hops of ${PATH_FLOWS} flows`, query: { kind: 'hops' }, turns: 9 },
];

/** Hops have minutes of their own, before those of the plain load, whose flows each meet only one node. */
function rangeOf({ kind }: QueryInput, startMs: number): { from: number; to: number } {
  const from = kind === 'hops' ? startMs : startMs + (MINUTES + 1) * MINUTE_MS;
  return { from, to: from + MINUTES * MINUTE_MS };
}

function* history(startMs: number): Generator<Datagram> {
  for (let minute = 0; minute < MINUTES; minute++) {
    for (const [node, set] of pathSets(PATH_FLOWS, startMs, minute)) yield [EXPORTERS + node, message([set])];
  }
  yield* everyMinute(FLOWS, MINUTES, rangeOf({}, startMs).from);
}

/** Asks both sides, and gives the milliseconds that each took. Throws unless they have the same answer. */
async function askBoth(targets: Pair<Target>, query: QueryInput, turn: number): Promise<Pair<number>> {
  const [times, answers] = [{} as Pair<number>, {} as Pair<Answer>];
  for (const side of sidesInTurn(turn)) {
    const startMs = performance.now();
    answers[side] = await targets[side].query(query);
    times[side] = performance.now() - startMs;
  }
  const { rows, series, error } = answers.release;
  ok((rows ?? series)?.length > 0, `The release has no answer to ${JSON.stringify(query)}. ${error?.message ?? ''}`);
  deepStrictEqual([answers.current.rows, answers.current.series], [rows, series]);
  return times;
}

const medians = (times: Pair<number>[]): Pair<number> => ({
  release: median(times.map(({ release }) => release)),
  current: median(times.map(({ current }) => current)),
});

/** The milliseconds of each case's first answer, and of its warm ones. */
async function measure(targets: Pair<Target>, pair: number): Promise<Record<'first' | 'warm', Pair<number>[]>> {
  const startMs = Math.floor(Date.now() / MINUTE_MS - 2 * MINUTES - 2) * MINUTE_MS;
  for (const side of sidesInTurn(pair)) await pour(targets[side], history(startMs));
  await sleep(SETTLE_MS);
  for (const side of sidesInTurn(pair)) {
    const { records } = await targets[side].status();
    deepStrictEqual(records, (FLOWS + 4 * PATH_FLOWS) * MINUTES, `The ${side} side has only ${records} records`);
  }

  const ask = (query: QueryInput, turn: number) => askBoth(targets, { ...query, ...rangeOf(query, startMs) }, turn);
  const [first, warm]: Pair<number>[][] = [[], []];
  for (const { query } of CASES) first.push(await ask(query, pair));
  for (const { query, turns } of CASES) {
    const times = [];
    for (let turn = 1; turn <= turns; turn++) times.push(await ask(query, pair + turn));
    warm.push(medians(times.slice(-turns / 3)));
  }
  console.error(`pair ${pair + 1}: answers agree`);
  return { first, warm };
}

export const releaseQueriesBenchmark = releaseBenchmark(
  `${MINUTES} minutes of ${FLOWS.toLocaleString('en')} flow keys that report each minute`,
  async ({ builds, measurePairs }) => {
    const rows: string[][] = [];
    for (const build of builds) {
      const pairs = await measurePairs(build, SETTINGS, measure);
      for (const answer of ['warm', 'first'] as const) {
        CASES.forEach(({ title }, index) => {
          const times = pairs.map((pair) => pair[answer][index]);
          const { release, current } = medians(times);
          const ratios = times.map((time) => time.release / time.current);
          rows.push([title, build, answer, release.toFixed(1), current.toFixed(1), ...ratioCells(ratios)]);
        });
      }
    }
    const titles = ['query', 'build', 'answer', 'release, ms', 'current', ...RATIO_TITLES];
    return `\n${report(titles, rows, 3)}\n${RATIO_LEGEND}`;
  },
);
