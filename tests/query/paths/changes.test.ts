import type { ChangesResult } from '../../../src/model/result';
import { packetOf, T0, TestDatabase, type Cell } from '../../support/database';

const START = T0 - 1_800_000;

/** `sightings` like "1@0 2@60": the flow left by that interface, in a record that ended at that second. */
function see(db: TestDatabase, sightings: string, { port = 1, sender = '192.0.2.1', us = 0 } = {}) {
  for (const [index, second] of sightings.split(' ').map((text) => text.split('@').map(Number))) {
    const cells: Cell[] = [[7, 2, port], [14, 4, index], [153, 8, START + second * 1000]]; // prettier-ignore
    db.send([...cells, ...packetOf(us)], { sender });
  }
  return db;
}

const changesOf = (db: TestDatabase, query = {}) =>
  db.database.query({ kind: 'changes', from: 0, ...query }) as Promise<ChangesResult>;

/** Sightings a minute apart, one for each digit. */
const eachMinute = (indexes: string) => [...indexes].map((index, minute) => `${index}@${minute * 60}`).join(' ');

test.each([
  ['a flap of two records at a time', eachMinute('1122112211'), ['1>2@120', '2>1@240', '1>2@360', '2>1@480']],
  ['a lasting move after a spell of taking turns', eachMinute('11121211111111122222222'), ['1>2@900']],
  ['a move', '1@0 2@60', ['1>2@60']],
  ['a move in the middle of an export period', '1@0 1@60 1@80 2@140 2@200', ['1>2@140']],
  ['a move whose last old record is exported late', '1@0 1@60 2@120 1@130 2@180 2@240', ['1>2@120']],
  ['a move beside a lost record', '1@0 1@10 1@30 2@30 2@40 2@50', ['1>2@30']],
  ['a move and its return', '1@0 1@60 2@120 1@180 1@240', ['1>2@120', '2>1@180']],
  ['a move during a pause', '1@0 1@60 2@900 2@960', ['1>2@900']],
  ['one of two shared links being replaced', '1@0 2@0 1@60 2@60 1@120 3@120 1@180 3@180', ['2>3@120']],
  ['load sharing', '1@0 2@0 1@60 2@60 1@120 2@120', []],
  ['load sharing exported by turns', '1@0 2@30 1@60 2@90 1@120 2@150', []],
  ['load sharing with a lost record', '1@0 2@30 1@60 2@90 2@150 1@180 2@210 1@240', []],
  ['sampled load sharing', '1@0 1@60 2@120 1@180 2@240 2@300 1@360 2@420', []],
  ['a link that joins the sharing', '1@0 1@60 1@120 2@150', []],
  ['a link that leaves it', '1@0 2@0 1@60 2@60 1@120 1@180 1@240', []],
  ['records that arrive out of order', '2@120 1@0 2@180 1@60', ['1>2@120']],
  ['a flow that starts and ends', '1@300 1@360', []],
])('%s', async (_, sightings, expected) => {
  const { rows } = await changesOf(see(new TestDatabase(), sightings));
  expect(rows.map(({ before, after, time }) => `${before}>${after}@${(time - START) / 1000}`)).toEqual(expected);
});

test('one flow ending as another starts is no change', async () => {
  expect((await changesOf(see(see(new TestDatabase(), '1@0 1@60'), '2@120 2@180', { port: 2 }))).rows).toEqual([]);
});

test('each dimension has its row, with the delay at the furthest node', async () => {
  const db = new TestDatabase();
  for (let minute = 0; minute < 8; minute++) {
    const [hop, label, us] = minute < 4 ? ['2001:db8::2', 16, 122] : ['2001:db8::4', 17, 910];
    const time: Cell = [153, 8, START + minute * 60_000];
    db.send([[7, 2, 1], [62, 16, hop], [70, 3, label * 16 + 1], time, ...packetOf(22)]); // prettier-ignore
    db.send([[7, 2, 1], time, ...packetOf(us)], { sender: '192.0.2.3' });
  }
  const common = {
    time: START + 240_000,
    labels: { sourcePort: '1' },
    node: '192.0.2.1',
    meanBefore: 122,
    meanAfter: 910,
  };
  const { rows, events } = await changesOf(db, { flowBy: ['sourcePort'] });
  expect(rows).toEqual([
    { ...common, dimension: 'nextHop', before: '2001:db8::2', after: '2001:db8::4' },
    { ...common, dimension: 'mplsTopLabel', before: '16', after: '17' },
  ]);
  expect(events).toMatchObject([{ flows: 1, meanBefore: 122, meanAfter: 910 }]);
});

test.each([
  ['exports at other moments', '1@0 1@60 1@120 2@180 2@240 2@300', '0@40 0@100 0@160', '0@220 0@280 0@340', 910],
  ['does so for a short flow', '1@0 1@60 2@120 2@180', '0@40 0@100', '0@160 0@220', 910],
  ['exports less often', '1@100 1@110 1@120 1@130 2@140 2@150 2@160 2@170', '0@10 0@70 0@130', '0@190 0@250', 910],
  ['has not reported since', '1@0 1@60 2@120', '0@20 0@80', '', null],
])('the means are those of the furthest node if it %s', async (_, near, farBefore, farAfter, meanAfter) => {
  const db = see(see(new TestDatabase(), near, { us: 10 }), farBefore, { sender: '192.0.2.4', us: 122 });
  if (farAfter) see(db, farAfter, { sender: '192.0.2.4', us: 910 });
  expect((await changesOf(db)).rows).toMatchObject([{ meanBefore: 122, meanAfter }]);
});

test('a change at the start of the range is seen against what came before it', async () => {
  const db = see(new TestDatabase(), '1@0 1@60 2@120 2@180');
  expect((await changesOf(db, { from: START + 120_000 })).count.changes).toBe(1);
  expect((await changesOf(db, { from: START + 130_000 })).count.changes).toBe(0);
  expect((await changesOf(db, { to: START + 120_000 })).count.changes).toBe(0);
});

test('a thousand flows moved by one event are one event, apart from its return and from others', async () => {
  const db = see(new TestDatabase(), '5@60 5@120 6@180 6@240', { sender: '192.0.2.9', port: 9999 });
  for (let port = 0; port < 1000; port++) {
    see(db, [1, 1, 2, 2, 2, 1, 1].map((index, minute) => `${index}@${minute * 60 + (port % 60)}`).join(' '), { port });
  }
  const { rows, events, count, notices } = await changesOf(db);
  expect(count).toEqual({ changes: 2001, flows: 1001, events: 3 });
  expect(events.map(({ flows, moves }) => [flows, moves[0].after])).toEqual([[1000, '2'], [1, '6'], [1000, '1']]); // prettier-ignore
  expect(rows).toHaveLength(100);
  expect(notices[0].text).toMatch(/latest 100 of 2001/);
});

test.each([
  { kind: 'changes', metrics: 'max', groupBy: 3, stepMs: 0 },
  { kind: 'table', flowBy: 'node', view: 1, stepMs: 0 },
])('keys that do not apply to $kind are ignored, whatever they hold', async (query) => {
  expect(await changesOf(new TestDatabase(), query)).toMatchObject({ rows: [], notices: [] });
});
