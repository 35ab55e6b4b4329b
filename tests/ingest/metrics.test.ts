import { delay, TestDatabase, type Cell } from '../support/database';

const totalOf = (...records: Cell[][]) => records.reduce((db, cells) => db.send(cells), new TestDatabase()).total();
const negative = (us: number) => 2 ** 32 - us;
// prettier-ignore
const withMean = (mean: number, min: number, max: number, packets = 5): Cell[] => [[2, 4, packets], [530, 4, mean], [531, 4, min], [532, 4, max]];

describe('the mean', () => {
  test('weighs packets, not records', async () => {
    const total = await totalOf(delay(10, 10, 9990, 999), delay(1010, 1010, 1010, 1));
    expect(total).toMatchObject({ min: 10, max: 1010, sum: 11_000, mean: 11, packets: 1000, records: 2 });
  });

  test('prefers the sum to the rounded mean', async () => {
    expect(await totalOf([...withMean(36, 22, 74), [533, 8, 183]])).toMatchObject({ sum: 183, mean: 36.6 });
  });

  test('gives a mean without a packet count the weight of one', async () => {
    const uncounted: Cell[] = [[530, 4, 100], [533, 8, 70_000]]; // prettier-ignore
    expect(await totalOf(uncounted, withMean(20, 20, 20, 3))).toMatchObject({ sum: 160, mean: 40 });
  });

  test('leaves out the packets of a record that gives only its extremes', async () => {
    const extremes: Cell[] = [[2, 4, 1000], [531, 4, 1], [532, 4, 900]]; // prettier-ignore
    expect(await totalOf(extremes, delay(20, 40, 60, 2))).toMatchObject({ min: 1, max: 900, mean: 30, packets: 1002 });
  });

  test('is unknown, like the packets, for a sum that nothing counts', async () => {
    expect(await totalOf([[533, 8, 500]])).toMatchObject({
      mean: null,
      sum: null,
      max: null,
      packets: null,
      records: 1,
    });
  });
});

describe('a 32-bit sum', () => {
  // RFC 9951, section 7.3: 100 ms times more than 42,949 packets.
  const wrapped: Cell = [533, 4, (100_000 * 50_000) % 2 ** 32];

  test('that wrapped gives way to the mean', async () => {
    expect(await totalOf([...withMean(100_000, 90_000, 110_000, 50_000), wrapped])).toMatchObject({ sum: 5e9 });
  });

  test('that wrapped is caught by the mean even when a low minimum hides it', async () => {
    expect(await totalOf([...withMean(100_000, 10, 110_000, 50_000), wrapped])).toMatchObject({ mean: 100_000 });
  });

  test('that wrapped leaves only min and max when there is no mean', async () => {
    const total = await totalOf([[2, 4, 50_000], [531, 4, 90_000], [532, 4, 110_000], wrapped]); // prettier-ignore
    expect(total).toMatchObject({ min: 90_000, max: 110_000, mean: null, sum: null, packets: 50_000 });
  });

  test('of 2^31 or more is no fault', async () => {
    const total = await totalOf([[2, 4, 30_000], [531, 4, 90_000], [533, 4, 3e9]]); // prettier-ignore
    expect(total).toMatchObject({ mean: 100_000, clockFaults: 0 });
  });
});

describe('clock faults', () => {
  const nothingElse = { min: null, max: null, mean: null, sum: null, packets: 0, records: 0, clockFaults: 1 };

  test.each([
    ['all negative', withMean(negative(50), negative(90), negative(10))],
    ['a negative maximum', withMean(30, 10, negative(10))],
    ['a negative mean', withMean(2 ** 31, 10, 90)],
    ['a minimum above the maximum', withMean(30, 90, 10)],
  ])('%s enters no other metric', async (_, record) => {
    expect(await totalOf(record)).toMatchObject(nothingElse);
  });

  test('a true maximum beside a negative minimum still counts', async () => {
    expect(await totalOf(withMean(30, negative(5), 9000))).toMatchObject({ ...nothingElse, max: 9000 });
  });

  test('2^31 - 1 is a delay', async () => {
    expect(await totalOf([[532, 4, 2 ** 31 - 1]])).toMatchObject({ max: 2 ** 31 - 1, clockFaults: 0 });
  });
});

test('records without delay or without packets are counted and enter no metric', async () => {
  const db = new TestDatabase().send([[2, 4, 7]]).send(delay(5, 5, 0, 0));
  expect(await db.total()).toBeUndefined();
  expect(db.stats()).toMatchObject({ records: 2, delayRecords: 0, recordsWithoutDelay: 1, recordsWithoutPackets: 1 });
});

test('element 5 is the packet count only with four octets and no element 2', async () => {
  const misprinted = new TestDatabase().send([[5, 4, 6], [533, 8, 60]]); // prettier-ignore
  expect(await misprinted.total()).toMatchObject({ packets: 6, mean: 10 });
  expect(await misprinted.labels('dscp')).toEqual({ dscp: '(none)' });

  const real = new TestDatabase().send([[5, 1, 0xb8], [530, 4, 60]]); // prettier-ignore
  expect(await real.total()).toMatchObject({ sum: 60 });
  expect(await real.labels('dscp')).toEqual({ dscp: '46' });
});

test('the status learns of maxima that are missing or too short', () => {
  const db = new TestDatabase().send([[530, 4, 1]]).send([[532, 2, 1]]).send([[532, 4, 1]]); // prettier-ignore
  expect(db.stats()).toMatchObject({ delayRecords: 3, recordsWithoutMax: 1, recordsWithShortMax: 1 });
});
