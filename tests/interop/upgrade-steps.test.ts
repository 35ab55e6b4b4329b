// The upgrade of a ClickHouse database of release 0.1.0: cut short, run twice at once, refused, and applied by hand.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DAY_MS } from '../../src/model/units';
import { NOW, packetsBy, packetsIn, PLAIN, useCollectors } from '../compatibility/stored-release';
import { runCli } from '../support/cli';
import { useDatabases } from './upgrade-database';

const { start, folderOf } = useCollectors();
const databaseOf = useDatabases();

const isBatch = (sql: string) => sql.endsWith('FORMAT RowBinary');
const BATCHES = PLAIN.writes.filter(({ sql }) => isBatch(sql));
const REPORTS = PLAIN.writes.filter(({ sql }) => sql.includes('.collectors (name,'));
/** The tables, the names, a report, and only the last three batches, which is quicker than the whole history. */
const SHORT_HISTORY = PLAIN.writes.filter(
  (write) => ![...BATCHES.slice(0, -3), ...REPORTS.slice(0, -1)].includes(write),
);
/** A batch of the release that is not in the short history. */
const LATE_BATCH = BATCHES.at(-4);

const packetsOfMinutes = (fromMinutesAgo: number, toMinutesAgo: number): number =>
  PLAIN.fromClickHouseWithSpool.answers
    .find(({ input }) => input.stepMs === 1)
    .answer.series.flatMap(({ times, values }) =>
      values.packets.filter(
        (_, i) => times[i] >= NOW - fromMinutesAgo * 60_000 && times[i] <= NOW - toMinutesAgo * 60_000,
      ),
    )
    .reduce((sum, packets) => sum + packets);

/** By the release's answers. There is a batch for each minute. */
const PACKETS = {
  stored: packetsOfMinutes(5, 3),
  late: packetsOfMinutes(6, 6),
  spooled: packetsIn(PLAIN.fromClickHouseWithSpool) - packetsIn(PLAIN.fromClickHouse),
};
const ALL_TIME = { from: NOW - DAY_MS };

async function collectorOf(clickhouse: object, dataDir?: string) {
  const running = await start({ ...PLAIN.settings, clickhouse }, { dataDir });
  async function flush() {
    await running.collector.clickHouse.flush();
    return running.collector.status();
  }
  async function expectWritten() {
    const status = await flush();
    expect(status.clickhouse).toMatchObject({ isFailing: false, backlog: { batches: 0 }, dropped: { batches: 0 } });
    return status;
  }
  return { ...running, flush, expectWritten };
}

const problemsOf = ({ problems }) => problems.filter(({ code }) => code === 'clickhouse');

/** As an administrator would, with what the command prints. */
async function applyPrinted(database, ...flags: string[]) {
  const config = join(folderOf(PLAIN), 'settings.json');
  writeFileSync(config, JSON.stringify({ clickhouse: database.clickhouse }));
  const { status, stdout } = await runCli(['clickhouse-schema', '--config', config, ...flags]);
  expect(status).toBe(0);
  for (const sql of stdout.split(';\n').slice(0, -1)) await database.sql(sql);
}

/** What an upgrade that nothing disturbs sends, and leaves. */
async function plainUpgrade() {
  const database = await databaseOf(SHORT_HISTORY);
  const gate = await database.gate();
  await (await collectorOf(gate.clickhouse)).expectWritten();
  expect(await database.version()).toBe(2);
  return { statements: gate.changes.length, schema: await database.schema() };
}

test('an upgrade that is cut after any statement loses nothing, and counts nothing twice', async () => {
  const { statements, schema } = await plainUpgrade();
  expect(statements).toBeGreaterThan(10);
  for (let done = 1; done <= statements; done++) {
    const database = await databaseOf(SHORT_HISTORY);
    const gate = await database.gate();
    gate.afterStatement = () => (gate.isDown = gate.changes.length === done);
    const dataDir = folderOf(PLAIN);
    const first = await collectorOf(gate.clickhouse, dataDir);
    await first.send();
    expect((await first.flush()).clickhouse).toMatchObject({ isFailing: true, written: { batches: 0 } });
    await first.collector.stop();
    expect([gate.changes.length, await database.version()]).toEqual([done, done < statements ? 1 : 2]);

    // Meanwhile a collector of the release sends a new batch and repeats an old one, and Grafana asks.
    await database.replay(LATE_BATCH);
    await database.replay(BATCHES.at(-2));
    const before = PACKETS.stored + PACKETS.late;
    expect(await packetsBy(database.reader(), ['direction'], ALL_TIME)).toEqual({ '(none)': before });

    const second = await collectorOf(database.clickhouse, dataDir);
    await second.expectWritten();
    await second.collector.stop();
    await database.replay(LATE_BATCH);
    await database.merge();
    await database.expectPackets({ none: before + PACKETS.spooled + 4, ingress: 1, egress: 2 });
    expect(await database.schema()).toEqual(schema);
  }
}, 900_000);

test('two collectors can upgrade at once, statement by statement', async () => {
  const { statements, schema } = await plainUpgrade();
  const database = await databaseOf(SHORT_HISTORY);
  const gates = [await database.gate(), await database.gate()];
  // Each waits after a statement until the other has done it too.
  const waiting = new Map<string, () => void>();
  const meet = (sql: string) =>
    new Promise<void>((resolve) => (waiting.has(sql) ? (waiting.get(sql)!(), resolve()) : waiting.set(sql, resolve)));
  for (const gate of gates) gate.afterStatement = (sql) => sql === gate.changes.at(-1) && meet(sql);

  const pair = await Promise.all(gates.map((gate) => collectorOf(gate.clickhouse)));
  for (const { send } of pair) await send();
  for (const status of await Promise.all(pair.map(({ expectWritten }) => expectWritten()))) {
    expect([status.clickhouse!.lastError, ...problemsOf(status)]).toEqual([null]);
  }
  expect(gates.map(({ changes }) => changes.length)).toEqual([statements, statements]);
  await database.merge();
  await database.expectPackets({ none: PACKETS.stored + 8, ingress: 2, egress: 4 });
  expect(await database.schema()).toEqual(schema);
});

test('a slow collector can repeat the upgrade while a quick one already writes directions', async () => {
  const database = await databaseOf(SHORT_HISTORY);
  const quick = await collectorOf({});
  const gate = await database.gate();
  let rounds = 0;
  gate.afterStatement = async (sql) => {
    if (sql !== gate.changes.at(-1)) return;
    if (rounds++ === 0) await quick.reconfigure({ ...PLAIN.settings, clickhouse: database.clickhouse });
    await quick.send();
    await quick.flush();
  };
  expect(problemsOf(await (await collectorOf(gate.clickhouse)).expectWritten())).toEqual([]);
  expect((await quick.expectWritten()).clickhouse!.lastError).toBeNull();
  expect(rounds).toBeGreaterThan(10);
  await database.merge();
  await database.expectPackets({ none: PACKETS.stored + 4 * rounds, ingress: rounds, egress: 2 * rounds });
});

test.each([
  ['with createSchema off', { createSchema: false }, false, 'createSchema'],
  ["with only the release's grants", {}, true, 'ACCESS_DENIED'],
])(
  'a collector %s writes without the direction until the tables are upgraded',
  async (_, settings, isLimited, cause) => {
    const database = await databaseOf(SHORT_HISTORY);
    const gate = await database.gate();
    gate.hasOnlyReleasedGrants = isLimited;
    const { send, expectWritten, until } = await collectorOf({ ...gate.clickhouse, ...settings }, folderOf(PLAIN));
    await send();
    const status = await expectWritten();
    const problem = { severity: 'warning', message: expect.stringMatching(new RegExp(`without direction.*${cause}`)) };
    expect(problemsOf(status)).toMatchObject([problem]);
    expect(problemsOf(await database.reader().status())).toContainEqual(expect.objectContaining(problem));
    expect(gate.changes).toEqual([]);
    const none = PACKETS.stored + PACKETS.spooled + 7;
    await database.expectPackets({ none });
    expect(await packetsBy(database.reader(), ['direction', 'side'])).toEqual({
      '(none) 0': 1,
      '(none) 1': 2,
      '(none) 255': 4,
    });

    // The very command that the status advises. No restart follows.
    await applyPrinted(database, .../--config FILE (.*)"/.exec(problemsOf(status)[0].mend)![1].split(' '));
    await until((later) => problemsOf(later).length === 0);
    await send();
    await expectWritten();
    await database.expectPackets({ none: none + 4, ingress: 1, egress: 2 });
  },
);

describe('a batch that is sent again is stored once', () => {
  /** Leaves a data folder whose newest batch is in the database too. */
  async function loseReply(database, settings: object) {
    const dataDir = folderOf(PLAIN);
    const gate = await database.gate();
    const { collector, send, flush, expectWritten } = await collectorOf({ ...gate.clickhouse, ...settings }, dataDir);
    await expectWritten();
    gate.afterStatement = (sql) => (gate.isDown ||= isBatch(sql));
    await send();
    expect((await flush()).clickhouse).toMatchObject({ isFailing: true, backlog: { records: 3 } });
    await collector.stop();
    return dataDir;
  }

  test('if it was stored without its direction before the upgrade', async () => {
    const database = await databaseOf(SHORT_HISTORY);
    const dataDir = await loseReply(database, { createSchema: false });
    await (await collectorOf(database.clickhouse, dataDir)).expectWritten();
    expect(await database.version()).toBe(2);
    await database.expectPackets({ none: PACKETS.stored + PACKETS.spooled + 7 });
  });

  test('if it was stored after the upgrade, and the server has loaded the tables anew since', async () => {
    const database = await databaseOf(SHORT_HISTORY);
    const dataDir = await loseReply(database, {});
    // As a restart does.
    for (const verb of ['DETACH', 'ATTACH']) await database.sql(`${verb} DATABASE ${database.clickhouse.database}`);
    await (await collectorOf(database.clickhouse, dataDir)).expectWritten();
    await database.expectPackets({ none: PACKETS.stored + PACKETS.spooled + 4, ingress: 1, egress: 2 });
  });

  test.each(['paths_1m', 'receipts'])('if %s had refused it before the upgrade', async (name) => {
    const database = await databaseOf(SHORT_HISTORY);
    const table = `${database.clickhouse.database}.${name}`;
    await database.sql(
      `ALTER TABLE ${table} ADD CONSTRAINT refuses CHECK ${name === 'receipts' ? 'days' : 'records'} = 0`,
    );
    const { send, flush, expectWritten } = await collectorOf({ ...database.clickhouse, createSchema: false });
    await send();
    expect((await flush()).clickhouse!.lastError!.message).toContain('VIOLATED_CONSTRAINT');
    await applyPrinted(database, '--from-version', '1');
    await database.sql(`ALTER TABLE ${table} DROP CONSTRAINT refuses`);
    await expectWritten();
    await database.expectPackets({ none: PACKETS.stored + 7 });
  });
});

test('every way to the new schema gives the same tables', async () => {
  const { schema } = await plainUpgrade();
  expect(schema.filter((text) => text.includes('direction'))).toHaveLength(13);

  const byCollector = await databaseOf([]);
  await (await collectorOf(byCollector.clickhouse)).expectWritten();
  const byHand = await databaseOf([]);
  await applyPrinted(byHand);
  const upgradedByHand = await databaseOf(SHORT_HISTORY);
  await applyPrinted(upgradedByHand, '--from-version', '1');
  const upgradedTwice = await databaseOf(SHORT_HISTORY);
  for (const flags of [[], ['--from-version', '1']]) await applyPrinted(upgradedTwice, ...flags);
  for (const database of [byCollector, byHand, upgradedByHand, upgradedTwice]) {
    expect([await database.version(), await database.schema()]).toEqual([2, schema]);
  }
  for (const database of [upgradedByHand, upgradedTwice]) await database.expectPackets({ none: PACKETS.stored });
});

test.each(['by a collector', 'by hand'])('an upgrade %s keeps a retention that is not the default', async (way) => {
  // The release's statements, as they are with retention.tenSeconds at 9d in place of 2d.
  const longer = (sql: string) => sql.replace('(172800)', '(777600)').replace(':172800000,', ':777600000,');
  const database = await databaseOf(SHORT_HISTORY.map((write) => ({ ...write, sql: longer(write.sql) })));
  if (way === 'by hand') await applyPrinted(database, '--from-version', '1', '--keep-retention');
  else await (await collectorOf(database.clickhouse)).expectWritten();

  expect((await database.schema()).filter((text) => text.includes('toIntervalSecond(777600)'))).toHaveLength(2);
  const noted = await database.sql(
    `SELECT retention FROM ${database.clickhouse.database}.schema_versions FINAL WHERE version = 2`,
  );
  expect(noted.map(([text]) => JSON.parse(text).tenSeconds)).toEqual([9 * DAY_MS]);
});
