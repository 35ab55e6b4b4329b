// The settings of release 0.1.0: in a config file, in a data source's jsonData and secureJsonData, and in Grafana's own.
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { stringify } from 'yaml';
import { startFakeServer } from '../clickhouse/fake-server';
import { createTlsSetup } from '../support/certificates';
import { eventually } from '../support/plugin-client';
import { openTcp, openTls, sendUdp } from '../support/traffic';
import { delayCells, messageOf, nowSeconds, recordMessage, setsOf } from './surface-support/messages';
import { READING_CASES } from './surface-support/reading-settings';
import { leavesOf, missing, NAMES } from './surface-support/released';
import { useWorkbench } from './surface-support/workbench';

const workbench = useWorkbench();
const { authority, server, secrets } = createTlsSetup();
const ANY_PORT = '127.0.0.1:0';

let grafana;
let dataSources = 0;

beforeAll(async () => {
  grafana = await workbench.backend();
});

const dataSourceWith = (jsonData = {}, more = {}) =>
  grafana.with({ uid: `d${dataSources++}`, jsonData: { listen: { udp: ANY_PORT }, ...jsonData }, ...more });

const statusOnce = (dataSource, holds: (status) => unknown) =>
  eventually(async () => {
    const status = await dataSource.status();
    return holds(status) && status;
  });

const problemsOf = (status) =>
  [status, ...status.exporters].flatMap(({ problems }) => problems.map(({ code }) => code));

/** Like `nodes[].name`. The entries of a list of values, or of names by index, are not settings of their own. */
const pathsOf = (settings: object) => leavesOf(settings).map(([path]) => path.replace(/(\[\]|\.\d+)$/, ''));

/** The settings whose effect a test below shows. */
const shown = READING_CASES.flatMap(({ settings }) => pathsOf(settings));

function testSettings(title: string, settings: object, body: (settings) => Promise<void>) {
  shown.push(...pathsOf(settings));
  test(title, () => body(settings));
}

test.each(READING_CASES)('$title', async ({ settings, others, records, query, rows }) => {
  async function rowsWith(jsonData) {
    const dataSource = dataSourceWith(jsonData);
    await sendUdp(
      await dataSource.port(),
      records.map((cells, sequence) => recordMessage(cells, { sequence })),
    );
    await dataSource.waitForRecords(records.length);
    if (jsonData?.perPacket?.postcardWait) {
      await statusOnce(
        dataSource,
        ({ exporters: [one] }) => one.delayRecords + one.recordsWithoutDelay >= records.length,
      );
    }
    const { body } = await dataSource.callResource('query', { body: { kind: 'table', ...query } });
    return body.rows?.map((row) => [...Object.values(row.labels), row[query?.['metrics']?.[0] ?? 'max']]);
  }
  const [withThem, without] = await Promise.all([rowsWith(settings), rowsWith(others)]);
  expect(withThem).toEqual(rows);
  expect(without).not.toEqual(rows);
});

testSettings('memory', { memory: '64MiB' }, async (settings) => {
  expect((await dataSourceWith(settings).status()).memory.budgetBytes).toBe(64 * 2 ** 20);
});

testSettings('the allow list', { allow: ['192.0.2.0/24', '2001:db8::1'] }, async (settings) => {
  const dataSource = dataSourceWith(settings);
  await sendUdp(await dataSource.port(), [recordMessage(delayCells())]);
  const status = await statusOnce(dataSource, ({ refusedMessages }) => refusedMessages > 0);
  expect(status).toMatchObject({ records: 0, refusedSenders: [{ address: '127.0.0.1', reason: 'address' }] });
});

const LISTENERS = { listen: { udp: 'off', tcp: ANY_PORT, tls: ANY_PORT }, tls: { allowNames: ['router'] } };

testSettings('listeners, with tlsCert, tlsKey and tlsCa', { mode: 'embedded', ...LISTENERS }, async (settings) => {
  const dataSource = dataSourceWith(settings, { secureJsonData: secrets });
  openTcp(await dataSource.port('tcp')).write(recordMessage(delayCells()));
  const port = await dataSource.port('tls');
  openTls(port, { ...authority.issue('router'), ca: authority.cert }).write(recordMessage(delayCells()));
  await openTls(port, { ...authority.issue('stranger'), ca: authority.cert }).ended;
  const status = await statusOnce(dataSource, ({ records, refusedMessages }) => records === 2 && refusedMessages > 0);
  expect(status.listeners.map(({ transport }) => transport)).toEqual(['tcp', 'tls']);
});

testSettings('limits of connections', { limits: { connections: 1, idleTimeout: '1s' } }, async (settings) => {
  const dataSource = dataSourceWith({ ...settings, listen: { udp: 'off', tcp: ANY_PORT } });
  const port = await dataSource.port('tcp');
  await Promise.all([openTcp(port).ended, openTcp(port).ended]);
  const { problems } = await dataSource.status();
  expect(problems).toContainEqual(expect.objectContaining({ code: 'limitReached', severity: 'warning' }));
});

testSettings('the lifetime of a template', { limits: { templateLifetime: '100ms' } }, async (settings) => {
  const dataSource = dataSourceWith(settings);
  const port = await dataSource.port();
  await sendUdp(port, [recordMessage(delayCells())]);
  await eventually(async () => {
    await sleep(100);
    await sendUdp(port, [messageOf(setsOf(delayCells()).slice(1))]);
    return problemsOf(await dataSource.status()).includes('waitingForTemplate');
  });
  expect((await dataSource.status()).exporters[0].setsHeld).toBeGreaterThan(0);
});

testSettings('the alert window', { alertWindow: '10s' }, async (settings) => {
  const late = [90, 60, 30].map((ago, sequence) =>
    recordMessage([...delayCells(), [151, 4, nowSeconds() - ago]], { sequence }),
  );
  const isSlowWith = async (jsonData) => {
    const dataSource = dataSourceWith(jsonData);
    await sendUdp(await dataSource.port(), late);
    return problemsOf(await statusOnce(dataSource, ({ records }) => records === late.length)).includes('slowExport');
  };
  expect([await isSlowWith(settings), await isSlowWith({})]).toEqual([true, false]);
});

test("Grafana's own keys in jsonData are passed over", async () => {
  const keys = `manageAlerts alertmanagerUid allowAsRecordingRulesTarget enableSecureSocksProxy secureSocksProxyUsername
    pdcInjected keepCookies httpHeaderName1 teamHttpHeaders oauthPassThru tlsAuth tlsAuthWithCACert tlsSkipVerify
    serverName timeout timeInterval`.split(/\s+/);
  expect(await dataSourceWith(Object.fromEntries(keys.map((key) => [key, true]))).port()).toBeGreaterThan(0);
});

const READER = { mode: 'clickhouse', clickhouse: { url: '', user: 'reader', queryTimeout: '1s' } };

testSettings('ClickHouse mode, with clickhousePassword and clickhouseCa', READER, async ({ mode, clickhouse }) => {
  const { url, logins } = await workbench.clickHouseDoor(server, { answers: false });
  const secureJsonData = { clickhousePassword: 'sesame', clickhouseCa: authority.cert };
  const { error } = await dataSourceWith({ mode, clickhouse: { ...clickhouse, url } }, { secureJsonData }).query({});
  expect(error).toMatch(/\b1s\b/);
  expect(logins[0]).toBe('reader:sesame');
});

test('GF_PLUGIN_DATA_DIR and GF_PLUGIN_SAVE_TLS_SECRETS', async () => {
  const folder = workbench.path('plugin-data');
  const env = { GF_PLUGIN_DATA_DIR: folder, GF_PLUGIN_SAVE_TLS_SECRETS: 'true' };
  const backend = await workbench.backend({ env, jsonData: LISTENERS, secureJsonData: secrets });
  expect((await backend.status()).dataFolder.path).toContain(folder);
  await backend.stop();
  expect(JSON.parse(readFileSync(`${folder}/${readdirSync(folder)[0]}/settings.json`, 'utf8')).secrets).toEqual(
    secrets,
  );
});

describe('every setting at once', () => {
  const FILES = {
    ...secrets,
    httpToken: 'sesame',
    httpsCert: server.cert,
    httpsKey: server.key,
    clickhousePassword: 'secret',
    clickhouseCa: authority.cert,
  };
  const EVERY_SETTING = {
    mode: 'embedded',
    listen: { udp: ANY_PORT, tcp: ANY_PORT, tls: ANY_PORT, http: ANY_PORT },
    allow: ['127.0.0.0/8'],
    memory: '64MiB',
    alertWindow: '10m',
    tls: { allowNames: ['router'] },
    limits: { exporters: 10, connections: 10, idleTimeout: '1h', templateLifetime: '2d' },
    nodes: [
      {
        ...{ address: '127.0.0.1', ioamId: 1, name: 'R1', addresses: ['2001:db8::1'] },
        ...{ interfaces: { 312: 'to-R2' }, vrfs: { 7: 'bank' }, numbering: 'huawei', forbidNumberings: ['vpp'] },
        delayElements: [{ enterprise: 32_473, id: 10, statistic: 'max', unit: 'ns' }],
      },
    ],
    prefixes: [{ prefix: '203.0.113.0/24', communities: ['65000:100'] }],
    dimensions: { extra: [{ name: 'slice', element: 20, enterprise: 32_473, type: 'number' }], omit: ['sourcePort'] },
    perPacket: {
      namespaces: [{ id: 7, timestamps: 'ptp', taiOffset: 0 }],
      onPathDelayBit: 12,
      dexTimestamp: { secondsBit: 2, fractionBit: 3 },
      encapsulatingNodes: ['192.0.2.1', 1],
      postcardWait: '5s',
      altMark: { tlvType: 124, taiOffset: 37, period: '2s' },
      rawExport: {
        ...{ enterprise: 32_473, ioamEncapsulationType: 1, ioamPreallocatedTraceData: 2, ioamIncrementalTraceData: 3 },
        ...{ ioamE2EData: 4, ioamDirectExportData: 5, ipHeaderPacketSectionWithPadding: 6, ethernetFrameSection: 7 },
      },
    },
    clickhouse: {
      ...{ url: '', database: 'delays', user: 'writer', cluster: 'east', createSchema: false },
      ...{ collectorName: 'north', spool: '2GiB', queryTimeout: '1m' },
      retention: { tenSeconds: '3d', minutes: '17d', quarterHours: '401d', flows: '31d' },
    },
  };
  const files = Object.fromEntries(Object.keys(FILES).map((name) => [name, name]));
  const RECORD = recordMessage([[14, 4, 312], [12, 4, '203.0.113.1'], [20, 1, 9, 32_473], ...delayCells()]);
  let settings;

  beforeAll(async () => {
    const { url, close } = await startFakeServer();
    workbench.defer(close);
    settings = { ...EVERY_SETTING, clickhouse: { ...EVERY_SETTING.clickhouse, url } };
  });

  async function expectInEffect(dataSource, port: number) {
    await sendUdp(port, [RECORD]);
    expect(await statusOnce(dataSource, ({ records }) => records === 1)).toMatchObject({
      memory: { budgetBytes: 64 * 2 ** 20 },
      listeners: ['udp', 'tcp', 'tls'].map((transport) => ({ transport, listening: true })),
      clickhouse: { url: settings.clickhouse.url },
    });
    const labels = { node: 'R1', egressInterfaceName: 'to-R2', bgpCommunity: '65000:100', slice: '9' };
    const body = { kind: 'table', groupBy: Object.keys(labels), metrics: ['packets'] };
    expect((await dataSource.callResource('query', { body })).body.rows).toEqual([{ labels, packets: 5 }]);
  }

  test('is what these tests use', () => {
    expect(missing(NAMES.settings, pathsOf({ ...EVERY_SETTING, files }))).toEqual([]);
  });

  test('in jsonData', async () => {
    const dataSource = dataSourceWith(settings, { secureJsonData: FILES });
    await expectInEffect(dataSource, await dataSource.port());
  });

  test('in a YAML file, of a collector that remote mode asks with httpToken and httpsCa', async () => {
    for (const [name, text] of Object.entries(FILES)) workbench.file(name, text);
    const config = workbench.file('config.yaml', stringify({ ...settings, files }));
    const { url, udpPort } = await workbench.collector(['--config', config]);
    const secureJsonData = { httpToken: FILES.httpToken, httpsCa: authority.cert };
    await expectInEffect(dataSourceWith({ mode: 'remote' }, { url, secureJsonData }), udpPort);
  });
});

test('the effect of every setting of the release is shown here or in the test that is named, but for one', () => {
  const elsewhere = {
    'surface-commands': /^(files\.|clickhouse\.(database|cluster|retention\.))/,
    'surface-status': /^limits\.exporters$/,
    'interop/surface': /^(listen\.http|clickhouse\.(createSchema|collectorName))$/,
  };
  const isElsewhere = (path: string) => Object.values(elsewhere).some((paths) => paths.test(path));
  // Filling a spool takes too long, so its size is only seen to be accepted.
  expect(missing(NAMES.settings, shown).filter((path) => !isElsewhere(path))).toEqual(['clickhouse.spool']);
});
