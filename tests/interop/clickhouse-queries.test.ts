// The rings are the oracle: whatever they answer, ClickHouse must, through a user with readonly = 1.
import { ClickHouseReader } from '../../src/clickhouse/read/reader';
import { ClickHouseOutput } from '../../src/clickhouse/write/output';
import { DELAY_METRICS } from '../../src/model/metrics';
import type { QueryInput } from '../../src/model/query';
import type { TableResult } from '../../src/model/result';
import { parseSettings, type SettingsInput } from '../../src/model/settings';
import { DAY_MS, HOUR_MS } from '../../src/model/units';
import { PacketDatabase } from '../ingest/per-packet/harness';
import { packetOf, T0, VAR } from '../support/database';
import { comparable, comparableOutcome, FOLDED_ADVICE, hasData } from './clickhouse-engine/answers';
import { startEngine, type Engine } from './clickhouse-engine/engine';
import { startFaultyLink } from './clickhouse-engine/faulty-link';
import {
  AWKWARD,
  diceOf,
  DIMENSION_NAMES,
  randomQuery,
  sendMixedNetwork,
  SETTINGS,
} from './clickhouse-engine/mixed-network';

const QUERIES = 200;
const ALL_METRICS = Object.keys(DELAY_METRICS);
/** The records are dated by the tests' own clock, and the server expires them by the real one. */
const FOR_EVER = { tenSeconds: '3660d', minutes: '3660d', quarterHours: '3660d', flows: '3660d' };

let engine: Engine;
const closing: (() => unknown)[] = [];

function readerOf(database: string, settings: SettingsInput = {}, now = () => T0, url = engine.url) {
  const clickhouse = { url, database, user: 'reader' };
  const reader = new ClickHouseReader(
    parseSettings({ ...settings, clickhouse }),
    { clickhousePassword: 'secret' },
    now,
  );
  closing.push(() => reader.close());
  return reader;
}

async function writing(database: string, settings: SettingsInput = {}, retention = FOR_EVER) {
  const db = new PacketDatabase({}, settings);
  const detail = () => {
    const senders = ['192.0.2.1'].map((sender) => db.stats(sender));
    return { status: { listeners: [], exporters: senders }, health: [] };
  };
  const output = new ClickHouseOutput({
    intake: db.database.store.intake,
    names: db.database.names,
    dimensions: () => db.database.dimensions(),
    detail,
    dataFolder: () => undefined,
    log() {},
    now: () => db.nowMs,
  } as never);
  await output.configure(parseSettings({ ...settings, clickhouse: { url: engine.url, database, retention } }), {});
  closing.push(() => output.stop());
  const flush = async () => {
    await output.flush();
    expect(output.status).toMatchObject({ lastError: null, backlog: { batches: 0 } });
  };
  return { db, flush };
}

const labelsOf = async (reader: ClickHouseReader, dimension: string, query: QueryInput = {}) => {
  const { rows } = (await reader.query({ kind: 'table', groupBy: [dimension], ...query })) as TableResult;
  return rows.map(({ labels }) => labels[dimension]).sort();
};

beforeAll(async () => (engine = await startEngine()));
afterAll(async () => {
  for (const close of closing) await close();
  await engine.stop();
});

describe('a mixed network', () => {
  let db: PacketDatabase;
  let flush: () => Promise<void>;
  let reader: ClickHouseReader;

  async function expectSame(query: QueryInput, read = comparable) {
    const answer = await read(reader.query(query));
    expect({ query, answer }).toEqual({ query, answer: await read(db.database.query(query)) });
    return answer;
  }

  beforeAll(async () => {
    ({ db, flush } = await writing('mixed', SETTINGS));
    await sendMixedNetwork(db, diceOf(1), flush);
    reader = readerOf('mixed');
  });
  // A collector that stops reporting is remarked on.
  beforeEach(() => flush());

  test('has the same dimensions, those of the collectors included', async () => {
    const answer = await reader.dimensions();
    expect(answer).toEqual(db.database.dimensions());
    expect(answer.dimensions.map(({ name }) => name)).toEqual(DIMENSION_NAMES);
  });

  test.each(DIMENSION_NAMES)('gives the same groups and suggestions for %s', async (dimension) => {
    const { rows } = await expectSame({ kind: 'table', from: 0, groupBy: [dimension], metrics: ALL_METRICS });
    const groups = rows.map(({ labels }) => labels[dimension]).sort();
    // A dimension that no record has would compare nothing. Give it a value in `sendMixedNetwork`.
    expect(groups.filter((label) => label !== '(none)')).not.toEqual([]);
    expect((await reader.values({ dimension, from: 0 })).values.sort()).toEqual(groups);
    for (const search of ['', '1', "'"]) {
      expect(await reader.values({ dimension, search })).toEqual(await db.database.values({ dimension, search }));
    }
    // The server spells values in its own code when it matches them against a pattern.
    const quoted = rows.map(({ labels }) => labels[dimension].replace(/[^\w\s\u0080-\uffff]/g, '\\$&'));
    const filters = [{ dimension, op: 'notMatches' as const, values: quoted }];
    expect(await labelsOf(reader, dimension, { from: 0, filters })).toEqual([]);
    const matching = [{ dimension, op: 'matches' as const, values: quoted }];
    expect(await labelsOf(reader, dimension, { from: 0, filters: matching })).toEqual(groups);
  });

  test(`gives the same answers to ${QUERIES} seeded queries`, async () => {
    const dice = diceOf(2);
    const valuesOf = {};
    for (const dimension of DIMENSION_NAMES) valuesOf[dimension] = (await db.database.values({ dimension })).values;
    const met: Record<string, number> = {};
    for (let i = 0; i < QUERIES; i++) {
      if (i % 20 === 0) await flush();
      const query = randomQuery(dice, valuesOf);
      const outcome = await expectSame(query, comparableOutcome);
      const kind = outcome.code ?? (hasData(outcome) ? query.kind : 'empty');
      met[kind] = (met[kind] ?? 0) + 1;
    }
    expect(met.table + met.series + met.hops + met.changes).toBeGreaterThan(QUERIES / 2);
    expect(Object.keys(met).sort()).toEqual([
      'changes',
      'empty',
      'hops',
      'incomplete_answer',
      'invalid_query',
      'series',
      'table',
    ]);
  });

  test.each(ALL_METRICS)('ranks by %s as the rings do', async (metric) => {
    const query: QueryInput = { kind: 'table', groupBy: ['node', 'sourceAddress'], metrics: [metric], limit: 7 };
    const scores = ({ rows, notices }) => [rows.map((row) => row[metric]?.toPrecision(9)), notices];
    const ranked = scores((await reader.query(query)) as never);
    expect(ranked).toEqual(scores((await db.database.query(query)) as never));
    expect(ranked[0]).toEqual(Array(7).fill(expect.any(String)));
  });

  // The collector omits bgpNextHop, so both stores hold it as (other).
  const filters = [{ dimension: 'bgpNextHop', values: ['192.0.2.9'] }];
  test.each<[string, QueryInput]>([
    ['groups', { kind: 'table', groupBy: ['bgpNextHop'] }],
    ['a filter', { kind: 'series', filters }],
    ['a strict filter', { kind: 'table', filters, strict: true }],
    ['hops', { kind: 'hops', flowBy: ['bgpNextHop'] }],
    ['changes', { kind: 'changes', flowBy: ['bgpNextHop'] }],
  ])("advises each store's own setting for folded values in %s", async (_, input) => {
    const query = { ...input, from: 0 };
    // The notice or the refusal is the answer here, so there may be no rows.
    await expectSame(query, comparableOutcome);
    for (const [store, advice] of [
      [db.database, FOLDED_ADVICE.rings],
      [reader, FOLDED_ADVICE.clickhouse],
    ] as const) {
      const texts = await store.query(query).then(
        ({ notices }) => notices.map(({ text }) => text),
        ({ message }) => [message],
      );
      const folded = texts.filter((text) => text.includes('(other)'));
      expect(folded).toEqual([expect.stringContaining(advice)]);
      expect(folded[0].replace(advice, '')).not.toMatch(/memory|retention/);
    }
  });

  test('takes as many filter values as a query may have', async () => {
    const values = Array.from({ length: 9_999 }, (_, i) => `2001:db8:9::${(i + 1).toString(16)}`);
    const filters = [{ dimension: 'sourceAddress', values: [...values, '10.0.0.1'] }];
    expect((await expectSame({ groupBy: ['sourceAddress'], filters })).series).toHaveLength(1);
  });

  test('gives awkward names back as they were, and puts none of them in SQL', async () => {
    const link = await startFaultyLink(engine.url);
    closing.push(link.close);
    const watched = readerOf('mixed', { nodes: [{ address: '192.0.2.1', name: AWKWARD[5] }] }, undefined, link.url);
    const by = (dimension: string, text: string) =>
      labelsOf(watched, dimension, { from: 0, filters: [{ dimension, values: [text] }] });
    for (const text of AWKWARD) expect(await by('applicationName', text)).toEqual([text]);
    for (const text of [AWKWARD[1], AWKWARD[2], AWKWARD[5]]) expect(await by('node', text)).toEqual([text]);
    for (const text of AWKWARD.slice(0, 6)) expect(await by('ingressInterfaceName', text)).toEqual([text]);
    expect(link.statements.join()).toContain('SELECT');
    expect(link.statements.join()).not.toMatch(/DROP|Zürich|it\\?'s|%_/);
  });
});

test("the latest name wins, also for old buckets, and the reader's own wins over that", async () => {
  const { db, flush } = await writing('renamed', { nodes: [{ address: '192.0.2.1', name: 'theirs' }] });
  db.send([[14, 4, 7], ...packetOf(5)]);
  for (const name of ['first', 'second', 'first']) {
    db.send(
      [
        [10, 4, 7],
        [82, VAR, Buffer.from(name)],
      ],
      { scopeCount: 1 },
    );
    await flush();
    expect(await labelsOf(readerOf('renamed'), 'egressInterfaceName')).toEqual([name]);
  }
  const own = readerOf('renamed', { nodes: [{ address: '192.0.2.1', name: 'ours', interfaces: { 7: 'own' } }] });
  expect([await labelsOf(own, 'node'), await labelsOf(own, 'egressInterfaceName')]).toEqual([['ours'], ['own']]);
  expect(await labelsOf(readerOf('renamed'), 'node')).toEqual(['theirs']);
});

test('the server itself ends a scan that takes too long, also for a user who may set no limit', async () => {
  const { db, flush } = await writing('slow');
  db.send([[7, 2, 443], ...packetOf(9)]);
  await flush();
  await engine.sql('RENAME TABLE slow.flows_10s TO slow.real');
  await engine.sql(
    'CREATE VIEW slow.flows_10s AS SELECT * REPLACE (time + number % 2 AS time) FROM system.numbers AS n, slow.real AS r',
  );
  const clickhouse = { url: engine.url, database: 'slow', user: 'reader', queryTimeout: '2s' };
  const reader = new ClickHouseReader(parseSettings({ clickhouse }), { clickhousePassword: 'secret' }, () => T0);
  closing.push(() => reader.close());
  await expect(reader.query({ groupBy: ['sourcePort'] })).rejects.toThrow(/did not finish|time limit/);
  // The engine takes one statement at a time, so an answer shows that the endless one is over.
  expect(await engine.sql('SELECT 1')).toEqual([[1]]);
});

test('the roll-ups answer long ranges as the coarser rings do', async () => {
  const { db, flush } = await writing('long');
  const { below } = diceOf(3);
  for (let i = 0; i < 2000; i++)
    db.send([[7, 2, 1 + below(3)], [153, 8, T0 - below(i % 2 ? DAY_MS : 25 * DAY_MS)], ...packetOf(below(9999))]);
  await flush();
  const reader = readerOf('long');
  for (const [spanMs, stepMs] of [
    [HOUR_MS, 10_000],
    [6 * HOUR_MS, 60_000],
    [7 * DAY_MS, 900_000],
  ]) {
    for (const groupBy of [['node'], ['sourcePort']]) {
      const query = { from: T0 - spanMs, to: T0, stepMs: 1, groupBy, metrics: ALL_METRICS };
      expect(await comparable(reader.query(query))).toEqual({
        ...(await comparable(db.database.query(query))),
        stepMs,
      });
    }
  }
});

test('buckets that outlive their flows show as folded', async () => {
  const { db, flush } = await writing('aged', {}, { ...FOR_EVER, flows: '3650d' });
  for (const ageMs of [0, 20 * DAY_MS]) db.send([[7, 2, 443], [153, 8, T0 - ageMs], ...packetOf(9)]);
  await flush();
  const later = readerOf('aged', {}, () => T0 + 3640 * DAY_MS);
  expect(await labelsOf(later, 'sourcePort', { from: 0 })).toEqual(['(other)', '443']);
  const filters = [{ dimension: 'sourcePort', values: ['443'] }];
  await expect(later.query({ from: 0, filters, strict: true })).rejects.toMatchObject({
    code: 'incomplete_answer',
    message: expect.stringContaining(FOLDED_ADVICE.clickhouse),
  });
});
