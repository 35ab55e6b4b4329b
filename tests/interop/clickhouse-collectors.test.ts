// Real collector processes, the real client and the real engine.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { RemoteCollector } from '../../src/api/remote-collector';
import { ClickHouseReader } from '../../src/clickhouse/read/reader';
import { SCHEMA_VERSION } from '../../src/clickhouse/schema/columns';
import type { QueryInput } from '../../src/model/query';
import type { TableResult } from '../../src/model/result';
import { parseSettings } from '../../src/model/settings';
import type { Status } from '../../src/model/status';
import { startSimulator } from '../../src/simulator/sender';
import { SIMULATED_NODES } from '../../src/simulator/topology';
import { DASHBOARDS, panelsOf, withChoices } from '../provisioning/shipped';
import { startBackend } from '../support/backend';
import { createTlsSetup } from '../support/certificates';
import { runCli, startCollector } from '../support/cli';
import { eventually } from '../support/plugin-client';
import { closeTraffic, delayRecord, Router, sendUdp } from '../support/traffic';
import { comparable } from './clickhouse-engine/answers';
import { startEngine, type Engine } from './clickhouse-engine/engine';
import { startFaultyLink } from './clickhouse-engine/faulty-link';

const TEMPLATE_SET = 2;
const WAIT_MS = 60_000;
const TOTALS: QueryInput = { kind: 'table', groupBy: [], metrics: ['records', 'packets', 'sum', 'min', 'max'] };
const BUCKET_TABLES = ['flows', 'paths'].flatMap((detail) => ['10s', '1m', '15m'].map((step) => `${detail}_${step}`));

let engine: Engine;
let scratch: string;
let closing: (() => unknown)[] = [];

beforeAll(async () => {
  engine = await startEngine();
  scratch = mkdtempSync(join(tmpdir(), 'pathdelay-test-'));
});
afterEach(async () => {
  closeTraffic();
  for (const close of closing.reverse()) await close();
  closing = [];
});
afterAll(async () => {
  await engine.stop();
  rmSync(scratch, { recursive: true });
});

function configFile(settings: object) {
  const path = join(scratch, `${readdirSync(scratch).length}.json`);
  writeFileSync(path, JSON.stringify(settings));
  return path;
}

async function collectorOf(settings: object, args: string[] = []) {
  const process = await startCollector(['--config', configFile(settings), ...args]);
  closing.push(() => process.stop('SIGKILL'));
  const api = new RemoteCollector({ url: process.url });
  const until = (holds: (status: Status) => unknown) =>
    eventually(async () => {
      const status = await api.status();
      return holds(status) && status;
    }, WAIT_MS) as Promise<Status>;
  const untilWritten = () =>
    until(({ clickhouse: ours }) => ours!.lastWrittenAt && ours!.unbatchedRecords + ours!.backlog.batches === 0);
  return { ...process, api, until, untilWritten };
}

function readerOf(clickhouse: object) {
  const reader = new ClickHouseReader(parseSettings({ clickhouse }), {});
  closing.push(() => reader.close());
  return reader;
}

async function linkTo(...identity: [] | [never]) {
  const link = await startFaultyLink(engine.url, ...identity);
  closing.push(link.close);
  return link;
}

/** Records of 5 packets and 180 µs each. */
async function sendRecords(collector: Awaited<ReturnType<typeof collectorOf>>, count: number, max = 74) {
  const before = (await collector.api.status()).records;
  await sendUdp(collector.udpPort, [
    new Router().message(Array.from({ length: count }, (_, i) => delayRecord(max, 1 + (i % 9)))),
  ]);
  await collector.until(({ records }) => records === before + count);
}

async function expectStored(database: string, records: number) {
  for (const table of BUCKET_TABLES) {
    const [row] = await engine.sql(`SELECT sum(records), sum(packets), sum(delaySum) FROM ${database}.${table}`);
    expect([table, ...row]).toEqual([table, records, 5 * records, 180 * records]);
  }
}

/** The simulator's history, as each router's datagrams. */
async function recordSimulatedRouters() {
  const socket = createSocket({ type: 'udp4', recvBufferSize: 1 << 22 });
  const byPort = new Map<number, Buffer[]>();
  socket.on('message', (bytes, { port }) => byPort.set(port, [...(byPort.get(port) ?? []), bytes]));
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  const simulator = await startSimulator({ to: { host: '127.0.0.1', port: socket.address().port } });
  await simulator.historySent;
  await simulator.stop();
  // Loopback keeps the order, so once this marker has arrived, the last records have too.
  const { port } = socket.address();
  socket.send('end', port, '127.0.0.1');
  await eventually(() => byPort.delete(port));
  socket.close();
  return { routers: [...byPort.values()], recordsSent: simulator.recordsSent };
}

test('two collectors that share the routers give the answers of one that hears them all', async () => {
  const clickhouse = { url: engine.url, database: 'fleet' };
  const nodes = SIMULATED_NODES;
  const [{ routers, recordsSent }, all, ...pair] = await Promise.all([
    recordSimulatedRouters(),
    collectorOf({ nodes }),
    ...['east', 'west'].map((collectorName) => collectorOf({ nodes, clickhouse: { ...clickhouse, collectorName } })),
  ]);
  const sent = new Map([all, ...pair].map((collector) => [collector, 0]));
  for (const [i, datagrams] of routers.entries()) {
    // The first router is heard by both: one gets the start of its export, and the other the rest.
    const half = datagrams.length >> 1;
    const templates = datagrams.filter((bytes) => bytes.readUInt16BE(16) === TEMPLATE_SET);
    const shares =
      i > 0
        ? [[pair[i % 2], datagrams]]
        : [
            [pair[0], datagrams.slice(0, half)],
            [pair[1], [...templates, ...datagrams.slice(half)]],
          ];
    for (const [collector, share] of [[all, datagrams], ...shares] as [typeof all, Buffer[]][]) {
      for (let at = 0; at < share.length; at += 30) {
        const burst = share.slice(at, at + 30);
        await sendUdp(collector.udpPort, burst, `127.0.0.${i + 1}`);
        sent.set(collector, sent.get(collector)! + burst.length);
        await collector.until(
          ({ exporters }) => exporters.reduce((sum, { messages }) => sum + messages, 0) === sent.get(collector),
        );
      }
    }
  }
  await Promise.all(pair.map((collector) => collector.untilWritten()));
  const reader = readerOf(clickhouse);
  const { delayRecords } = await all.api.status();
  // Fifteen minutes in steps of ten seconds, of eight flows at four nodes.
  expect(recordsSent).toBeGreaterThanOrEqual(90 * 8 * 4);
  expect(delayRecords).toBe(recordsSent);
  await eventually(async () => (await reader.status()).delayRecords === delayRecords, WAIT_MS);

  const range = { from: Date.now() - 20 * 60_000, to: Date.now() + 60_000, limit: 10_000 };
  const shipped = DASHBOARDS.flatMap(panelsOf)
    .flatMap(({ targets }) => targets ?? [])
    .filter(({ kind }) => kind !== 'health');
  expect(new Set(shipped.map(({ kind }) => kind))).toEqual(new Set(['series', 'table', 'hops', 'changes']));
  for (const target of [TOTALS, { kind: 'hops' }, { kind: 'changes' }, ...shipped]) {
    const query = { ...target, filters: withChoices(target.filters ?? []), ...range };
    const answer = await comparable(reader.query(query));
    expect({ query, answer }).toEqual({ query, answer: await comparable(all.api.query(query)) });
  }
  // Each collector expects every node, and must not make the other's look silent or be listed twice.
  const health: QueryInput = { kind: 'health', metrics: ['malformedMessages', 'cadenceSeconds'] };
  const fleetHealth = await comparable(reader.query(health));
  expect(fleetHealth).toEqual(await comparable(all.api.query(health)));
  expect(fleetHealth.rows).toMatchObject(nodes.map(({ name }) => ({ labels: { node: name }, malformedMessages: 0 })));
  expect((await reader.status()).clickhouse!.collectors!.map(({ name }) => name).sort()).toEqual(['east', 'west']);

  const config = configFile({ clickhouse });
  const { stdout } = await runCli([
    'query',
    '--config',
    config,
    '--group-by',
    '',
    '--metric',
    'records',
    '--from',
    '0',
    '--format',
    'csv',
  ]);
  expect(stdout).toMatch(new RegExp(`^records\\s+${delayRecords}\\s+$`));
  expect((await runCli(['status', '--clickhouse', '--config', config])).stdout).toContain('west: working');
});

test('an outage and a lost reply leave the totals exact, and a query meanwhile is an error', async () => {
  const link = await linkTo();
  const clickhouse = { url: link.url, database: 'outage' };
  const [collector, reader] = [await collectorOf({ clickhouse }), readerOf(clickhouse)];
  const startedAt = Date.now();
  await sendRecords(collector, 10, 9000);
  await eventually(
    async () => ((await reader.query(TOTALS).catch(() => ({}))) as TableResult).rows?.[0]?.max === 9000,
    WAIT_MS,
  );
  expect(Date.now() - startedAt).toBeLessThan(15_000);

  link.fault = 'down';
  await sendRecords(collector, 20);
  const status = await collector.until(({ clickhouse }) => clickhouse!.isFailing && clickhouse!.backlog.records === 20);
  expect(status.clickhouse!.lastError!.message).toContain('Cannot reach ClickHouse');
  await expect(reader.query(TOTALS)).rejects.toMatchObject({ code: 'unreachable' });
  expect(await collector.api.query(TOTALS)).toMatchObject({ rows: [{ records: 30 }] });

  link.fault = 'loseReplies';
  await sendRecords(collector, 30);
  await eventually(() => link.batchesStored >= 4, WAIT_MS);
  link.fault = undefined;
  await collector.untilWritten();
  await expectStored('outage', 60);
});

test.each([
  ['while the tables remember the batch', 0],
  ['once other collectors have made the tables forget it', 10_000],
])('kill -9 with one batch stored but unconfirmed and one unsent leaves the totals exact, %s', async (_, later) => {
  const link = await linkTo();
  const database = `killed${later}`;
  const start = () => collectorOf({ clickhouse: { url: link.url, database } }, ['--data-dir', join(scratch, database)]);
  link.fault = 'holdReplies';
  const first = await start();
  await sendRecords(first, 10);
  await eventually(() => link.batchesStored === 1, WAIT_MS);
  await sendRecords(first, 20);
  await first.until(
    ({ clickhouse }) => clickhouse!.backlog.records === 30 && clickhouse!.backlog.recordsInMemory === 0,
  );
  await first.stop('SIGKILL');
  await expectStored(database, 10);

  if (later > 0) {
    await engine.sql(`INSERT INTO ${database}.receipts SELECT 1, number, 1, now64(3), 1 FROM numbers(${later})`);
    const resize = (table: string, size: number) =>
      engine.sql(`ALTER TABLE ${database}.${table} MODIFY SETTING non_replicated_deduplication_window = ${size}`);
    for (const table of BUCKET_TABLES) await resize(table, 0);
  }
  link.fault = undefined;
  await (await start()).untilWritten();
  await expectStored(database, 30);
  await eventually(() => readdirSync(join(scratch, database, 'spool')).length === 0);
});

test('a batch that reached only some tables is completed by its retry', async () => {
  const collector = await collectorOf({ clickhouse: { url: engine.url, database: 'partial' } });
  await eventually(
    () =>
      engine.sql('SELECT name, 0 FROM partial.collectors').then(
        ([row]) => row,
        () => false,
      ),
    WAIT_MS,
  );
  await engine.sql('ALTER TABLE partial.paths_1m ADD CONSTRAINT refuses CHECK records = 0');
  await sendRecords(collector, 10);
  await collector.until(({ clickhouse }) => clickhouse!.lastError?.message.includes('VIOLATED_CONSTRAINT'));
  await engine.sql('ALTER TABLE partial.paths_1m DROP CONSTRAINT refuses');
  await collector.untilWritten();
  await expectStored('partial', 10);
});

test('the compiled backend reads over TLS as a read-only user, and fails rather than calm an alert', async () => {
  const { server, authority } = createTlsSetup();
  const link = await linkTo(server as never);
  const collector = await collectorOf({ clickhouse: { url: engine.url, database: 'plugin' } });
  await sendRecords(collector, 10, 4321);
  await collector.untilWritten();
  const jsonData = { mode: 'clickhouse', clickhouse: { url: link.url, database: 'plugin', user: 'reader' } };
  const secrets = { clickhousePassword: 'secret', clickhouseCa: authority.cert };
  const backend = await startBackend({ jsonData, secureJsonData: secrets });
  closing.push(backend.stop);
  const alert = () => backend.query({ kind: 'table', groupBy: ['egressInterface'] }, { fromAlert: true });
  expect((await alert()).frames.map(({ data }) => data.values.at(-1))).toEqual(Array(9).fill([4321]));
  expect(await backend.checkHealth()).toMatchObject({ status: 'OK' });

  const refusals = [
    [{ ...secrets, clickhousePassword: 'wrong' }, /AUTHENTICATION_FAILED/],
    [{ clickhousePassword: 'secret' }, /certificate/],
  ] as const;
  for (const [i, [wrong, cause]] of refusals.entries()) {
    const health = await backend.with({ uid: `wrong${i}`, secureJsonData: wrong }).checkHealth();
    expect(health).toEqual({ status: 'ERROR', message: expect.stringMatching(cause) });
  }

  const exception = 'Code: 241. DB::Exception: Memory limit exceeded. (MEMORY_LIMIT_EXCEEDED)';
  const firstRow = (reply: string) => reply.slice(0, reply.indexOf('\n') + 1);
  for (const fault of [
    'down' as const,
    (reply, response) => response.end(`${firstRow(reply)}${exception}\n`),
    (reply, response) => response.end(`${firstRow(reply)}${JSON.stringify([exception])}\n`),
    (reply, response) => response.write(firstRow(reply), () => response.socket.end()),
  ]) {
    link.fault = fault;
    expect(await alert()).toMatchObject({ error: expect.stringContaining('ClickHouse at'), frames: [] });
  }

  link.fault = undefined;
  await collector.stop();
  await engine.sql(
    'CREATE TABLE plugin.old ENGINE = Memory AS SELECT * REPLACE (writtenAt - 600 AS writtenAt) FROM plugin.collectors',
  );
  await engine.sql('TRUNCATE TABLE plugin.collectors');
  await engine.sql('INSERT INTO plugin.collectors SELECT * FROM plugin.old');
  await eventually(async () => (await alert()).error?.includes('No collector is writing'));
  expect(await backend.checkHealth()).toMatchObject({ status: 'ERROR' });
  const { body } = await backend.callResource('query', { body: { kind: 'health' } });
  expect(body.rows[0].silentSeconds).toBeGreaterThanOrEqual(600);
});

test("the compiled backend's embedded collector writes too, and sends its last batch as it stops", async () => {
  const backend = await startBackend({
    jsonData: { listen: { udp: '127.0.0.1:0' }, clickhouse: { url: engine.url, database: 'embedded' } },
  });
  closing.push(backend.stop);
  await backend.status();
  await eventually(
    () =>
      engine.sql('SELECT name, 0 FROM embedded.collectors').then(
        ([row]) => row,
        () => false,
      ),
    WAIT_MS,
  );
  await sendUdp(await backend.port(), [new Router().message()]);
  await backend.waitForRecords(1);
  await backend.stop();
  await expectStored('embedded', 1);
});

describe('the schema', () => {
  const printed = async (clickhouse: object, ...flags: string[]) =>
    (await runCli(['clickhouse-schema', '--config', configFile({ clickhouse }), ...flags])).stdout
      .split(';\n')
      .slice(0, -1);

  test('can be applied by hand, and is refused while missing or newer', async () => {
    const clickhouse = { url: engine.url, database: 'manual', createSchema: false };
    const collector = await collectorOf({ clickhouse });
    await sendRecords(collector, 10);
    await collector.until(({ clickhouse }) => clickhouse!.lastError?.message.includes('pathdelay clickhouse-schema'));
    await expect(readerOf(clickhouse).query({})).rejects.toMatchObject({ code: 'wrong_schema' });
    for (const sql of await printed(clickhouse)) await engine.sql(sql);
    await collector.untilWritten();
    await expectStored('manual', 10);
    await expect(readerOf({ ...clickhouse, user: 'careless' }).query({})).rejects.toThrow('partial answers');

    await engine.sql(`INSERT INTO manual.schema_versions (version) SELECT ${SCHEMA_VERSION + 1}`);
    await expect(readerOf(clickhouse).query({})).rejects.toThrow('Upgrade');
    await collector.until(({ clickhouse }) => clickhouse!.lastError?.message.includes('Upgrade'));
  });

  test('takes a retention that is given, and keeps one that is not', async () => {
    const expiry = async () => (await engine.sql('SHOW CREATE TABLE kept.paths_1m'))[0][0];
    for (const [retention, seconds] of [
      [{ minutes: '20d' }, 1_728_000],
      [{ flows: '9d' }, 1_728_000],
      [{ minutes: '1d' }, 86_400],
    ] as const) {
      const collector = await collectorOf({ clickhouse: { url: engine.url, database: 'kept', retention } });
      await sendRecords(collector, 1);
      await collector.untilWritten();
      expect(await expiry()).toContain(`toIntervalSecond(${seconds})`);
    }
  });

  test('for a cluster at least parses, which is all that one engine can tell', async () => {
    const statements = await printed({ cluster: 'main' });
    expect(statements.join()).toMatch(/ReplicatedAggregatingMergeTree.*Distributed\('main'/s);
    for (const sql of statements) await engine.sql(`EXPLAIN AST ${sql}`);
  });
});
