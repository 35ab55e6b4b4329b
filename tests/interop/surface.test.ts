// The part of release 0.1.0's surface that needs a real ClickHouse. The rest is in tests/compatibility/.
import { NODES, RANGE, RECORDS, sendNetwork } from '../compatibility/surface-support/network';
import { keysOf, releasedAnswers } from '../compatibility/surface-support/released';
import { outputOf, useWorkbench } from '../compatibility/surface-support/workbench';
import { spawnCli } from '../support/cli';
import { eventually } from '../support/plugin-client';
import { startEngine } from './clickhouse-engine/engine';

const { expectSame, expectNoneLost } = releasedAnswers('clickhouse');
const workbench = useWorkbench();

let engine;
let config: string;
let writer;
let reader;

beforeAll(async () => {
  engine = await startEngine();
  const settings = { nodes: NODES, clickhouse: { url: engine.url, database: 'delays', collectorName: 'north' } };
  config = workbench.file('config.json', settings);
  writer = await workbench.collector(['--config', config]);
  reader = await workbench.backend({ jsonData: { ...settings, mode: 'clickhouse' } });
  await sendNetwork(writer.udpPort, writer.status);
  const written = async () => (await reader.callResource('status')).body.clickhouse?.written.records;
  await eventually(async () => (await written()) === RECORDS, 120_000);
});

afterAll(async () => {
  await writer?.stop();
  await engine?.stop();
});

test("status --clickhouse, and a reader's status, have every key", async () => {
  const printed = JSON.parse(await outputOf(['status', '--clickhouse', '--config', config, '--format', 'json']));
  for (const status of [printed, await reader.status()]) {
    expect(status.clickhouse.collectors).toMatchObject([{ name: 'north', isWorking: true }]);
    // Which problems there are depends on the machine, and which figures are still null on timing.
    const keys = keysOf(status).filter((key) => !key.includes('problems[]'));
    expectNoneLost(
      'status keys',
      keys.map((key) => key.replace(/(: |(?<=lastError)\.).*/, '')),
    );
  }
});

test.each([
  '--clickhouse --group-by node,egressInterface,bgpCommunity',
  '--clickhouse --kind hops',
  '--kind changes --view count',
])('query %s', async (flags) => {
  const range = ['--from', String(RANGE.from), '--to', String(RANGE.to)];
  const csv = await outputOf(['query', '--config', config, '--format', 'csv', ...range, ...flags.split(' ')]);
  expect(csv.split('\n').length).toBeGreaterThan(2);
  expectSame(flags, csv.split('\n'));
});

test('a collector with listen.http and createSchema: false serves its status, and creates no tables', async () => {
  const clickhouse = { url: engine.url, database: 'untouched', createSchema: false };
  const listen = { udp: '127.0.0.1:0', http: '127.0.0.1:0' };
  const { child, output, finished } = spawnCli([
    'collect',
    '--config',
    workbench.file('b.json', { listen, clickhouse }),
  ]);
  try {
    const [, url] = await eventually(() => /\bhttp=(\S+)\n/.exec(output.stderr));
    expect(new URL(url).port).not.toBe('9951');
    await eventually(async () => (await (await fetch(`${url}/api/v1/status`)).json()).clickhouse.isFailing);
  } finally {
    child.kill();
    await finished;
  }
  expect((await engine.sql('SHOW DATABASES')).flat()).not.toContain('untouched');
});

test('a reader has the problem collectorDown when no collector writes', async () => {
  await writer.stop();
  await engine.sql('TRUNCATE TABLE delays.collectors');
  await eventually(async () => (await reader.status()).problems.some(({ code }) => code === 'collectorDown'));
  expect((await reader.checkHealth()).status).toBe('ERROR');
});
