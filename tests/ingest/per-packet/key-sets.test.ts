import { parseSettings } from '../../../src/model/settings';
import { DAY_MS, MIB } from '../../../src/model/units';
import { randomFor } from '../../../src/simulator/random';
import { packetWith, traceOption } from '../../support/ioam';
import { NOW, PacketDatabase, path, section, STAMPS } from './harness';

const PATHS = [
  [1, 2, 4],
  [1, 3, 4],
  [1, 2],
  [5, 2, 4, 6, 7, 8, 9, 10, 11, 12],
];

/** Sends seeded traces, and keeps its own totals beside the store's. */
class TracedNetwork extends PacketDatabase {
  expected: Record<string, { min: number; max: number; sum: number; packets: number }> = {};
  peakBytes = 0;
  private serial = 0;
  private readonly random = randomFor(9197);

  burst(packets: number, portOf: (random: number) => number, label: typeof byPort = (node) => `${node}`) {
    const records = Array.from({ length: packets }, () => {
      const sourcePort = portOf(this.random());
      const enteredUs = (this.nowMs - NOW * 1000) * 1000 + (this.serial++ % 900_000);
      let us = 0;
      const entries = PATHS[Math.floor(this.random() * PATHS.length)].map((id, i) => {
        if (i > 0) us += 1 + Math.floor(this.random() * 500);
        const total = (this.expected[label(id, sourcePort)] ??= { min: us, max: us, sum: 0, packets: 0 });
        Object.assign(total, { min: Math.min(total.min, us), max: Math.max(total.max, us) });
        total.sum += us;
        total.packets++;
        return { id, hopLimit: 63 - i, stamp: STAMPS.posix(enteredUs + us) };
      });
      return [section(packetWith(traceOption(entries), { sourcePort }))];
    });
    this.sendAll(records);
    this.peakBytes = Math.max(this.peakBytes, this.database.memory.usedBytes);
  }

  async stored(...groupBy: string[]) {
    const { rows } = await this.table({ groupBy, metrics: ['min', 'max', 'sum', 'packets'], limit: 10_000 });
    return Object.fromEntries(rows.map(({ labels, ...totals }) => [Object.values(labels).join(' '), totals]));
  }
}

const byPort = (node: number, port: number) => `${node} ${port}`;

test('flows keep their own numbers through slots and summaries', async () => {
  const db = new TracedNetwork();
  for (let round = 0; round < 40; round++) {
    db.burst(100, (random) => 1 + Math.floor(random * 90), byPort);
    // Now and then a record is late, and finds its slot summarised.
    await db.after(round % 10 === 9 ? -45_000 : 7000);
  }
  expect(db.database.store.rings.keys.sets.table.size).toBeGreaterThan(0);
  expect(await db.stored('node', 'sourcePort')).toEqual(db.expected);
});

test('a flow that comes back after its keys were forgotten does not count for those that took their ids', async () => {
  const db = new TracedNetwork();
  db.burst(50, () => 1);
  await db.after(40 * DAY_MS);
  db.expected = {};
  db.burst(50, () => 2, byPort);
  db.burst(50, () => 1, byPort);
  expect(await db.stored('node', 'sourcePort')).toEqual(db.expected);
});

test('a dimension that is omitted from some moment on is so for flows that were known before', async () => {
  const db = new TracedNetwork();
  db.burst(50, () => 1, byPort);
  db.database.configure(parseSettings({ dimensions: { omit: ['sourcePort'] } }));
  db.burst(
    50,
    () => 1,
    (node) => `${node} (other)`,
  );
  expect(await db.stored('node', 'sourcePort')).toEqual(db.expected);
});

test.each([true, false])(
  'a flood of traced flows stays within the budget and exact by node, with upkeep %s',
  async (hasUpkeep) => {
    const db = new TracedNetwork({}, { memory: '8MiB' });
    for (let round = 0; round < 60; round++) {
      db.burst(100, (random) => 1 + Math.floor(random < 0.3 ? random * 50 : random * 60_000));
      if (hasUpkeep) await db.after(2000);
      else db.nowMs += 2000;
    }
    expect(await db.stored('node')).toEqual(db.expected);
    expect(await db.by('sourcePort', { limit: 10_000 })).toHaveProperty(['(other)']);
    expect(db.peakBytes).toBeLessThanOrEqual(8 * MIB);
  },
);

test('the time between packets of a flow gives the cadence', async () => {
  const db = new TracedNetwork();
  for (let round = 0; round < 20; round++, db.nowMs += 3000) db.burst(30, () => 1);
  expect(db.stats().cadenceSeconds).toBe(3);
});

test('it is not longer where the packets of a flow reach the exporter by several interfaces', async () => {
  const db = new PacketDatabase();
  for (let i = 0; i < 40; i++, db.nowMs += 10_000)
    db.send([section(packetWith(traceOption(path([i * 1e7, i * 1e7 + 5])))), [10, 4, 1 + (i % 8)]]);
  expect(db.stats().cadenceSeconds).toBe(10);
});
