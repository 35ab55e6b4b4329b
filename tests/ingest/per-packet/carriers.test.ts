import { createSocket } from 'node:dgram';
import { setTimeout as sleep } from 'node:timers/promises';
import { Collector } from '../../../src/collector/collector';
import { encodeDataSet, encodeMessage, encodeTemplateSet, field } from '../../../src/ipfix/encoder';
import { checkSettings, parseSettings, type SettingsInput } from '../../../src/model/settings';
import { VAR, type Cell } from '../../support/database';
import {
  directExportData,
  edgeToEdgeData,
  entryOf,
  ioamOption,
  ntpTime,
  packetWith,
  traceData,
  traceOption,
  traceType,
  USUAL_TYPE,
} from '../../support/ioam';
import { ethernet, ip } from '../../support/pcap';
import { A, B, NOW, PacketDatabase, path, section, seenAt, STAMPS } from './harness';

const entries = path([0, 22]);
const packet = packetWith(traceOption(entries));
const TRACED = { 1: [0, 0, 1], 2: [22, 22, 1] };

test.each<[string, Cell[]]>([
  ['313', [section(packet)]],
  ['313 of fixed length', [[313, 200, Buffer.concat([packet], 200)]]],
  ['313 beside address fields', [[27, 16, '2001:db8::1'], section(packet)]],
  ['313, in a tunnel', [section(ip(41, packet))]],
  ['314', [[314, VAR, packet.subarray(40)]]],
  [
    '314 with its next header',
    [
      [193, 1, 0],
      [314, VAR, packet.subarray(40)],
    ],
  ],
  ['315', [[315, VAR, ethernet(packet, { vlans: [7] })]]],
])('a trace is read from element %s', async (_, cells) => {
  expect(await new PacketDatabase().send(cells).nodes()).toEqual(TRACED);
});

test('a payload that is said to be UDP is not searched', async () => {
  const db = new PacketDatabase().send([
    [193, 1, 17],
    [314, VAR, packet.subarray(40)],
  ]);
  expect([await db.nodes(), db.stats().recordsWithoutDelay]).toEqual([{}, 1]);
});

describe('raw export', () => {
  const enterprise = 32_473;
  const rawExport = {
    enterprise,
    ioamEncapsulationType: 2,
    ioamPreallocatedTraceData: 3,
    ioamIncrementalTraceData: 4,
    ioamE2EData: 5,
    ioamDirectExportData: 7,
    ipHeaderPacketSectionWithPadding: 8,
    ethernetFrameSection: 9,
  };
  const raw = (id: number, value: Uint8Array): Cell => [id, VAR, value, enterprise];
  const encapsulated = (type: number): Cell => [2, 1, type, enterprise];

  test.each<[string, Cell[]]>([
    ['a pre-allocated trace', [raw(3, traceData(entries, { remainingWords: 4 })), raw(4, Buffer.of())]],
    ['an incremental trace', [raw(4, traceData(entries, { remainingWords: 4, incremental: true }))]],
    ['an IPv6 option and what follows it', [encapsulated(2), raw(3, packet.subarray(44))]],
    ['a padded IP section', [raw(8, Buffer.concat([packet], 200))]],
    ['a padded frame', [raw(9, Buffer.concat([ethernet(packet)], 200))]],
  ])('of %s is read once its number is set', async (_, cells) => {
    expect(await new PacketDatabase().send(cells).nodes()).toEqual({});
    expect(await new PacketDatabase({ rawExport }).send(cells).nodes()).toEqual(TRACED);
  });

  test('in another encapsulation is counted, not guessed at', () => {
    const db = new PacketDatabase({ rawExport }).send([encapsulated(6), raw(3, traceData(entries))]);
    expect(db.counts()).toEqual({ optionsMalformed: 1 });
  });

  test('of Edge-to-Edge data', async () => {
    const db = new PacketDatabase({ rawExport }).send([raw(5, edgeToEdgeData(STAMPS.posix(1))), seenAt(23)]);
    expect(await db.nodes()).toEqual({ [A]: [22, 22, 1] });
  });

  test("of postcards takes each node's id, time and interfaces from its own entry", async () => {
    const db = new PacketDatabase({ rawExport, encapsulatingNodes: [1] });
    entries.forEach((entry, i) => {
      const data = Buffer.concat([directExportData({ 0: 1, 1: 1 }), entryOf(USUAL_TYPE, entry)]);
      db.send([raw(7, data)], { sender: [A, B][i] });
    });
    expect(await (await db.after(10_000)).nodes()).toEqual(TRACED);
    expect(await db.by('egressInterface')).toEqual({ 12: 0, 22: 22 });
  });

  test('of a postcard with UTC seconds read as TAI gives no 37 s to a node that sends its time as element 325', async () => {
    const db = new PacketDatabase({ rawExport, encapsulatingNodes: [1], namespaces: [{ id: 0, timestamps: 'ptp' }] });
    const option = directExportData({ 0: 1, 1: 1 });
    db.send([raw(7, Buffer.concat([option, entryOf(USUAL_TYPE, { id: 1, stamp: [NOW, 5e8] })]))]);
    db.send([raw(7, option), seenAt(500_022)], { sender: B });
    expect(await (await db.after(10_000)).nodes()).toEqual({ 1: [0, 0, 1] });
    expect(db.stats(B).lastUnmatched).toBe('offset');
  });

  test('of a postcard with the On-Path Delay field needs no join', async () => {
    const type = traceType(0, 12);
    const data = Buffer.concat([directExportData({}, { type }), entryOf(type, { id: 3, undefinedFields: { 12: 42 } })]);
    const db = new PacketDatabase({ rawExport, onPathDelayBit: 12 }).send([raw(7, data)]);
    expect(await db.nodes()).toEqual({ 3: [42, 42, 1] });
  });
});

describe("the University of Liège's records", () => {
  const record = (id: Cell, us: number, ...more: Cell[]): Cell[] =>
    [[0, 2, 0], id, [5, 4, NOW], [6, 4, us], ...more].map(
      ([element, length, value]) => [element, length, value, 10_383] as Cell,
    );

  test('have little-endian wide ids', async () => {
    const wide = (low: number): Cell => [9, 7, Buffer.of(low, 0, 0, 0, 1, 0, 0)];
    const db = new PacketDatabase().sendAll([record(wide(2), 30), record(wide(1), 8)]);
    expect(await db.nodes()).toEqual({ 4294967297: [0, 0, 1], 4294967298: [22, 22, 1] });
  });

  test('are postcards if they have a sequence number, whose origin a hop limit or the settings must tell', async () => {
    const join = async (db: PacketDatabase, hopLimit: (value: number) => Cell[] = () => []) => {
      db.send(record([2, 3, Buffer.of(2, 0, 0)], 30, [15, 4, 1], [16, 4, 1], ...hopLimit(62)), { sender: B });
      db.send(record([2, 3, Buffer.of(1, 0, 0)], 8, [15, 4, 1], [16, 4, 1], ...hopLimit(63)));
      return (await db.after(10_000)).nodes();
    };
    expect(await join(new PacketDatabase(), (value) => [[1, 1, value]])).toEqual(TRACED);
    expect(await join(new PacketDatabase({ encapsulatingNodes: [1] }))).toEqual(TRACED);
    expect(await join(new PacketDatabase())).toEqual({});
  });
});

test.each([
  [{ onPathDelayBit: 4 }, 'perPacket.onPathDelayBit'],
  [{ dexTimestamp: { secondsBit: 2 } }, 'perPacket.dexTimestamp.fractionBit'],
  [{ namespaces: [{ id: 1, timestamps: 'tai' }] }, 'perPacket.namespaces[0].timestamps'],
  [{ namespaces: [{ id: 1 }, { id: 1 }] }, 'perPacket.namespaces[1].id'],
  [{ encapsulatingNodes: ['R0'] }, 'perPacket.encapsulatingNodes[0]'],
  [{ postcardWait: '1h' }, 'perPacket.postcardWait'],
  [{ rawExport: { ioamE2EData: 1, ioamDirectExportData: 1 } }, 'perPacket.rawExport.ioamDirectExportData'],
])('the setting %j is refused', (perPacket, setting) => {
  expect(checkSettings({ perPacket }).map((problem) => problem.path)).toEqual([setting]);
});

/** An exporter's status, once a collector has these sections from it. */
async function statusAfter(packets: Uint8Array[], settings: SettingsInput = {}, times: Uint8Array[] = []) {
  const collector = new Collector(parseSettings({ ...settings, listen: { udp: '127.0.0.1:0' } }), {
    log() {},
    now: () => NOW * 1000,
  });
  await collector.start();
  const socket = createSocket('udp4');
  try {
    const template = { id: 256, fields: [field(313, VAR), ...times.map(() => field(325, 8))] };
    const records = packets.map((each) => [each, ...times]);
    const message = encodeMessage({ exportSeconds: NOW }, [
      encodeTemplateSet(template),
      encodeDataSet(template, records),
    ]);
    socket.send(message, Number((await collector.status()).listeners[0].address.split(':')[1]), '127.0.0.1');
    while ((await collector.status()).records === 0) await sleep(10);
    return (await collector.status()).exporters[0];
  } finally {
    socket.close();
    await collector.stop();
  }
}

test('the status says why packets gave no delay, and does not ask for delay elements', async () => {
  const { problems, perPacket } = await statusAfter([
    packet.subarray(0, 80),
    packetWith(traceOption(path([5000, 5022], STAMPS.ptp))),
    packetWith(ioamOption(3, edgeToEdgeData(STAMPS.posix(1)))),
  ]);
  expect(problems.map(({ code }) => code)).toEqual(['cutSections', 'timestampFormat', 'noObservationTime']);
  expect(problems[1].message).toContain('namespace 0 are not in the posix format');
  expect(perPacket).toMatchObject({ optionsCut: 1, formatRuledOut: 1, observationTimeMissing: 1 });
});

test.each([
  ['10s', []],
  ['5m', [{ code: 'slowExport', mend: expect.stringContaining('postcardWait') }]],
])('the status of postcards that wait for %s, against an alert window of 2m', async (postcardWait, problems) => {
  const postcard = packetWith(ioamOption(4, directExportData({ 0: 1, 1: 1 })));
  const status = await statusAfter([postcard], { alertWindow: '2m', perPacket: { postcardWait } }, [ntpTime(NOW, 0)]);
  expect(status).toMatchObject({ problems, delayRecords: 0 });
});
