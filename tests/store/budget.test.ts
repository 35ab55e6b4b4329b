import { encodeMessage, encodeSet, encodeTemplateSet, field } from '../../src/ipfix/encoder';
import { parseSettings } from '../../src/model/settings';
import { DAY_MS, MIB, MINUTE_MS } from '../../src/model/units';
import { T0, TestDatabase } from '../support/database';
import { SoakNetwork, SPIKE_US } from './soak-network';

const [QUIET, NOISY] = ['192.0.2.1', '192.0.2.2'];
const BUDGET = 8 * MIB;

/** Keeps its own totals by sender and interface, beside the store's. */
class FloodedDatabase extends TestDatabase {
  readonly expected = new Map<string, { max: number; sum: number; packets: number }>();
  peakBytes = 0;
  private serial = 0;

  constructor(memory = '8MiB') {
    super({ memory });
  }

  /** Sends a thousand records that differ in one element. With `keys`, the same thousand every time. */
  burst(sender: string, varyingId: number, keys = Infinity) {
    const fields = [field(varyingId, 4), ...[14, 2, 532, 533].map((id) => field(id, 4))];
    const records = Buffer.alloc(20_000);
    for (let i = 0; i < 1000; i++, this.serial++) {
      const [index, packets, max] = [1 + (i % 3), 1 + (this.serial % 7), 1 + ((this.serial * 7919) % 100_003)];
      const varying = 1 + (keys === Infinity ? this.serial : i % keys);
      [varying, index, packets, max, max * packets].forEach((value, n) => records.writeUInt32BE(value, 20 * i + 4 * n));
      const old = this.expected.get(`${sender} ${index}`) ?? { max: 0, sum: 0, packets: 0 };
      this.expected.set(`${sender} ${index}`, {
        max: Math.max(old.max, max),
        sum: old.sum + max * packets,
        packets: old.packets + packets,
      });
    }
    const sets = [encodeTemplateSet({ id: 256, fields }), encodeSet(256, [records])];
    this.sendMessage(encodeMessage({ exportSeconds: Math.floor(this.nowMs / 1000) }, sets), sender);
    this.peakBytes = Math.max(this.peakBytes, this.database.memory.usedBytes);
  }

  async expectExactByInterface() {
    const { rows, notices } = await this.table({
      groupBy: ['node', 'egressInterface'],
      metrics: ['max', 'sum', 'packets'],
    });
    expect(new Map(rows.map(({ labels, ...totals }) => [`${labels.node} ${labels.egressInterface}`, totals]))).toEqual(
      this.expected,
    );
    expect(notices).toEqual([]);
  }
}

const of = (sender: string) => [{ dimension: 'node', values: [sender] }];

describe.each([
  ['source addresses', 8, 'sourceAddress'],
  ['next hops', 15, 'nextHop'],
])('a flood of %s', (_, id, dimension) => {
  test.each([true, false])('is folded at its own cost, with upkeep %s', async (hasUpkeep) => {
    const db = new FloodedDatabase();
    for (let round = 0; round < 200; round++, db.nowMs += 2000) {
      if (round % 20 === 0) db.burst(QUIET, id, 1000);
      db.burst(NOISY, id);
      if (hasUpkeep) await db.database.maintain();
    }
    expect(db.peakBytes).toBeLessThanOrEqual(BUDGET);
    await db.expectExactByInterface();
    const quiet = Object.keys(await db.by(dimension, { filters: of(QUIET), limit: 2000 }));
    expect(quiet).toHaveLength(1000);
    expect(quiet).not.toContain('(other)');

    const noisy = await db.table({ groupBy: [dimension], metrics: ['packets'], filters: of(NOISY), limit: 1 });
    expect(noisy.rows[0].labels[dimension]).toBe('(other)');
    expect(noisy.notices.map(({ text }) => text).join()).toMatch(/folded into \(other\)/);
    // The oldest went first.
    const newest = Object.keys(await db.by(dimension, { filters: of(NOISY), from: db.nowMs - 2000, limit: 10_000 }));
    // The last bucket of ten seconds holds five bursts.
    expect(newest).toHaveLength(5000);
    expect(newest).not.toContain('(other)');
  });
});

test('steady keys that outgrow the buckets are folded too', async () => {
  const db = new FloodedDatabase();
  for (let round = 0; round < 300; round++, db.nowMs += 10_000) {
    db.burst(NOISY, 8, 1000);
    if (round % 10 === 0) await db.database.maintain();
  }
  expect(db.peakBytes).toBeLessThanOrEqual(BUDGET);
  await db.expectExactByInterface();
  expect(await db.by('sourceAddress', { to: T0 + 1 })).toEqual({ '(other)': expect.any(Number) });
});

test('history is shortened only when nothing is left to fold, and the answer says so', async () => {
  const db = new FloodedDatabase();
  db.burst(QUIET, 8, 1000);
  for (let round = 0; round < 60; round++, db.nowMs += 10_000) db.burst(NOISY, 130);
  expect(db.peakBytes).toBeLessThanOrEqual(BUDGET);
  expect((await db.table({ groupBy: [] })).notices).toMatchObject([{ text: expect.stringContaining('was dropped') }]);
  expect((await db.table({ groupBy: [], from: db.nowMs - 10_000 })).notices).toEqual([]);
  expect(Object.keys(await db.by('sourceAddress', { filters: of(QUIET), limit: 2000 }))).toHaveLength(1000);
});

test('a smaller budget folds what is stored, and loses no measurement', async () => {
  const db = new FloodedDatabase('64MiB');
  for (let round = 0; round < 100; round++, db.nowMs += 10_000) db.burst(NOISY, 8);
  expect(db.database.memory.usedBytes).toBeGreaterThan(BUDGET);
  db.database.configure(parseSettings({ memory: '8MiB' }));
  expect(db.database.memory.usedBytes).toBeLessThanOrEqual(BUDGET);
  await db.expectExactByInterface();
});

test('a query that a flood interrupts still counts every earlier record once', async () => {
  const db = new FloodedDatabase();
  for (let round = 0; round < 10; round++, db.nowMs += 10_000) db.burst(QUIET, 8);
  const expected = [...db.expected.values()].reduce((sum, { packets }) => sum + packets, 0);
  const flood = setInterval(() => Array.from({ length: 10 }, () => db.burst(NOISY, 8)), 0);
  try {
    const { generation } = db.database.store;
    while (db.database.store.generation < generation + 5) {
      const packets = Object.values(await db.by('sourceAddress', { filters: of(QUIET), limit: 10_000 }, 'packets'));
      expect(packets.reduce((a, b) => a + b)).toBe(expected);
    }
  } finally {
    clearInterval(flood);
  }
});

test("over five weeks memory levels off, a month is kept, and yesterday's spike shows at every zoom", async () => {
  const network = new SoakNetwork('8MiB', 40, 20 * MINUTE_MS);
  for (let day = 0; day < 35; day++) {
    await network.runFor(DAY_MS);
    expect(network.database.memory.usedBytes).toBeLessThanOrEqual(BUDGET);
  }
  expect(new Set(await network.yesterdaysMaxima())).toEqual(new Set([SPIKE_US]));
  const { series } = await network.series({
    groupBy: [],
    metrics: ['packets'],
    stepMs: DAY_MS,
    from: network.nowMs - 30 * DAY_MS,
  });
  expect(series[0].values.packets).toEqual(network.packetsByDay.slice(-30));
  expect((await network.table({ to: network.nowMs - 31 * DAY_MS })).rows).toEqual([]);
});
