import { DAY_MS } from '../../src/model/units';
import { packetOf, T0, TestDatabase, type Cell } from '../support/database';

/** Five seconds into the bucket that starts two minutes before the export. */
const END = T0 - 115_000;
const ntp = (ms: number) => ((BigInt(ms / 1000 + 2_208_988_800) % 2n ** 32n) << 32n) | (1n << 31n);

async function bucketsOf(db: TestDatabase) {
  const { series } = await db.series({ groupBy: [], stepMs: 10_000 });
  return series[0].times.map((time) => time - T0);
}

// prettier-ignore
test.each<[string, Cell[]]>([
  ['seconds', [[151, 4, END / 1000]]],
  ['milliseconds', [[152, 8, END - 60_000], [153, 8, END]]],
  ['NTP microseconds', [[155, 8, ntp(END)]]],
  ['NTP nanoseconds', [[157, 8, ntp(END)]]],
  ['microseconds before the export', [[159, 4, 115_000_000]]],
  ['uptime with the boot time', [[21, 4, 5000], [160, 8, END - 5000]]],
  ['uptime that has wrapped', [[21, 4, 5000], [160, 8, END - 5000 - 2 * 2 ** 32]]],
  ['a start and a duration', [[152, 8, END - 60_000], [161, 4, 60_000]]],
  ['a start and a duration in microseconds', [[150, 4, END / 1000 - 60], [162, 4, 60_000_000]]],
  ['an observation time', [[323, 8, END]]],
  ['an observation time beside an unset end', [[153, 8, 0], [325, 8, ntp(END)]]],
  ['an end before an observation time', [[322, 4, T0 / 1000], [153, 8, END]]],
])('a record is placed by %s', async (_, cells) => {
  expect(await bucketsOf(new TestDatabase().send([...cells, ...packetOf(1)]))).toEqual([-120_000]);
});

test.each<[string, Cell[]]>([
  ['no time', []],
  ['only a start', [[152, 8, END]]],
  ['uptime without a boot time', [[21, 4, 5000]]],
])('a record with %s takes the export time', async (_, cells) => {
  const db = new TestDatabase().send([...cells, ...packetOf(1)], { exportMs: T0 - 25_000 });
  expect(await bucketsOf(db)).toEqual([-30_000]);
});

test('the boot time may come in options data, and is dropped once a reboot makes it absurd', async () => {
  const db = new TestDatabase();
  db.send([[149, 4, 0], [160, 8, END - 9 * DAY_MS]], { scopeCount: 1 }); // prettier-ignore
  db.send([[21, 4, 9 * DAY_MS], ...packetOf(1)]).send([[21, 4, 60_000], ...packetOf(1)]);
  expect(await bucketsOf(db)).toEqual([-120_000, 0]);
});

test('NetFlow v9 places uptime by its header', async () => {
  const words = [0x0009_0002, 500_000, T0 / 1000, 1, 0, 0x0000_0010, 0x0100_0002, 0x0015_0004, 0x0214_0004];
  const message = Buffer.alloc(48);
  [...words, 0x0100_000c, 385_000, 74].forEach((word, i) => message.writeUInt32BE(word, 4 * i));
  const db = new TestDatabase();
  db.sendMessage(message);
  expect(await bucketsOf(db)).toEqual([-120_000]);
});

test('NTP times are read in the era of the export', async () => {
  const db = new TestDatabase();
  db.nowMs = Date.UTC(2036, 5, 1);
  db.send([[155, 8, ntp(db.nowMs - 15_000)], ...packetOf(1)]);
  expect(await bucketsOf(db)).toEqual([db.nowMs - 20_000 - T0]);
});

describe('wrong clocks', () => {
  test.each([365 * DAY_MS, -3650 * DAY_MS, 61_000])(
    'an offset of %d ms is taken out, and moves no ring',
    async (offset) => {
      const db = new TestDatabase().send([[153, 8, T0 - 5000], ...packetOf(1)], { sender: '192.0.2.2' });
      db.send([[153, 8, END + offset], ...packetOf(1)], { exportMs: T0 + offset });
      await db.database.maintain();
      expect(await bucketsOf(db)).toEqual([-120_000, -10_000]);
      expect(db.stats()).toMatchObject({ clockOffsetSeconds: offset / 1000, shiftedRecords: 1 });
    },
  );

  test('an offset within a minute is left alone, and the default range still sees the record', async () => {
    const db = new TestDatabase().send(packetOf(7), { exportMs: T0 + 60_000 });
    expect(await bucketsOf(db)).toEqual([60_000]);
    expect((await db.table({ from: undefined })).rows).toMatchObject([{ max: 7 }]);
  });

  test('a record dated after its message takes the export time', async () => {
    const db = new TestDatabase();
    for (const ahead of [1000, 1001, DAY_MS])
      db.send([[153, 8, T0 - 1000 + ahead], ...packetOf(1)], { exportMs: T0 - 1000 });
    expect(await bucketsOf(db)).toEqual([-10_000, 0]);
    expect(db.stats().futureRecords).toBe(2);
  });

  test('a record older than the retention is counted', async () => {
    const db = new TestDatabase().send([[153, 8, T0 - 31 * DAY_MS], ...packetOf(1)]);
    expect(await db.total()).toBeUndefined();
    expect(db.stats().expiredRecords).toBe(1);
  });
});

test('cadence and lag are learned, and the default step follows the cadence', async () => {
  const db = new TestDatabase();
  for (let minute = 0; minute < 5; minute++) {
    for (const port of [1, 2, 3]) {
      db.nowMs = T0 + minute * 60_000 + port * 7000;
      db.send([[7, 2, port], [153, 8, db.nowMs - 15_000], ...packetOf(1)]); // prettier-ignore
    }
  }
  expect(db.stats()).toMatchObject({ cadenceSeconds: 60, lagSeconds: 15 });
  expect((await db.series({ from: undefined })).stepMs).toBe(60_000);
  expect((await db.series({ from: undefined, intervalMs: 100_000 })).stepMs).toBe(120_000);
});

test('a backlog that has been caught up with is not taken for lag', () => {
  const db = new TestDatabase();
  for (const [second, lagMs] of [900_000, 450_000, 5000].entries()) {
    db.nowMs = T0 + second * 1000;
    db.send([[153, 8, db.nowMs - lagMs], ...packetOf(1)]);
  }
  expect(db.stats().lagSeconds).toBe(5);
});
