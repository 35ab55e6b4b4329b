import fc from 'fast-check';
import { packetOf, VAR } from '../../support/database';
import { ALL_ONES, ioamOption, packetWith, traceData, traceOption, traceType, type Entry } from '../../support/ioam';
import { A, B, C, NOW, PacketDatabase, path, section, STAMPS } from './harness';

const once = (us: number) => [us, us, 1];

describe.each(['posix', 'ptp', 'ntp'] as const)('%s timestamps', (timestamps) => {
  const database = () => new PacketDatabase({ namespaces: [{ id: 7, timestamps }] });

  test('give each delay across a second boundary', async () => {
    const db = database().trace(path([999_990, 999_999, 1_000_012, 3_000_000], STAMPS[timestamps]), { namespace: 7 });
    expect(await db.nodes()).toEqual({ 1: once(0), 2: once(9), 3: once(22), 4: once(2_000_010) });
  });

  test('give each delay where the 32-bit seconds wrap', async () => {
    const entries = path([999_990, 1_000_012], STAMPS[timestamps]);
    [entries[0].stamp![0], entries[1].stamp![0]] = [2 ** 31 - 1, 2 ** 31];
    expect(await database().trace(entries, { namespace: 7 }).nodes()).toEqual({ 1: once(0), 2: once(22) });
  });
});

test('nanoseconds are kept, and the format belongs to its namespace alone', async () => {
  const db = new PacketDatabase({ namespaces: [{ id: 7, timestamps: 'ptp' }] });
  db.trace(path([5, 5.25], STAMPS.ptp), { namespace: 7 }).trace(path([5, 8]));
  expect((await db.nodes())[2]).toEqual([0.25, 3, 2]);
});

describe('a format that the values rule out', () => {
  test.each([
    ['posix', 'ptp', '10^6'],
    ['posix', 'ntp', '1900'],
    ['ptp', 'ntp', '1900'],
    ['ntp', 'posix', '1970'],
    ['ntp', 'ptp', '1970'],
  ] as const)('%s set and %s sent gives no number, and says why', async (timestamps, sent, cause) => {
    const db = new PacketDatabase({ namespaces: [{ id: 0, timestamps }] }).trace(path([5000, 5020], STAMPS[sent]));
    expect(await db.nodes()).toEqual({});
    expect(db.counts()).toEqual({ formatRuledOut: 1 });
    expect(db.stats().lastRuledOut).toContain(cause);
  });

  test('is not believed for the rare packet that fits it', async () => {
    const db = new PacketDatabase().trace(path([5000, 5020], STAMPS.ptp)).trace(path([10, 30], STAMPS.ptp));
    expect([await db.nodes(), db.counts()]).toEqual([{}, { formatRuledOut: 2 }]);
  });

  test('is ptp, once the fractions stay below 10^6 into another second', async () => {
    const db = new PacketDatabase({ namespaces: [{ id: 0, timestamps: 'ptp' }] });
    db.trace(path([999_990, 1_000_010])).trace(path([2_500_000, 2_500_020]));
    expect([await db.nodes(), db.counts()]).toEqual([{}, { formatRuledOut: 2 }]);
    expect(db.stats().lastRuledOut).toContain('stay below 10^6');
  });

  test('is not ptp for packets early in each second, if others have shown nanoseconds', async () => {
    const db = new PacketDatabase({ namespaces: [{ id: 0, timestamps: 'ptp' }] });
    for (const us of [5000, 1e6, 2e6, 3e6]) db.trace(path([us, us + 20], STAMPS.ptp));
    expect((await db.nodes())[2]).toEqual([20, 20, 4]);
  });

  test('is not given up for one damaged packet', async () => {
    const db = new PacketDatabase().trace(path([1, 2])).trace(path([5000, 5020], STAMPS.ptp));
    expect((await db.trace(path([3, 5])).nodes())[2]).toEqual([1, 2, 2]);
  });
});

test('every combination of fields, in both kinds of trace, gives the same delays', async () => {
  const anyBits = fc.subarray([1, 4, 5, 6, 7, 9, 10, 11, 12, 13, 17, 21, 22, 23], { maxLength: 9 });
  const idBits = fc.constantFrom([0], [8], [0, 8]);
  const db = new PacketDatabase();
  let packets = 0;
  const property = fc.property(anyBits, idBits, fc.boolean(), fc.nat(3), (other, ids, incremental, spare) => {
    const start = packets++ * 100;
    const entries = path([start, start + 7, start + 30]).map((entry, i) => ({
      ...entry,
      wideId: BigInt(i + 1),
      snapshotWords: (i + spare) % 3,
    }));
    db.trace(entries, { type: traceType(2, 3, ...ids, ...other), incremental, remainingWords: spare });
  });
  fc.assert(property, { seed: 9197, numRuns: 300 });
  expect(await db.nodes()).toEqual({ 1: [0, 0, 300], 2: [7, 7, 300], 3: [30, 30, 300] });
});

test('a node has its own interfaces, the packet its addresses, and the exporter keeps its next hop', async () => {
  const db = new PacketDatabase({}, { nodes: [{ ioamId: 1, name: 'edge' }] });
  db.send([section(packetWith(traceOption(path([0])))), [14, 4, 99], [15, 4, '192.0.2.77']]);
  const expected = {
    node: 'edge',
    exporter: A,
    ingressInterface: '11',
    egressInterface: '12',
    sourceAddress: '2001:db8::1',
    destinationPort: '5000',
    nextHop: '(none)',
  };
  for (const [name, value] of Object.entries(expected)) expect(await db.labels(name)).toEqual({ [name]: value });
});

test('wide ids keep all 56 bits, and stand in where the short ones are unfilled', async () => {
  const wideId = 2n ** 56n - 2n;
  const entry: Entry = { wideId, wideInterfaces: [70_000, 4_000_000_000], stamp: [NOW, 1] };
  const db = new PacketDatabase().trace([entry], { type: traceType(0, 1, 2, 3, 8, 9) });
  expect(await db.labels('node', 'egressInterface')).toEqual({ node: String(wideId), egressInterface: '4000000000' });
});

test('a node that left its time or its id unfilled is passed over', async () => {
  const entries = path([0, 10, 20, 35]);
  entries[1].stamp = [NOW, ALL_ONES];
  entries[2].id = ALL_ONES;
  const db = new PacketDatabase().trace(entries);
  expect(await db.nodes()).toEqual({ 1: once(0), 4: once(35) });
  expect(await db.hops()).toEqual([['1', '4', 35, 35]]);
});

test.each([
  ['no time at the first node', [{ id: 1 }, ...path([0, 10, 20]).slice(1)], traceType(0, 2, 3)],
  ['only seconds', path([0, 10]), traceType(0, 2)],
  ['only fractions', path([0, 10]), traceType(0, 3)],
  ['no node ids', path([0, 10]), traceType(2, 3)],
  ['no entries', [], traceType(0, 2, 3)],
])('a trace with %s gives no delay', async (_, entries, type) => {
  const db = new PacketDatabase().trace(entries, { type });
  expect([await db.nodes(), db.counts()]).toEqual([{}, { fieldsMissing: 1 }]);
});

test('wherever a section is cut and padded with zeros, the delays are right or absent', async () => {
  const packet = Buffer.from(packetWith(traceOption(path([500_001, 500_011, 500_021]))));
  const optionEnd = 40 + 16 + 3 * 16;
  for (let cut = 40; cut <= packet.length; cut++) {
    const db = new PacketDatabase().send([[313, 160, Buffer.concat([packet.subarray(0, cut)], 160)]]);
    expect([cut, await db.nodes()]).toEqual([cut, cut < optionEnd ? {} : { 1: once(0), 2: once(10), 3: once(20) }]);
  }
});

test.each([
  ['every node', [0, 1, 2, 3]],
  ['only some nodes', [0, 1, 3]],
])('a trace within one of %s goes on from it, whichever comes first in the packet', async (_, written) => {
  const entries = path([0, 1000, 1010, 1025]);
  const outer = traceOption(entries.filter((_, i) => written.includes(i)));
  const inner = traceOption(entries.slice(1), { namespace: 2 });
  for (const options of [
    [outer, inner],
    [inner, outer],
  ]) {
    const db = new PacketDatabase().send([section(packetWith(options))]);
    expect(await db.nodes()).toEqual({ 1: once(0), 2: once(1000), 3: once(1010), 4: once(1025) });
  }
});

test("a trace within another gives no delay where that one does not tell its first node's", async () => {
  const entries = path([0, 1000, 1010, 1025]);
  const inner = traceOption(entries.slice(1, 3), { namespace: 2 });
  const withoutTime = traceOption([entries[0], { id: 2 }, entries[3]]);
  const inWrongFormat = traceOption(path([5000, 6000], STAMPS.ptp));
  const nodesBeside = (outer: Uint8Array) => new PacketDatabase().send([section(packetWith([inner, outer]))]).nodes();
  expect([await nodesBeside(withoutTime), await nodesBeside(inWrongFormat)]).toEqual([
    { 1: once(0), 4: once(1025) },
    {},
  ]);
});

test('wherever a section is cut, the delays are right or absent', async () => {
  const packet = packetWith(traceOption(path([0, 10, 20, 35])));
  const optionEnd = 40 + 16 + 4 * 16;
  const db = new PacketDatabase();
  for (let length = 1; length < optionEnd; length++) {
    db.send([section(packet.subarray(0, length))]);
    const padded = Buffer.concat([packet.subarray(0, length)], 200);
    db.send([section(padded), [410, 2, length]]);
  }
  expect(await db.nodes()).toEqual({});
  expect(db.counts()).toEqual({ optionsCut: 2 * (optionEnd - 46) });
  expect((await db.send([section(packet.subarray(0, optionEnd))]).nodes())[4]).toEqual(once(35));
});

test.each([
  ['a NodeLen that disagrees with the type', (data: Buffer) => data.fill(3 << 3, 2, 3)],
  ['more unused room than there is', (data: Buffer) => data.fill(100, 3, 4)],
  ['a part of an entry', (data: Buffer) => data.subarray(0, -4)],
  ['no fields', (data: Buffer) => data.fill(0, 2, 8)],
])('a trace with %s is malformed', async (_, damage) => {
  const db = new PacketDatabase().send([section(packetWith(ioamOption(0, damage(traceData(path([0, 10]))))))]);
  expect([await db.nodes(), db.counts()]).toEqual([{}, { optionsMalformed: 1 }]);
});

test('a delay below zero is a clock fault, while a hop keeps its sign', async () => {
  const db = new PacketDatabase().trace(path([100, 95, 130, 120]));
  expect(await db.by('node', {}, 'max')).toMatchObject({ 1: 0, 2: null, 3: 30, 4: 20 });
  expect([(await db.total()).clockFaults, db.stats().clockFaults]).toEqual([1, 1]);
  expect((await db.hops()).map(([, , min]) => min)).toEqual([-5, 35, -10]);
});

test("hops have their own extremes, in the trace's order", async () => {
  const renumbered = (times: number[]) => path(times).map((entry, i) => ({ ...entry, id: [9, 2, 5][i], hopLimit: 1 }));
  const db = new PacketDatabase().trace(renumbered([0, 900, 903])).trace(renumbered([1000, 1010, 1050]));
  expect(await db.hops()).toEqual([
    ['2', '5', 3, 40],
    ['9', '2', 10, 900],
  ]);
});

describe('the On-Path Delay field', () => {
  const entries = [4, 26, ALL_ONES, 70].map((us, i) => ({ id: i + 1, undefinedFields: { 12: 999, 14: us } }));
  const options = { type: traceType(0, 12, 14) };

  test('is not read until its bit is set', async () => {
    const db = new PacketDatabase().trace(entries, options);
    expect([await db.nodes(), db.counts()]).toEqual([{}, { fieldsMissing: 1 }]);
  });

  test('is cumulative, and what comes before the first node is a hop from the entry', async () => {
    const db = new PacketDatabase({ onPathDelayBit: 14 }).trace(entries, options).trace(entries, options);
    expect(await db.nodes()).toEqual({ 1: [4, 4, 2], 2: [26, 26, 2], 4: [70, 70, 2] });
    expect(await db.hops()).toEqual([
      ['(entry)', '1', 4, 4],
      ['1', '2', 22, 22],
      ['2', '4', 44, 44],
    ]);
  });
});

test('a record with delay elements is not also measured by its packet section', async () => {
  const db = new PacketDatabase().send([...packetOf(5), [313, VAR, packetWith(traceOption(path([0, 9])))]]);
  expect(await db.nodes()).toEqual({ [A]: once(5) });
});

describe('a packet counts once at each node', () => {
  const packetsByNode = (db: PacketDatabase) => db.by('node', {}, 'packets');

  test('whichever nodes export it, in any order, also among packets with equal timestamps', async () => {
    const reports = [A, B, C].flatMap((sender, i) => [0, 1].map(() => ({ sender, length: i + 2 })));
    const db = new PacketDatabase();
    let start = 0;
    const property = fc.property(fc.shuffledSubarray(reports, { minLength: reports.length }), (order) => {
      const entries = path([0, 5, 12, 20].map((us) => start + us));
      start += 100;
      for (const { sender, length } of order) db.trace(entries.slice(0, length), { sender });
    });
    fc.assert(property, { seed: 9486, numRuns: 100 });
    expect(await packetsByNode(db)).toEqual({ 1: 200, 2: 200, 3: 200, 4: 200 });
    const hops = await db.database.query({ kind: 'hops', from: 0, metrics: ['mean'] });
    expect(hops).toMatchObject({ rows: [8, 7, 5].map((mean) => ({ mean, packets: 200 })) });
  });

  test('when one node exports it on the way in and on the way out', async () => {
    const db = new PacketDatabase().trace(path([0, 5])).trace(path([0, 5, 12]));
    expect(await packetsByNode(db)).toEqual({ 1: 1, 2: 1, 3: 1 });
  });

  test.each([61, 10, 14])('when one node exports the same trace twice, and element %i differs', async (id) => {
    const db = new PacketDatabase();
    for (const value of [0, 1]) db.send([section(packetWith(traceOption(path([0, 5])))), [id, 1, value]]);
    expect(await packetsByNode(db)).toEqual({ 1: 1, 2: 1 });
  });

  test('when it has two traces', async () => {
    const options = [traceOption(path([0, 5])), traceOption(path([0, 5, 9]), { namespace: 2 })];
    expect(await packetsByNode(new PacketDatabase().send([section(packetWith(options))]))).toEqual({
      1: 1,
      2: 1,
      3: 1,
    });
  });

  test('but packets that entered together count apart if their flows or their later times differ', async () => {
    const db = new PacketDatabase().trace(path([0, 5]), { sender: A }).trace(path([0, 6]), { sender: B });
    db.trace(path([0, 5]), { sender: C, sourcePort: 7 });
    expect(await packetsByNode(db)).toEqual({ 1: 3, 2: 3 });
  });

  test('for two minutes', async () => {
    const db = await new PacketDatabase().trace(path([0, 5])).after(1000);
    (await db.after(100_000)).trace(path([0, 5]), { sender: B });
    expect(db.counts(B)).toEqual({ tracesRepeated: 1 });
    (await db.after(30_000)).trace(path([0, 5]), { sender: C });
    expect(db.counts(C)).toEqual({ packetsMeasured: 1 });
  });
});
