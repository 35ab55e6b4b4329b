// The status keys, problem codes and Prometheus metrics of release 0.1.0, from collectors with much to complain of.
import { startFakeServer } from '../clickhouse/fake-server';
import { createAuthority, createTlsSetup } from '../support/certificates';
import {
  altMarkTlv,
  directExportData,
  edgeToEdgeData,
  ioamOption,
  packetWith,
  packetWithHeader,
  srhWithTlv,
  traceType,
} from '../support/ioam';
import { eventually } from '../support/plugin-client';
import { openTcp, openTls, sendUdp } from '../support/traffic';
import {
  delayCells,
  messageOf,
  nowSeconds,
  PACKET_SECOND,
  recordMessage,
  section,
  seenAt,
  setsOf,
  stampAt,
  tracedPacket,
  twoNodes,
  type Cell,
} from './surface-support/messages';
import { keysOf, missing, NAMES, releasedAnswers } from './surface-support/released';
import { outputOf, useWorkbench } from './surface-support/workbench';

const { expectNoneLost } = releasedAnswers('status');
const workbench = useWorkbench();

const one = (...cells: Cell[]) => [recordMessage(cells)];
const endingAgo = (seconds: number, sequence: number) =>
  recordMessage([...delayCells(), [151, 4, nowSeconds() - seconds]], { sequence });
const SAMPLING: Cell[] = [
  [149, 4, 0],
  [34, 4, 100],
];

/** What an exporter sends to get each problem. Each sends from an address of its own. */
const EXPORTER_PROBLEMS: Record<string, () => Uint8Array[]> = {
  waitingForTemplate: () => [messageOf(setsOf(delayCells()).slice(1))],
  noDelayElements: () => one([2, 4, 5]),
  noMaximum: () => one([2, 4, 5], [530, 4, 36]),
  shortMaximum: () => one([2, 4, 5], [521, 2, 36, 2011], [523, 2, 22, 2011], [525, 2, 74, 2011], [527, 4, 180, 2011]),
  clockOffset: () => [recordMessage(delayCells(), { exportSeconds: nowSeconds() - 600 })],
  clockFaults: () => one(...delayCells(-7, -3)),
  loss: () => [0, 1, 2, 3, 200, 201, 202, 203].map((sequence) => recordMessage(delayCells(), { sequence })),
  malformed: () => [recordMessage(delayCells()).subarray(0, 30)],
  unsupportedVersion: () => [Buffer.concat([Buffer.of(0, 5, 0, 1)], 72)],
  slowExport: () => [
    ...[1200, 900, 600, 300].map(endingAgo),
    messageOf(setsOf(SAMPLING, { id: 257, scopeCount: 1 }), { sequence: 4 }),
  ],
  cutSections: () => one(section(tracedPacket().subarray(0, 70))),
  malformedOptions: () => one(section(packetWith(ioamOption(0, Buffer.alloc(4))))),
  timestampFormat: () => one(section(tracedPacket(twoNodes((us) => [PACKET_SECOND, 5e8 + us])))),
  fieldsMissing: () => one(section(tracedPacket(twoNodes(), { type: traceType(0) }))),
  noObservationTime: () => one(section(packetWith(ioamOption(3, edgeToEdgeData(stampAt(0)))))),
  unreadTlv: () =>
    one(section(packetWithHeader(43, srhWithTlv(17, ['2001:db8::3'], altMarkTlv(stampAt(0))))), seenAt(22)),
  unmatchedPostcards: () => one(section(packetWith(ioamOption(4, directExportData({ 0: 1, 1: 1 })))), seenAt(22)),
  traceOverflow: () => one(section(tracedPacket(twoNodes(), { overflow: true }))),
};
const EXPORTER_CODES = Object.keys(EXPORTER_PROBLEMS);
const senderOf = (code: string) => `127.0.2.${1 + EXPORTER_CODES.indexOf(code)}`;

const COLLECTOR_CODES = ['sendersRefused', 'limitReached', 'damagedData', 'clickhouse', 'spoolLoss'];
const BACKEND_CODES = ['nothingReceived', 'listenerDown', 'dataFolder'];
/** The first takes five minutes to show, and the second needs a real ClickHouse: see tests/interop/surface.test.ts. */
const NOT_PROVOKED = ['silent', 'collectorDown'];

const codesOf = (owner) => owner?.problems.map(({ code }) => code) ?? [];
const exporterCodes = (status, code: string) => codesOf(status.exporters.find((one) => one.address === senderOf(code)));

/** Each series like `gauge pathdelay_listener_up{transport}`. */
function seriesOf(text: string) {
  const types = new Map([...text.matchAll(/^# TYPE (\S+) (\S+)$/gm)].map(([, name, type]) => [name, type]));
  return [...text.matchAll(/^(\w+)(\{.*\})? -?\d/gm)].map(([, name, labels = '']) => {
    const names = [...labels.matchAll(/(\w+)="/g)].map(([, label]) => label);
    return `${types.get(name)} ${name}{${names.sort()}}`;
  });
}

// Only Linux answers on all of 127.0.0.0/8.
(process.platform === 'linux' ? describe : describe.skip)('a collector in trouble', () => {
  let collector;
  /** While ClickHouse was down, and after it came back. */
  const statuses = [];

  async function startTroubledCollector(clickHouseUrl: string) {
    const { secrets } = createTlsSetup();
    const config = workbench.file('config.json', {
      allow: ['127.0.2.0/24'],
      limits: { exporters: EXPORTER_CODES.length },
      perPacket: { postcardWait: '100ms' },
      tls: { allowNames: ['router'] },
      clickhouse: { url: clickHouseUrl },
      files: Object.fromEntries(Object.entries(secrets).map(([name, text]) => [name, workbench.file(name, text)])),
    });
    const dataDir = ['--data-dir', workbench.path('data')];
    await (await workbench.collector(dataDir)).stop();
    workbench.file('data/names', 'This is not what a collector writes.');
    workbench.file(`data/spool/${Date.now()}-0123456789abcdef-1-5-100.v1.batch`, 'Nor is this.');
    const listeners = ['--tcp', '127.0.0.1:0', '--tls', '127.0.0.1:0'];
    collector = await workbench.collector(['--config', config, ...dataDir, ...listeners]);

    for (const code of EXPORTER_CODES) await sendUdp(collector.udpPort, EXPORTER_PROBLEMS[code](), senderOf(code));
    await sendUdp(collector.udpPort, one(...delayCells()), '127.0.2.200');
    await sendUdp(collector.udpPort, one(...delayCells()), '127.0.3.1');
    const stranger = createAuthority('Another authority').issue('router');
    await openTls(collector.tlsPort, { ...stranger, ca: secrets.tlsCa, localAddress: '127.0.2.201' }).ended;
    openTcp(collector.tcpPort, senderOf('loss'));
  }

  async function keepStatusOnce(holds: (status) => unknown) {
    let status;
    // After a timeout the tests go on, and say what the status lacks.
    await eventually(async () => holds((status = await collector.status()))).catch(() => {});
    statuses.push(status);
  }

  beforeAll(async () => {
    const clickHouse = await startFakeServer();
    workbench.defer(clickHouse.close);
    clickHouse.state = 'down';
    await startTroubledCollector(clickHouse.url);
    await keepStatusOnce((status) => status.clickhouse.isFailing);
    clickHouse.state = 'up';
    await keepStatusOnce(
      (status) =>
        status.clickhouse.lastWrittenAt &&
        status.dataFolder.savedAt &&
        EXPORTER_CODES.every((code) => exporterCodes(status, code).includes(code)),
    );
  });

  test.each(EXPORTER_CODES)('an exporter has the problem %s', (code) => {
    expect(exporterCodes(statuses[1], code)).toContain(code);
  });

  test.each(COLLECTOR_CODES)('the collector has the problem %s', (code) => {
    expect(statuses.flatMap(codesOf)).toContain(code);
  });

  test('the problems keep their severity', () => {
    const problems = statuses.flatMap((status) => [status, ...status.exporters]).flatMap(({ problems }) => problems);
    // Those of the socket's buffer depend on the system.
    const ours = problems.filter(({ code, severity }) => code !== 'limitReached' || severity !== 'info');
    expectNoneLost(
      'severities',
      ours.map(({ code, severity }) => `${code} ${severity}`),
    );
  });

  test('the status has every key, with its type', () => {
    // Which keys are still null is a matter of timing.
    const keys = statuses.flatMap(keysOf).map((key) => key.replace(/(At|Before): (null|number)$/, '$1: time or null'));
    expectNoneLost('status keys', keys);
  });

  test('pathdelay status --format json has the same keys', async () => {
    const printed = JSON.parse(await outputOf(['status', '--url', collector.url, '--format', 'json']));
    const paths = (status) => keysOf(status).map((key) => key.split(': ')[0]);
    expect(missing(paths(statuses[1]), paths(printed))).toEqual([]);
  });

  test('GET /metrics has every metric, with its type and labels, and counts every problem code', async () => {
    const text = await (await collector.request('/metrics')).text();
    expectNoneLost('collector metrics', seriesOf(text));
    const counted = [...text.matchAll(/^pathdelay_problems\{.*code="(\w+)"/gm)].map(([, code]) => code);
    expect(missing(NAMES.problemCodes, counted)).toEqual([]);
  });
});

describe('a backend in trouble', () => {
  let grafana;

  beforeAll(async () => {
    grafana = await workbench.backend({ env: { GF_PLUGIN_DATA_DIR: workbench.file('no-folder', '') } });
  });

  test.each(BACKEND_CODES)('has the problem %s', async (code) => {
    const rival = grafana.with({ uid: 'rival', jsonData: { listen: { udp: `127.0.0.1:${await grafana.port()}` } } });
    await eventually(async () => [await grafana.status(), await rival.status()].flatMap(codesOf).includes(code));
    expect(keysOf(await rival.status())).toContain('listeners[].error: string');
  });

  test('has every metric of the plugin', async () => {
    expectNoneLost('plugin metrics', seriesOf(await grafana.collectMetrics()));
  });
});

test('these tests know every problem code of the release', () => {
  const known = [...EXPORTER_CODES, ...COLLECTOR_CODES, ...BACKEND_CODES, ...NOT_PROVOKED];
  expect(known.sort()).toEqual(NAMES.problemCodes.toSorted());
});
