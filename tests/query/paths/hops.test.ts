import { readFileSync } from 'node:fs';
import type { HopSeriesResult, HopsResult } from '../../../src/model/result';
import { runCli } from '../../support/cli';
import { delay, T0, TestDatabase, type Cell } from '../../support/database';
import { fixture } from '../../support/files';
import { randomNetwork, type Conditions } from '../random-network';

const NODES = ['A', 'B', 'C', 'D'];
const addressOf = (node: string) => `192.0.2.${NODES.indexOf(node) + 1}`;

interface Seen {
  port?: number;
  packets?: number;
  minute?: number;
  cells?: Cell[];
}

class Network extends TestDatabase {
  constructor() {
    super({ nodes: NODES.map((name) => ({ name, address: addressOf(name) })) });
  }

  see(node: string, meanUs: number, { port = 1, packets = 100, minute = 0, cells = [] }: Seen = {}) {
    const record: Cell[] = [[7, 2, port], [153, 8, T0 + (minute - 30) * 60_000], ...cells]; // prettier-ignore
    return this.send([...record, ...delay(meanUs, meanUs, meanUs * packets, packets)], { sender: addressOf(node) });
  }

  hops(query = {}) {
    return this.database.query({ kind: 'hops', from: 0, ...query }) as Promise<HopsResult>;
  }

  async means(query = {}) {
    return Object.fromEntries((await this.hops(query)).rows.map(({ from, to, mean }) => [`${from}>${to}`, mean]));
  }
}

const via = (node: string): Cell => [15, 4, addressOf(node)];
const ttl = (value: number): Cell => [192, 1, value];
const from = (index: number): Cell => [10, 4, index];
const out = (index: number): Cell => [14, 4, index];

test("the RFC's Table 2 gives hops of 22, 20 and 80 µs", async () => {
  const { rows } = JSON.parse(readFileSync(fixture('vectors/expected.json'), 'utf8'))['table-2.pcap'][1];
  const flags = ['--kind', 'hops', '--flow-by', '', '--group-by', 'egressInterface', '--format', 'json'];
  const answer = JSON.parse((await runCli(['query', fixture('vectors/table-2.pcap'), ...flags])).stdout);
  expect(answer.rows.sort((a, b) => a.from.localeCompare(b.from))).toMatchObject(rows);
});

test('flows are ordered one by one and merged by packets, so parallel nodes make no hop', async () => {
  const network = new Network();
  network.see('A', 0).see('B', 10).see('D', 100);
  network.see('A', 0, { port: 2 }).see('C', 50, { port: 2 }).see('D', 70, { port: 2 });
  for (const [node, us] of Object.entries({ A: 0, B: 30, D: 40 })) network.see(node, us, { port: 3, packets: 300 });
  expect(await network.means()).toEqual({ 'A>B': 25, 'B>D': 30, 'A>C': 50, 'C>D': 20 });
  expect((await network.hops()).rows[0]).toMatchObject({
    from: 'A',
    to: 'C',
    packets: 100,
    order: 'delay',
    estimate: false,
  });
});

describe('one flow that is shared between two branches', () => {
  const shared = (atA: Cell[][], atD: Cell[][]) => {
    const network = new Network().see('B', 10, { packets: 70 }).see('C', 50, { packets: 30 });
    for (const [i, packets] of [70, 30].entries()) {
      network.see('A', 0, { packets, cells: atA[i] }).see('D', [100, 70][i], { packets, cells: atD[i] });
    }
    return network;
  };

  test('is followed by its packet counts', async () => {
    const network = shared([[out(1)], [out(2)]], [[from(1)], [from(2)]]); // prettier-ignore
    expect(await network.means()).toEqual({ 'A>B': 10, 'B>D': 90, 'A>C': 50, 'C>D': 20 });
    const { rows } = await network.hops({
      groupBy: ['egressInterface'],
      filters: [{ dimension: 'from', values: ['A'] }],
    });
    expect(rows.map(({ labels, mean }) => [labels.egressInterface, mean])).toEqual([['2', 50], ['1', 10]]); // prettier-ignore
  });

  test('gives no delay, and says so, where the branches meet in one record', async () => {
    const network = shared([[], []], [[], []]);
    expect(await network.means()).toEqual({ 'A>B': 10, 'A>C': 50, 'B>D': null, 'C>D': null });
    expect((await network.hops()).notices[0].text).toMatch(/mix traffic/);
  });
});

test('a missing node gives one longer hop, and a missing start is the entry', async () => {
  const network = new Network().see('B', 22, { cells: [via('C'), out(7)] }).see('D', 122);
  expect((await network.hops({ groupBy: ['egressInterface'] })).rows).toMatchObject([
    { from: 'B', to: 'D', labels: { egressInterface: '7' }, mean: 100 },
    { from: '(entry)', to: 'B', labels: { egressInterface: '(none)' }, mean: 22 },
  ]);
});

test.each<[string, Cell[], Cell[]]>([
  ['nextHop', [via('C'), ttl(1)], [ttl(9)]],
  ['segment', [[47, 4, addressOf('C')], ttl(1)], [ttl(9)]], // prettier-ignore
  ['hopLimit', [ttl(63)], [[53, 1, 62]]],
])('%s outranks weaker evidence, and a negative hop stays negative', async (order, atB, atC) => {
  const { rows, notices } = await new Network()
    .see('A', 0)
    .see('B', 50, { cells: atB })
    .see('C', 30, { cells: atC })
    .hops();
  expect(rows).toMatchObject([{ from: 'A', to: 'B', mean: 50 }, { from: 'B', to: 'C', mean: -20, order }]); // prettier-ignore
  expect(notices).toEqual([{ severity: 'warning', text: expect.stringMatching(/clock of C is behind that of B/) }]);
});

test('a segment further on does not make a hop past the nodes before it', async () => {
  const cells: Cell[] = [[47, 4, addressOf('D')]];
  const network = new Network().see('A', 0, { cells }).see('B', 22, { cells }).see('D', 42, { cells });
  expect(await network.means()).toEqual({ 'A>B': 22, 'B>D': 20 });
});

test('a flow is the same inside a tunnel as before it', async () => {
  const customer: Cell[] = [[8, 4, '10.0.0.1'], [12, 4, '10.0.0.2'], [7, 2, 1]]; // prettier-ignore
  const tunnel = (destination: string): Cell[] => [[27, 16, '2001:db8::1'], [28, 16, destination], ...customer]; // prettier-ignore
  const network = new Network().see('A', 0, { cells: customer });
  network.see('B', 22, { cells: tunnel('2001:db8::2') }).see('C', 42, { cells: tunnel('2001:db8::3') });
  expect(await network.means()).toEqual({ 'A>B': 22, 'B>C': 20 });
});

test("a hop's extremes are unknown, and their bounds follow from those of its nodes", async () => {
  const network = new Network().send(delay(10, 50, 100, 5), { sender: addressOf('A') });
  network.send(delay(30, 90, 250, 5), { sender: addressOf('B') });
  const metrics = ['mean', 'min', 'max', 'minAtLeast', 'minAtMost', 'maxAtLeast', 'maxAtMost'];
  const [row] = (await network.hops({ metrics })).rows;
  expect(metrics.map((metric) => row[metric])).toEqual([30, null, null, 30 - 50, 30 - 10, 90 - 50, 90 - 10]);
});

test('differing packet counts make an estimate, of the packets that arrived', async () => {
  const { rows } = await new Network().see('A', 0).see('B', 20, { packets: 90 }).hops();
  expect(rows).toMatchObject([{ mean: 20, packets: 90, estimate: true }]);
});

test('counts that happen to add up, and never come together again, are loss and not a fork', async () => {
  const network = new Network().see('A', 0).see('B', 20, { packets: 60 }).see('C', 90, { packets: 40 });
  expect(await network.means()).toEqual({ 'A>B': 20, 'B>C': 70 });
});

test("a node's only record is set against all of its neighbour's that hold its packets", async () => {
  const network = new Network().see('B', 10).see('B', 30, { minute: 1 }).see('C', 60, { minute: 1, packets: 200 });
  network.see('D', 1000).see('D', 100, { minute: 1 });
  expect(await network.means()).toEqual({ '(entry)>B': 20, 'B>C': 60 - 20, 'C>D': 550 - 60 });
});

describe('the same packets, exported half a minute apart', () => {
  const hopOf = async (near: number[], far: number[], { counts = [100, 100, 100], start = 0 } = {}) => {
    const network = new Network();
    for (const [i, packets] of counts.entries()) {
      network.see('B', near[i], { minute: start + i, packets }).see('C', far[i], { minute: start + i + 0.5, packets });
    }
    return (await network.means())['B>C'];
  };

  test('give the difference of the means', async () => {
    expect(await hopOf([10, 610, 1210], [30, 630, 1230])).toBe(20);
    expect(await hopOf([10, 30], [30, 90], { counts: [100, 300] })).toBe((100 * 20 + 300 * 60) / 400);
  });

  test('show a slow last record, once the near node can no longer explain it', async () => {
    expect(await hopOf([10, 10, 10], [30, 30, 3030])).toBe((20 + 20 + 3020) / 3);
    expect(await hopOf([10, 10, 10], [30, 30, 3030], { start: 27.5 })).toBe(20);
  });
});

test('a reroute between two exports joins no node of the old path to one of the new', async () => {
  const network = new Network().see('A', 0).see('B', 10).see('D', 100);
  network.see('A', 0, { minute: 1 }).see('C', 500, { minute: 1 }).see('D', 900, { minute: 1 });
  expect(await network.means()).toEqual({ 'A>B': 10, 'B>D': 90, 'A>C': 500, 'C>D': 400 });
});

describe('over several minutes', () => {
  const network = new Network();
  for (let minute = 0; minute < 10; minute++) {
    const slow = minute >= 5 ? 9000 : 0;
    network.see('A', 0, { minute }).see('C', 42 + slow, { minute });
    // One export of B is lost, and its last has not come yet.
    if (minute !== 2 && minute !== 9) network.see('B', 22 + slow, { minute });
  }
  network.see('C', 9042, { port: 2, minute: 9 });

  test('exports that are missing for a moment invent no longer hop', async () => {
    expect(await network.means()).toEqual({ 'A>B': 22 + 4500, 'B>C': 20 });
  });

  test('a series blames only the link that is slow', async () => {
    const { series } = (await network.hops({ view: 'series', stepMs: 300_000 })) as unknown as HopSeriesResult;
    expect(series).toMatchObject([
      { from: 'A', to: 'B', times: [T0 - 1_800_000, T0 - 1_500_000], values: { mean: [22, 9022] } },
      { from: 'B', to: 'C', values: { mean: [20, 20] } },
    ]);
  });
});

test('flows whose identity was folded away are left out, which is an error for an alert', async () => {
  const db = new TestDatabase({ dimensions: { omit: ['sourcePort'] } }).send([[7, 2, 1], ...delay(5, 5, 5, 1)]);
  const query = { kind: 'hops', from: 0 } as const;
  expect(await db.database.query(query)).toMatchObject({
    rows: [],
    notices: [{ text: expect.stringMatching(/left out/) }],
  });
  await expect(db.database.query({ ...query, strict: true })).rejects.toMatchObject({ code: 'incomplete_answer' });
  expect(await db.database.query({ ...query, flowBy: [] })).toMatchObject({ rows: [{ mean: 5 }] });
});

// The errors allowed here are the ones that docs/reference/hops.md states.
describe.each(['nextHop', 'hopLimit', 'delay'] as const)('random networks ordered by %s', (evidence) => {
  const seeds = Number(process.env.PATH_SEEDS ?? 2);
  test.each([
    [false, false],
    [true, false],
    [false, true],
    [true, true],
  ])('reroute %s, congestion %s', async (reroute, congestion) => {
    // prettier-ignore
    const conditions: Conditions = { evidence, reroute, congestion };
    const firstSeed = 1 + 2 * (evidence.length + 3 * Number(reroute) + 7 * Number(congestion));
    for (let seed = firstSeed; seed < firstSeed + seeds; seed++) {
      const { db, means, congestedHop, cadenceMs, rerouteMs } = randomNetwork(seed, conditions);
      const { rows } = (await db.database.query({ kind: 'hops', from: 0 })) as HopsResult;
      expect(rows.map(({ from, to }) => `${from}>${to}`).sort()).toEqual(Object.keys(means).sort());
      for (const { from, to, mean } of rows) {
        const hop = `${from}>${to}`;
        const allowed = 10 + 0.01 * Math.abs(means[hop]) + (!congestion ? 0 : congestedHop(hop) ? 0.06 : 0.01) * 20_000;
        expect({ seed, hop, isClose: Math.abs(mean! - means[hop]) <= allowed }).toEqual({ seed, hop, isClose: true });
      }

      // Four flows move, each changing its next hop and its egress interface.
      const { count, events } = await db.database.query({ kind: 'changes', from: 0 });
      expect(count).toEqual(reroute ? { changes: 8, flows: 4, events: 1 } : { changes: 0, flows: 0, events: 0 });
      if (reroute) expect(Math.abs(events[0].time - rerouteMs)).toBeLessThanOrEqual(cadenceMs + 10_000);
    }
  });
});
