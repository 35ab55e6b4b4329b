import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runCli } from '../support/cli';
import { TestDatabase, type Cell } from '../support/database';
import { describeShared, shared } from '../support/files';

const VALUES = [36, 22, 74, 183];
const EXPECTED = { min: 22, max: 74, sum: 183, packets: 5 };
const record = (enterprise: number, ids: number[], lengths: number[], values = VALUES): Cell[] => [
  [2, 8, 5],
  ...ids.map((id, i): Cell => [id, lengths[i], values[i], enterprise]),
];
const fluvia = (lengths = [4, 4, 4, 4]) => record(0, [521, 523, 525, 527], lengths);
const vpp = (values = VALUES) => record(0, [600, 601, 602, 603], [4, 4, 4, 8], values);
const nodeWith = (settings: object) => new TestDatabase({ nodes: [{ address: '192.0.2.1', ...settings }] });

test.each([
  ['huawei', [...record(2011, [521, 523, 525, 527], [2, 2, 2, 4]), [526, 4, 74_000, 2011] as Cell]],
  ['fluvia', fluvia()],
  ['fluvia-2023', record(29319, [521, 523, 525, 527], [2, 2, 2, 4])],
  ['vpp', vpp()],
  // Here 601 and 603 are nanosecond twins, which the later numbering would read as minimum and sum.
  ['vpp-early', record(0, [600, 602, 604, 606, 601, 603], [4, 4, 4, 8, 4, 8], [...VALUES, 36_600, 22_000])],
])('%s is recognised from ids and lengths', async (name, cells) => {
  const db = new TestDatabase().send(cells);
  expect(await db.total()).toMatchObject(EXPECTED);
  expect([...db.stats().numberings]).toEqual([name]);
});

test.each([
  ["Fluvia's ids at other lengths", fluvia([4, 4, 4, 2])],
  ["only some of Fluvia's ids", fluvia().slice(0, 4)],
  ["Huawei's unexplained 701 to 704", record(2011, [701, 702, 703, 704], [4, 4, 4, 8])],
  ['530 to 533 of some enterprise', record(9, [530, 531, 532, 533], [4, 4, 4, 8])],
])('%s carry no delay', async (_, cells) => {
  const db = new TestDatabase().send(cells);
  expect(await db.total()).toBeUndefined();
  expect(db.stats()).toMatchObject({ records: 1, recordsWithoutDelay: 1 });
});

describe("VPP's faults", () => {
  test('a negative delay just under 4,294,967 µs is a clock fault', async () => {
    const total = await new TestDatabase().send(vpp([40, 22, 4_294_900, 200])).total();
    expect(total).toMatchObject({ max: null, clockFaults: 1 });
  });

  test('an enormous sum gives way to the mean', async () => {
    const total = await new TestDatabase().send(vpp([36, 22, 74, 18_446_744_073_709_000])).total();
    expect(total).toMatchObject({ sum: 180 });
  });

  test('a minimum that was never set is unknown, and a flow without timestamps has no delay', async () => {
    const total = await new TestDatabase().send(vpp([36, 0, 74, 180])).send(vpp([0, 0, 0, 0])).total(); // prettier-ignore
    expect(total).toMatchObject({ min: null, max: 74, mean: 36, records: 1 });
  });
});

describe("a node's settings", () => {
  test('force a numbering at any lengths', async () => {
    expect(await nodeWith({ numbering: 'fluvia' }).send(fluvia([2, 2, 2, 8])).total()).toMatchObject(EXPECTED); // prettier-ignore
  });

  test('forbid one for that node alone, also behind a relay', async () => {
    const db = nodeWith({ forbidNumberings: ['fluvia'] });
    db.send(fluvia()).send(fluvia(), { sender: '192.0.2.2' });
    const relayed = ['192.0.2.1', '192.0.2.3'].map((address): Cell[] => [[130, 4, address], ...fluvia()]);
    db.sendAll(relayed, { sender: '192.0.2.9' });
    expect(await db.by('node')).toEqual({ '192.0.2.2': 74, '192.0.2.3': 74 });
  });

  test('map any element, with its unit', async () => {
    const db = nodeWith({
      delayElements: [
        { enterprise: 2011, id: 702, statistic: 'min', unit: 'ns' },
        { enterprise: 2011, id: 703, statistic: 'max', unit: 'ms' },
        { enterprise: 2011, id: 704, statistic: 'sum', unit: 'ns' },
      ],
    });
    db.send(record(2011, [702, 703, 704], [4, 4, 8], [1500, 2, 2_500_000]));
    db.send(record(2011, [702, 703, 704], [4, 4, 8], [2 ** 32 - 100, 1, 0]));
    expect(await db.total()).toMatchObject({ min: 1.5, max: 2000, mean: 500, clockFaults: 1 });
  });
});

describeShared('captures', "Fluvia's captures", () => {
  const expected = (file: string) => JSON.parse(readFileSync(shared('captures/expected.json'), 'utf8'))[file].delay;
  const bySegment = async (file: string) => {
    const flags = ['--group-by', 'activeSegment', '--metric', 'max,min,sum,packets,records,clockFaults'];
    const { stdout } = await runCli(['query', shared(join('captures', file)), ...flags, '--format', 'json']);
    return Object.fromEntries(JSON.parse(stdout).rows.map((row) => [row.labels.activeSegment, row]));
  };
  const asRows = (segments: object) =>
    Object.fromEntries(
      Object.entries(segments).map(([segment, { records, packets, minUs, maxUs, sumUs }]) => [
        segment,
        { records, packets, min: minUs, max: maxUs, sum: sumUs },
      ]),
    );

  test('give the delay of each segment', async () => {
    const rows = await bySegment('fluvia-delay.pcap');
    expect(Object.keys(rows)).toHaveLength(4);
    expect(rows).toMatchObject(asRows(expected('fluvia-delay.pcap').byActiveSegment));
  });

  test('turn wrapped delays into clock faults', async () => {
    const { byActiveSegment, wrappedRecords } = expected('fluvia-delay-negative.pcap').withoutWrappedRecords;
    const rows = await bySegment('fluvia-delay-negative.pcap');
    expect(rows).toMatchObject({ ...asRows(byActiveSegment), '2001:db8:b::2': { max: null } });
    expect(Object.values(rows).reduce((sum, row) => sum + row.clockFaults, 0)).toBe(wrappedRecords);
  });
});
