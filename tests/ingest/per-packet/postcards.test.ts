import { perPacketWarnings } from '../../../src/ingest/per-packet/problems';
import { parseSettings } from '../../../src/model/settings';
import { packetOf, TestDatabase, VAR } from '../../support/database';
import {
  altMarkOption,
  directExportData,
  ioamOption,
  optionsHeader,
  packetWith,
  packetWithHeader,
  srhWithTlv,
} from '../../support/ioam';
import type { IpOptions } from '../../support/pcap';
import { A, B, C, PacketDatabase, section, seenAt } from './harness';

const WAIT_MS = 10_000;
const HOP_LIMITS: Record<string, number> = { [A]: 64, [B]: 63, [C]: 62 };

function report(db: PacketDatabase, option: Uint8Array, timesUs: Record<string, number>, source?: string) {
  for (const [sender, us] of Object.entries(timesUs)) {
    const packet = packetWith(option, { hopLimit: HOP_LIMITS[sender], ...(source && { source }) });
    db.send([section(packet), seenAt(us)], { sender });
  }
  return db;
}

const dex = (sequence: number, flowId = 1, namespace = 0) =>
  ioamOption(4, directExportData({ 0: flowId, 1: sequence }, { namespace }));

type Card = [sender: string, us: number, hopLimit: number];

function cards(db: PacketDatabase, option: Uint8Array, list: Card[], header: IpOptions = {}) {
  for (const [sender, us, hopLimit] of list)
    db.send([section(packetWith(option, { hopLimit, ...header })), seenAt(us)], { sender });
  return db;
}

const warningOf = (db: PacketDatabase, sender: string) => perPacketWarnings(db.stats(sender)).join();

describe('Direct Export postcards', () => {
  test('join by namespace, flow and sequence number, in any order, once the wait is over', async () => {
    const db = new PacketDatabase();
    report(db, dex(1), { [C]: 1_000_030, [A]: 999_990, [B]: 1_000_000 });
    report(db, dex(2), { [A]: 100, [B]: 115 });
    report(db, dex(2, 2), { [A]: 200, [B]: 220 });
    report(db, dex(2, 1, 9), { [A]: 300, [B]: 312 });
    expect(await (await db.after(WAIT_MS - 1000)).nodes()).toEqual({});
    expect(await (await db.after(1000)).nodes()).toEqual({ [A]: [0, 0, 4], [B]: [10, 20, 4], [C]: [40, 40, 1] });
    expect(db.counts(B)).toEqual({ postcardsJoined: 4 });
  });

  test("are never measured from the second node when the first one's is lost", async () => {
    const db = report(new PacketDatabase(), dex(1), { [B]: 10, [C]: 11 });
    report(db, dex(2), { [A]: 100, [B]: 110, [C]: 140 });
    report(await db.after(WAIT_MS), dex(3), { [B]: 210, [C]: 212 });
    expect((await (await db.after(WAIT_MS)).nodes())[C]).toEqual([40, 40, 1]);
    expect(db.counts(C)).toEqual({ postcardsJoined: 1, postcardsUnmatched: 2 });
  });

  test('are measured only from a named encapsulating node, if any is named', async () => {
    const db = report(new PacketDatabase({ encapsulatingNodes: [A] }), dex(1, 5), { [B]: 10, [C]: 11 });
    report(db, dex(1), { [A]: 100, [C]: 140 });
    expect(await (await db.after(WAIT_MS)).nodes()).toEqual({ [A]: [0, 0, 1], [C]: [40, 40, 1] });
  });

  test('that come after the wait expire, and are counted', async () => {
    const db = report(new PacketDatabase({ postcardWait: '2s' }), dex(1), { [A]: 0 });
    report(await db.after(2000), dex(1), { [B]: 10 });
    expect(await (await db.after(2000)).nodes()).toEqual({});
    expect([db.counts(A), db.counts(B)]).toEqual([{ postcardsUnmatched: 1 }, { postcardsUnmatched: 1 }]);
  });

  test('count as records with a delay only once they have given one', async () => {
    const db = report(report(new PacketDatabase(), dex(1), { [A]: 0, [B]: 10 }), dex(2), { [B]: 20 });
    expect(db.stats(B)).toMatchObject({ delayRecords: 0, recordsWithoutDelay: 0, postcardsWaiting: 2 });
    await db.after(WAIT_MS);
    expect(db.stats(B)).toMatchObject({ delayRecords: 1, recordsWithoutDelay: 1, postcardsWaiting: 0 });
  });

  test("add their wait to the exporter's lag, for as long as it sends any", async () => {
    const db = report(new PacketDatabase({ postcardWait: '5m' }), dex(1), { [A]: 0, [B]: 10 });
    expect(db.stats(B).lagSeconds).toBe(300);
    for (let i = 0; i < 100; i++) (await db.after(1000)).send(packetOf(5), { sender: B });
    expect(db.stats(B).lagSeconds).toBe(0);
  });

  test('from a node whose clock is behind are clock faults, and do not make it the origin', async () => {
    const db = await report(new PacketDatabase(), dex(1), { [A]: 100, [B]: 95, [C]: 140 }).after(WAIT_MS);
    expect(await db.by('node')).toEqual({ [A]: 0, [B]: null, [C]: 40 });
    expect(db.stats(B).clockFaults).toBe(1);
  });

  test('count once for a node that sends two', async () => {
    const db = report(report(new PacketDatabase(), dex(1), { [A]: 0, [B]: 50 }), dex(1), { [B]: 10 });
    expect((await (await db.after(WAIT_MS)).nodes())[B]).toEqual([10, 10, 1]);
    expect(db.counts(B)).toEqual({ postcardsJoined: 1, postcardsRepeated: 1 });
  });

  test('are settled early, oldest first, when too many wait', async () => {
    const db = report(new PacketDatabase(), dex(0), { [A]: 0, [B]: 10 });
    const template = packetWith(dex(0));
    const time = seenAt(0);
    for (let batch = 0; batch < 100; batch++) {
      const records = Array.from({ length: 500 }, (_, i) => {
        const packet = Buffer.from(template);
        packet.writeUInt32BE(1 + batch * 500 + i, 60);
        return [section(packet), time];
      });
      db.sendAll(records, { sender: C });
    }
    expect((await db.nodes())[B]).toEqual([10, 10, 1]);
    expect(db.counts(C).postcardsUnmatched).toBeGreaterThan(0);
  });
});

// prettier-ignore
describe("a packet's origin", () => {
  const WHOLE: Card[] = [[A, 0, 64], [B, 100, 63], [C, 500, 62]];
  const BACK: Card[] = [[C, 0, 64], [B, 400, 63], [A, 500, 62]];
  const LEVEL: Card[] = [[A, 0, 64], [B, 100, 64], [C, 500, 63]];
  const ONCE = { [A]: [0, 0, 1], [B]: [100, 100, 1], [C]: [500, 500, 1] };
  let sequence = 0;
  const pass = (db: PacketDatabase, list: Card[], flowId = 1) => cards(db, dex(++sequence, flowId), list).after(WAIT_MS);

  test.each([[[]], [[A, C]]])('is found both ways, and is not the far end if the first is lost (named: %j)', async (named) => {
    const db = await pass(new PacketDatabase({ encapsulatingNodes: named }), WHOLE);
    expect(await (await pass(db, WHOLE.slice(1))).nodes()).toEqual(ONCE);
    expect([db.stats(B).clockFaults, db.counts(B).postcardsUnmatched]).toEqual([0, 1]);
    expect(await (await pass(db, BACK, 2)).nodes()).toEqual({ [A]: [0, 500, 2], [B]: [100, 400, 2], [C]: [0, 500, 2] });
  });

  test.each([
    [[], {}],
    [[A], ONCE],
    [[A, C], ONCE],
    [[A, B], {}],
  ])('is not a second node of equal hop limit, however long the first is silent (named: %j)', async (named, nodes) => {
    const db = await pass(new PacketDatabase({ encapsulatingNodes: named }), LEVEL);
    for (let i = 0; i < 10; i++) await pass(db, LEVEL.slice(1));
    expect(await db.nodes()).toEqual(nodes);
  });

  test('is not chosen by the clocks', async () => {
    const behind: Card[] = [[A, 100, 64], [B, 60, 64], [C, 600, 63]];
    const db = await pass(new PacketDatabase(), behind);
    expect([await db.nodes(), warningOf(db, B)]).toEqual([{}, expect.stringContaining('encapsulatingNodes')]);
    const named = await pass(new PacketDatabase({ encapsulatingNodes: [A] }), behind);
    expect([await named.nodes(), warningOf(named, B)]).toEqual([{}, expect.stringContaining('synchronise')]);
  });

  test.each([[[]], [[A, B]]])("is not a transit node when a new flow's first postcard is lost (named: %j)", async (named) => {
    const db = await pass(new PacketDatabase({ encapsulatingNodes: named }), WHOLE);
    expect(await (await pass(db, WHOLE.slice(1), 2)).nodes()).toEqual(ONCE);
    expect((await (await pass(db, WHOLE, 2)).nodes())[C]).toEqual([500, 500, 2]);
  });

  test('that has moved down the path is believed once it is named, as the warning says', async () => {
    const db = await pass(new PacketDatabase(), WHOLE);
    expect(warningOf(await pass(db, WHOLE.slice(1)), C)).toMatch(/now enters at another.*encapsulatingNodes/);
    db.database.configure(parseSettings({ perPacket: { encapsulatingNodes: [A, B] } }));
    for (let i = 0; i < 3; i++) await pass(db, WHOLE.slice(1));
    expect((await db.nodes())[C]).toEqual([400, 500, 2]);
  });

  test('may be either of two named ways in', async () => {
    const db = cards(new PacketDatabase({ encapsulatingNodes: [A, B] }), dex(0), [[A, 0, 64], [C, 10, 63]]);
    expect((await (await pass(db, [[B, 0, 64], [C, 30, 63]])).nodes())[C]).toEqual([10, 30, 2]);
  });
});

// prettier-ignore
describe('two packets with one sequence number', () => {
  const D = '192.0.2.4';
  const LATER_US = 3e6;
  const noFlowId = ioamOption(4, directExportData({ 1: 1 }));
  const withoutAddresses = (db: PacketDatabase, sender: string, us: number) =>
    db.send([[314, VAR, packetWith(dex(1)).subarray(40)], seenAt(us)], { sender });

  test('and one flow id are told apart by their sources', async () => {
    const db = cards(new PacketDatabase(), dex(1), [[A, 0, 64], [B, 100, 63]], { source: '2001:db8::a' });
    cards(db, dex(1), [[C, LATER_US, 60], [D, LATER_US + 70, 59]], { source: '2001:db8::c' });
    expect(await (await db.after(WAIT_MS)).by('node')).toEqual({ [A]: 0, [B]: 100, [C]: 0, [D]: 70 });
  });

  test('and no flow id are told apart by their ports', async () => {
    const db = cards(new PacketDatabase(), noFlowId, [[A, 0, 64], [B, 100, 63]], { sourcePort: 1 });
    cards(db, noFlowId, [[A, LATER_US, 64], [C, LATER_US + 70, 63]], { sourcePort: 2 });
    expect(await (await db.after(WAIT_MS)).nodes()).toEqual({ [A]: [0, 0, 2], [B]: [100, 100, 1], [C]: [70, 70, 1] });
  });

  test('that nothing tells apart give no delay, and are all counted', async () => {
    const db = cards(new PacketDatabase(), noFlowId, [[A, 0, 64], [B, 100, 63], [A, LATER_US, 64], [C, LATER_US + 70, 63]]);
    expect([await (await db.after(WAIT_MS)).nodes(), db.counts(A)]).toEqual([{}, { postcardsUnmatched: 2 }]);
  });

  test.each([0, 1, 2])('leave out a postcard that fits both, when it comes after %d of them', async (place) => {
    const db = new PacketDatabase({ encapsulatingNodes: [A, C] });
    const steps = [
      () => cards(db, dex(1), [[A, 0, 64], [B, 100, 63]], { source: '2001:db8::a' }),
      () => cards(db, dex(1), [[C, LATER_US, 64]], { source: '2001:db8::c' }),
    ];
    for (const step of steps.toSpliced(place, 0, () => withoutAddresses(db, D, LATER_US + 70))) step();
    expect(await (await db.after(WAIT_MS)).by('node')).toEqual({ [A]: 0, [B]: 100 });
    expect(db.counts(D)).toEqual({ postcardsUnmatched: 1 });
  });

  test('are not seen in one whose postcards hold more or less of its headers', async () => {
    const db = cards(new PacketDatabase({ encapsulatingNodes: [A] }), dex(1), [[A, 0, 64]]);
    db.send([section(packetWith(dex(1), { hopLimit: 63 }).subarray(0, 64)), seenAt(10)], { sender: B });
    withoutAddresses(db, C, 30);
    expect(await (await db.after(WAIT_MS)).by('node')).toEqual({ [A]: 0, [B]: 10, [C]: 30 });
  });

  test('nor in one whose section ends before its last segment', async () => {
    const headers = Buffer.concat([optionsHeader(43, noFlowId), srhWithTlv(17, ['2001:db8::3', '2001:db8::2'], Buffer.of())]);
    const packet = (hopLimit: number) => packetWithHeader(0, headers, { hopLimit, destination: '2001:db8::2' });
    const db = new PacketDatabase().send([section(packet(64)), seenAt(0)]);
    db.send([section(packet(63).subarray(0, 80)), seenAt(10)], { sender: B });
    expect(await (await db.after(WAIT_MS)).by('node')).toEqual({ [A]: 0, [B]: 10 });
  });
});

describe('delay-marked packets', () => {
  test('join by FlowMonID, addresses and period', async () => {
    const db = new PacketDatabase();
    for (const [sender, delayUs] of [
      [B, 20],
      [A, 0],
    ] as const) {
      for (let period = 0; period < 4; period++) {
        const at = period * 1e6 + 999_990;
        report(db, altMarkOption(5, period % 2, 1), { [sender]: at + delayUs * (period + 1) });
        report(db, altMarkOption(5, period % 2, 1), { [sender]: at + 300 + delayUs * 2 }, '2001:db8::2');
        report(db, altMarkOption(5, period % 2, 0), { [sender]: at + 500 + delayUs * 100 });
      }
    }
    expect(await (await db.after(WAIT_MS)).nodes()).toEqual({ [A]: [0, 0, 8], [B]: [20, 80, 8] });
  });

  test('drop the period whose marked packet one node missed', async () => {
    const db = report(new PacketDatabase(), altMarkOption(5, 0, 1), { [A]: 0 });
    report(db, altMarkOption(5, 0, 1), { [B]: 2_000_020 });
    expect(await (await db.after(WAIT_MS)).nodes()).toEqual({});
    expect([db.counts(A), db.counts(B)]).toEqual([{ postcardsUnmatched: 1 }, { postcardsUnmatched: 1 }]);
  });

  test('give no number if the period is set too long to tell them apart', async () => {
    const send = (db: PacketDatabase) => {
      report(db, altMarkOption(5, 0, 1), { [A]: 0 });
      return report(db, altMarkOption(5, 0, 1), { [A]: 200_000, [B]: 200_020 }).after(WAIT_MS);
    };
    expect(await (await send(new PacketDatabase())).nodes()).toEqual({});
    const db = await send(new PacketDatabase({ altMark: { period: '100ms' } }));
    expect((await db.nodes())[B]).toEqual([20, 20, 1]);
  });
});

test('the postcards of files all join, however many flows they are of', async () => {
  const db = new TestDatabase({}, true);
  for (const [sender, us] of [
    [A, 0],
    [B, 100],
  ] as const) {
    const packet = Buffer.from(packetWith(dex(1, 0x7eadbeef), { hopLimit: HOP_LIMITS[sender] }));
    const flowIdAt = packet.indexOf('7eadbeef', 0, 'hex');
    for (let first = 0; first < 63_000; first += 300) {
      const records = Array.from({ length: 300 }, (_, i) => {
        packet.writeUInt32BE(first + i, flowIdAt);
        return [section(Buffer.from(packet)), seenAt(us)];
      });
      db.sendAll(records, { sender });
    }
  }
  db.database.finish();
  expect(await db.by('node', {}, 'packets')).toEqual({ [A]: 63_000, [B]: 63_000 });
});
