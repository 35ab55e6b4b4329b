import { VAR } from '../../support/database';
import {
  altMarkTlv,
  directExportData,
  edgeToEdgeData,
  ioamOption,
  ntpTime,
  optionsHeader,
  packetWith,
  packetWithHeader,
  srhWithTlv,
  traceOption,
  type Stamp,
} from '../../support/ioam';
import { A, NOW, PacketDatabase, path, section, seenAt, STAMPS } from './harness';

const edgeToEdge = (stamp: Stamp, sequenceBits = 0) =>
  section(packetWithHeader(60, optionsHeader(17, ioamOption(3, edgeToEdgeData(stamp, { sequenceBits })))));
const measured = (us: number) => ({ [A]: [us, us, 1] });

describe('Edge-to-Edge', () => {
  test.each([
    ['posix', 0],
    ['ptp', 32],
    ['ntp', 64],
  ] as const)('in %s, after %d bits of sequence number, across a second boundary', async (timestamps, sequenceBits) => {
    const db = new PacketDatabase({ namespaces: [{ id: 0, timestamps }] });
    db.send([edgeToEdge(STAMPS[timestamps](999_980), sequenceBits), seenAt(1_000_102)]);
    expect(await db.nodes()).toEqual(measured(122));
  });

  test('takes the time in microseconds, whose last 11 bits mean nothing', async () => {
    const time = ntpTime(NOW, 123_456_000);
    time.writeUInt16BE(time.readUInt16BE(6) & ~0x7ff, 6);
    const db = new PacketDatabase().send([edgeToEdge(STAMPS.posix(123_400)), [324, 8, time]]);
    expect(await db.nodes()).toEqual(measured(56));
  });

  test('takes no coarser time', async () => {
    const db = new PacketDatabase().send([edgeToEdge(STAMPS.posix(0)), [323, 8, NOW * 1000 + 5]]);
    expect([await db.nodes(), db.counts()]).toEqual([{}, { observationTimeMissing: 1 }]);
  });

  test('nanoseconds with UTC seconds need taiOffset 0, and never read as 37 s of delay', async () => {
    const record = [edgeToEdge([NOW, 500_000_000]), seenAt(500_040)];
    const wrong = new PacketDatabase({ namespaces: [{ id: 0, timestamps: 'ptp' }] }).send(record);
    expect([await wrong.nodes(), wrong.stats().lastRuledOut]).toEqual([{}, expect.stringContaining('taiOffset')]);
    const right = new PacketDatabase({ namespaces: [{ id: 0, timestamps: 'ptp', taiOffset: 0 }] }).send(record);
    expect(await right.nodes()).toEqual(measured(40));
  });

  test('a time before the timestamp is a clock fault', async () => {
    const db = new PacketDatabase().send([edgeToEdge(STAMPS.posix(50)), seenAt(40)]);
    expect(await db.total()).toMatchObject({ clockFaults: 1, packets: 0, max: null });
  });

  test('gives way to a trace in the same packet', async () => {
    const packet = packetWith([ioamOption(3, edgeToEdgeData(STAMPS.posix(0))), traceOption(path([0, 9]))]);
    const db = new PacketDatabase().send([section(packet), seenAt(9)]);
    expect(Object.keys(await db.nodes())).toEqual(['1', '2']);
  });
});

describe('the Direct Export timestamp', () => {
  const [seconds, fraction] = STAMPS.posix(100);
  const record = (extensions: Record<number, number>) => [
    section(packetWith(ioamOption(4, directExportData(extensions)))),
    seenAt(142),
  ];

  test('is not read until its bits are set, since RFC 9630 gave them another meaning', async () => {
    const db = new PacketDatabase().send(record({ 2: seconds, 3: fraction }));
    expect([await db.nodes(), db.counts()]).toEqual([{}, { fieldsMissing: 1 }]);
  });

  test('is found behind known and unknown extensions', async () => {
    const db = new PacketDatabase({ dexTimestamp: { secondsBit: 4, fractionBit: 6 } });
    db.send(record({ 0: 9, 1: 9, 2: 9, 4: seconds, 5: 9, 6: fraction }));
    expect(await db.nodes()).toEqual(measured(42));
  });
});

describe("RFC 9947's timestamp", () => {
  const marked = (tlv: Uint8Array) => section(packetWithHeader(43, srhWithTlv(17, ['2001:db8::3'], tlv)));
  const database = (taiOffset = 0) => new PacketDatabase({ altMark: { tlvType: 124, taiOffset } });
  const stamp: Stamp = [NOW % 65_536, 100_000];

  test('is read only from the TLV type that is set', async () => {
    expect(await new PacketDatabase().send([marked(altMarkTlv(stamp)), seenAt(122)]).nodes()).toEqual({});
    const db = database().send([marked(altMarkTlv(stamp, { type: 125 })), seenAt(500)]);
    expect(await db.send([marked(altMarkTlv(stamp)), seenAt(122)]).nodes()).toEqual(measured(22));
  });

  test('is counted where its type is not the one set', () => {
    for (const db of [new PacketDatabase(), database()])
      expect(db.send([marked(altMarkTlv(stamp, { type: 125 })), seenAt(122)]).counts()).toEqual({ tlvTypeNotSet: 1 });
  });

  test('is counted as cut wherever a sample ends before it, if it is expected and the SRH has room for it', () => {
    const segments = [1, 2, 3, 4, 5].map((n) => `2001:db8::${n}`);
    const sample = (tlv: Uint8Array, length: number) => [
      section(packetWithHeader(43, srhWithTlv(17, segments, tlv)).subarray(0, length)),
      seenAt(122),
    ];
    for (const length of [48, 100, 128, 129, 140])
      expect(
        database()
          .send(sample(altMarkTlv(stamp), length))
          .counts(),
      ).toEqual({ optionsCut: 1 });
    expect(new PacketDatabase().send(sample(altMarkTlv(stamp), 128)).counts()).toEqual({});
    expect(database().send(sample(Buffer.of(), 100)).counts()).toEqual({});
  });

  test('survives the wrap of its 16-bit seconds, in both directions', async () => {
    const wrap = Math.ceil(NOW / 65_536) * 65_536;
    const db = database();
    db.nowMs = wrap * 1000;
    db.send([marked(altMarkTlv([65_535, 999_990_000])), [325, 8, ntpTime(wrap, 12_500)]]);
    db.send([marked(altMarkTlv([0, 1000])), [325, 8, ntpTime(wrap - 1, 999_999_000)]]);
    expect(await db.total()).toMatchObject({ max: 22.5, packets: 1, clockFaults: 1 });
  });

  test('may be in TAI', async () => {
    const db = database(37).send([marked(altMarkTlv([(NOW + 37) % 65_536, 100_000])), seenAt(122)]);
    expect(await db.nodes()).toEqual(measured(22));
  });

  test('in UTC never reads as 37 s of delay', async () => {
    const db = database(37).send([marked(altMarkTlv(stamp)), seenAt(122)]);
    expect([await db.nodes(), db.counts()]).toEqual([{}, { formatRuledOut: 1 }]);
    expect(db.stats().lastRuledOut).toContain('altMark.taiOffset');
  });

  test('does not count in a later fragment, or with too many nanoseconds', async () => {
    const db = database().send([marked(altMarkTlv(stamp, { laterFragment: 1 })), seenAt(122)]);
    db.send([marked(altMarkTlv([stamp[0], 1e9])), seenAt(122)]);
    expect([await db.nodes(), db.counts()]).toEqual([{}, { optionsMalformed: 1 }]);
  });

  test('is read from an SRH section', async () => {
    const db = database().send([[499, VAR, srhWithTlv(17, ['2001:db8::3'], altMarkTlv(stamp))], seenAt(122)]);
    expect(await db.nodes()).toEqual(measured(22));
  });
});
