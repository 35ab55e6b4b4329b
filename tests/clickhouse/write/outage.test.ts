import { renderMetrics } from '../../../src/api/prometheus';
import { ClickHouseReader } from '../../../src/clickhouse/read/reader';
import { checkSettings, parseSettings } from '../../../src/model/settings';
import { codesOf, settingsOf, startTestCollector, stopAll } from '../../support/collector';
import { startFakeServer } from '../fake-server';

let server: Awaited<ReturnType<typeof startFakeServer>>;

beforeEach(async () => (server = await startFakeServer()));
afterEach(async () => {
  server.state = 'up';
  await stopAll();
  server.close();
});

async function collectorWithOneRecord() {
  const running = await startTestCollector({ clickhouse: { url: server.url } });
  await running.send([running.router.message()]);
  await running.collector.clickHouse.flush();
  return running.collector;
}

test.each(['down', 'a web server'] as const)(
  'while the server is %s, records wait and the rings answer',
  async (state) => {
    server.state = state;
    const collector = await collectorWithOneRecord();
    const status = await collector.status();
    expect(status.clickhouse).toMatchObject({ isFailing: true, backlog: { records: 1 }, written: { records: 0 } });
    expect(codesOf(status)).toEqual(['clickhouse']);
    expect(await renderMetrics(status)).toContain('pathdelay_clickhouse_backlog_records 1');
    expect(await collector.query({ kind: 'table' })).toMatchObject({ rows: [{ max: 74 }] });

    server.state = 'up';
    await collector.clickHouse.flush();
    const after = await collector.status();
    expect(after.clickhouse).toMatchObject({ isFailing: false, backlog: { records: 0 }, written: { records: 1 } });
    expect(after.clickhouse!.lastError!.message).toContain(server.url);
    expect(codesOf(after)).toEqual([]);
  },
);

test('a batch whose reply was lost is sent again as the same bytes under the same token', async () => {
  server.state = 'losing replies';
  const collector = await collectorWithOneRecord();
  server.state = 'up';
  await collector.clickHouse.flush();
  expect(server.batches.length).toBeGreaterThan(1);
  for (const batch of server.batches) expect(batch).toEqual(server.batches[0]);
});

test('a corrected URL gets the backlog, and no URL ends the writing', async () => {
  server.state = 'down';
  const collector = await collectorWithOneRecord();
  const other = await startFakeServer();
  await collector.reconfigure(settingsOf({ clickhouse: { url: other.url } }));
  await collector.clickHouse.flush();
  expect(other.batches).toHaveLength(1);
  await collector.reconfigure(settingsOf());
  expect((await collector.status()).clickhouse).toBeUndefined();
  other.close();
});

test.each([
  ['down', 'unreachable'],
  ['hanging', 'unreachable'],
  ['a web server', 'wrong_url'],
] as const)('asking a server that is %s is an error', async (state, code) => {
  server.state = state;
  const reader = new ClickHouseReader(parseSettings({ clickhouse: { url: server.url, queryTimeout: '1s' } }), {});
  const calls = [reader.query({}), reader.values({ dimension: 'node' }), reader.dimensions(), reader.status()];
  await Promise.all(calls.map((call) => expect(call).rejects.toMatchObject({ code })));
  await reader.close();
});

test.each([
  [{ url: 'http://me:hunter2@host:8123' }, 'clickhouse.url'],
  [{ url: 'http://host:8123/?password=hunter2' }, 'clickhouse.url'],
  [{ url: 'host:9000' }, 'clickhouse.url'],
  [{ database: 'a`; DROP' }, 'clickhouse.database'],
  [{ cluster: "a'b" }, 'clickhouse.cluster'],
  [{ retention: { minutes: '1s' } }, 'clickhouse.retention.minutes'],
])('the settings %j are refused', (clickhouse, path) => {
  expect(checkSettings({ clickhouse })).toEqual([{ path, message: expect.not.stringContaining('hunter2') }]);
});
