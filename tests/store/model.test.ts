import fc from 'fast-check';
import { encodeBasicList, field } from '../../src/ipfix/encoder';
import { DAY_MS, HOUR_MS } from '../../src/model/units';
import { delay, T0, TestDatabase, VAR, type Cell } from '../support/database';
import { metricsOf, naiveGroups, naiveSeries, type PlainRecord } from '../support/naive-model';

const METRICS = ['max', 'min', 'mean', 'sum', 'spread', 'packets', 'records'];
const VALUES = {
  node: ['192.0.2.1', '192.0.2.2', '2001:db8::1'],
  egressInterface: ['(none)', '1', '4294967295'],
  nextHop: ['(none)', '198.51.100.1', '2001:db8::2'],
  destinationPort: ['53', '443', '5060'],
  bgpCommunity: ['65000:1', '65000:2', '1:1'],
};

const recordWithin = (spanMs: number) =>
  fc
    .record({
      ageMs: fc.integer({ min: 0, max: spanMs / 500 }).map((halves) => halves * 500),
      node: fc.constantFrom(...VALUES.node),
      egressInterface: fc.constantFrom(...VALUES.egressInterface),
      nextHop: fc.constantFrom(...VALUES.nextHop),
      destinationPort: fc.constantFrom(...VALUES.destinationPort),
      bgpCommunity: fc.array(fc.constantFrom(...VALUES.bgpCommunity), { maxLength: 3 }),
      delays: fc.array(fc.nat(2 ** 31 - 1), { minLength: 1, maxLength: 3 }),
    })
    .map(({ ageMs, delays, ...labels }): PlainRecord => ({
      timeMs: T0 - ageMs,
      labels: Object.fromEntries(Object.entries(labels).map(([name, value]) => [name, [value].flat()])),
      min: Math.min(...delays),
      max: Math.max(...delays),
      sum: delays.reduce((a, b) => a + b),
      packets: delays.length,
    }));

const dimensions = Object.keys(VALUES);
const filter = fc.constantFrom(...dimensions).chain((dimension) =>
  fc.oneof(
    fc.record({
      dimension: fc.constant(dimension),
      op: fc.constantFrom('in', 'notIn'),
      values: fc.oneof(
        { arbitrary: fc.subarray([...VALUES[dimension], '(none)'], { minLength: 1, maxLength: 2 }), weight: 15 },
        { arbitrary: fc.constant([]), weight: 1 },
      ),
    }),
    fc.record({
      dimension: fc.constant(dimension),
      op: fc.constantFrom('matches', 'notMatches'),
      values: fc.subarray(['.*1', '65000:.*', '4.*', '20'], { minLength: 1 }),
    }),
  ),
);
const selection = fc.record({ groupBy: fc.shuffledSubarray(dimensions), filters: fc.array(filter, { maxLength: 2 }) });

function send(db: TestDatabase, { timeMs, labels, min, max, sum, packets }: PlainRecord) {
  const [nextHop] = labels.nextHop;
  const communities = labels.bgpCommunity.map((text) =>
    text.split(':').reduce((word, half) => word * 65536 + +half, 0),
  );
  const cells: Cell[] = [
    [14, 4, Number(labels.egressInterface[0]) || 0],
    nextHop.includes(':') ? [62, 16, nextHop] : [15, 4, nextHop === '(none)' ? 0 : nextHop],
    [11, 2, Number(labels.destinationPort[0])],
    [485, VAR, encodeBasicList(field(483, 4), communities)],
    [153, 8, timeMs],
  ];
  db.send([...cells, ...delay(min, max, sum, packets)], { sender: labels.node[0] });
}

/** Two empty answers are equal whatever the store does, so a few are worth having, but most must hold data. */
function expectMostlyData(groupCounts: number[]) {
  expect(groupCounts.filter((count) => count > 0).length).toBeGreaterThan((groupCounts.length * 2) / 3);
}

/** The answer must hold data, unless the caller keeps `groupCounts` to judge all of its answers together. */
async function expectSameAsModel(
  db: TestDatabase,
  records: PlainRecord[],
  query,
  stepMs: number,
  groupCounts?: number[],
) {
  const groups = [...naiveGroups(records, query)];
  if (groupCounts) groupCounts.push(groups.length);
  else expect(groups).not.toEqual([]);
  const byLabels = (items, describe) =>
    Object.fromEntries(items.map((item) => [JSON.stringify(item.labels), describe(item)]));
  const expected = (describe) => Object.fromEntries(groups.map(([key, members]) => [key, describe(members)]));

  const { rows } = await db.table({ ...query, metrics: METRICS, limit: 10_000 });
  expect(rows).toHaveLength(groups.length);
  expect(byLabels(rows, (row) => ({ ...row, labels: undefined }))).toEqual(expected(metricsOf));

  const answer = await db.series({ ...query, metrics: METRICS, limit: 10_000, stepMs });
  expect(byLabels(answer.series, ({ times, values }) => ({ times, values }))).toEqual(
    expected((members) => naiveSeries(members, answer.stepMs, METRICS)),
  );
  return answer.stepMs;
}

test('the store equals a naive model for any filters, range and step', async () => {
  // Without fast-check's bias towards tiny numbers, which here are ranges without records.
  const range = fc.noBias(fc.tuple(fc.nat(700_000), fc.integer({ min: 1, max: 700_000 })));
  const groupCounts = [];
  const records = fc.array(recordWithin(600_000), { minLength: 15, maxLength: 80, size: 'max' });
  const step = fc.oneof(fc.integer({ min: 1, max: 130_000 }), fc.constantFrom(10_000, 300_000, HOUR_MS, DAY_MS));
  await fc.assert(
    fc.asyncProperty(records, selection, range, step, async (records, selection, [back, length], stepMs) => {
      const db = new TestDatabase();
      for (const record of records) send(db, record);
      const query = { ...selection, from: T0 - back, to: T0 - back + length };
      expect(await expectSameAsModel(db, records, query, stepMs, groupCounts)).toBe(
        Math.ceil(stepMs / 10_000) * 10_000,
      );
    }),
    { seed: 9951, numRuns: 150 },
  );
  expectMostlyData(groupCounts);
});

test('it stays equal while buckets age through the tiers, whether records come on time or late', async () => {
  const groupCounts = [];
  const inAnyTier = fc.oneof(...[HOUR_MS, DAY_MS, 3 * DAY_MS].map(recordWithin));
  const timed = fc.array(fc.tuple(inAnyTier, fc.boolean()), { minLength: 15, maxLength: 60, size: 'max' });
  await fc.assert(
    fc.asyncProperty(timed, selection, fc.integer({ min: 1, max: 4 * HOUR_MS }), async (timed, selection, stepMs) => {
      const db = new TestDatabase();
      for (const [record] of timed.filter(([, isLate]) => !isLate).sort(([a], [b]) => a.timeMs - b.timeMs)) {
        db.nowMs = record.timeMs;
        await db.database.maintain();
        send(db, record);
      }
      db.nowMs = T0;
      await db.database.maintain();
      for (const [record, isLate] of timed) if (isLate) send(db, record);

      const records = timed.map(([record]) => record);
      const stepUsed = (from, step) => expectSameAsModel(db, records, { ...selection, from }, step, groupCounts);
      expect(await stepUsed(0, stepMs)).toBeGreaterThanOrEqual(stepMs);
      expect(await stepUsed(T0 - DAY_MS, 60_000)).toBe(60_000);
      expect(await stepUsed(T0 - HOUR_MS, 10_000)).toBe(10_000);
    }),
    { seed: 7011, numRuns: 40 },
  );
  expectMostlyData(groupCounts);
});

test('summaries by path change no answer, also when late records follow them', async () => {
  const records = fc.sample(recordWithin(15_000), { seed: 5, numRuns: 9000 });
  const db = new TestDatabase();
  for (const [i, record] of records.entries()) {
    record.labels.destinationPort = [String(i % 3000)];
    record.labels.bgpCommunity.length = Math.min(1, record.labels.bgpCommunity.length);
    send(db, record);
    db.nowMs = T0 + 50_000;
    if (i === 7000 || i === 8500) await db.database.maintain();
  }
  for (const groupBy of [['node', 'egressInterface', 'bgpCommunity'], ['destinationPort']]) {
    await expectSameAsModel(db, records, { groupBy }, 10_000);
  }
});

test('rollups change no answer, whatever part of their minute is asked for, and as they are outdated or age', async () => {
  const records = fc.sample(recordWithin(130_000), { seed: 6, numRuns: 14_000 });
  const db = new TestDatabase();
  const rollups = () => new Set(db.database.store.rings.slots().flatMap(({ rollup }) => rollup ?? [])).size;
  for (const [i, record] of records.entries()) {
    Object.assign(record.labels, { destinationPort: [String(i)], bgpCommunity: [], nextHop: ['(none)'] });
    // The last ones make one slot outgrow its summary.
    if (i >= 13_000) record.timeMs = T0 - 75_000;
    send(db, record);
    db.nowMs = T0 + 50_000;
    if (i === 12_000 || i === 13_800) await db.database.maintain();
  }
  expect(rollups()).toBe(2);
  const groupBy = ['node', 'egressInterface'];
  for (const stepMs of [10_000, 30_000, 40_000, 60_000, 120_000])
    await expectSameAsModel(db, records, { groupBy }, stepMs);
  for (const [from, to] of [
    [-110_000, 0],
    [-120_000, -10_000],
    [-100_000, -70_000],
  ])
    await expectSameAsModel(db, records, { groupBy, from: T0 + from, to: T0 + to }, 60_000);

  db.nowMs = T0 + 2 * HOUR_MS;
  await db.database.maintain();
  expect(rollups()).toBe(1);
  for (const stepMs of [60_000, HOUR_MS]) await expectSameAsModel(db, records, { groupBy }, stepMs);
  db.nowMs = T0 + 40 * DAY_MS;
  await db.database.maintain();
  expect(db.database.store.rings.pool.usedBytes).toBe(0);
});

test('top N is the head of the full ranking, and says that it cut', async () => {
  const records = fc.array(recordWithin(60_000), { minLength: 30, maxLength: 80 });
  await fc.assert(
    fc.asyncProperty(
      records,
      fc.constantFrom(...METRICS),
      fc.integer({ min: 1, max: 30 }),
      async (records, metric, limit) => {
        const db = new TestDatabase();
        for (const record of records) send(db, record);
        const query = { groupBy: ['node', 'nextHop', 'destinationPort'], metrics: [metric], limit };
        const ranking = [...naiveGroups(records, query).values()].map((members) => metricsOf(members)[metric]);
        const { rows, notices } = await db.table(query);
        expect(rows.map((row) => row[metric])).toEqual(ranking.sort((a, b) => b - a).slice(0, limit));
        expect(notices).toHaveLength(ranking.length > limit ? 1 : 0);
        expect((await db.series(query)).series.map(({ labels }) => labels)).toEqual(rows.map(({ labels }) => labels));
      },
    ),
    { seed: 6313, numRuns: 40 },
  );
});
