// The commands, flags and environment variables of release 0.1.0.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { gzipSync } from 'node:zlib';
import { version } from '../../package.json';
import { createTlsSetup } from '../support/certificates';
import { runCli, spawnCli, type CliOptions } from '../support/cli';
import { altMarkTlv, packetWithHeader, srhWithTlv } from '../support/ioam';
import { ethernet, pcap, udpFrame } from '../support/pcap';
import { eventually } from '../support/plugin-client';
import { openTcp, openTls, sendUdp } from '../support/traffic';
import { delayCells, recordMessage, tracedPacket } from './surface-support/messages';
import { networkFile, NODES, sendNetwork } from './surface-support/network';
import { missing, NAMES, releasedAnswers } from './surface-support/released';
import { outputOf, useWorkbench } from './surface-support/workbench';

const { expectSame, expectAtLeast } = releasedAnswers('commands');
const workbench = useWorkbench();
const { authority, server, secrets } = createTlsSetup();

/** Each flag that a test names in its command line, like `query --format` and `query --format csv`. */
const exercised: string[] = [];

/**
 * A test of a command line. A word in capitals stands for the value of that name in `values`, or else for the file of
 * that name. Running a command takes longer than anything else here, so one line tries several flags.
 */
function testLine(line: string, body: (args: (values?: Record<string, string>) => string[]) => Promise<unknown>) {
  const words = line.split(' ');
  words.forEach((word, i) => exercised.push(`${words[0]} ${word}`, `${words[0]} ${word} ${words[i + 1]}`));
  test(line, async () => {
    await body((values = {}) =>
      words.map((word) => (/^[A-Z_]{3,}$/.test(word) ? (values[word] ?? workbench.path(word)) : word)),
    );
  });
}

const jsonOf = async (args: string[], options?: CliOptions) => JSON.parse(await outputOf(args, options));

beforeAll(() => {
  const atMs = Date.UTC(2026, 0, 1);
  const exported = udpFrame(recordMessage(delayCells(), { exportSeconds: atMs / 1000 }));
  const traced = ethernet(tracedPacket([0, 22].map((us, i) => ({ id: i + 1, stamp: [atMs / 1000, us] }))));
  const marking = srhWithTlv(17, ['2001:db8::3'], altMarkTlv([(atMs / 1000) % 65_536, 0]));
  workbench.file('NETWORK', networkFile());
  workbench.file('NAMES', { nodes: NODES });
  workbench.file('MIXED', pcap([traced, exported]));
  workbench.file('MARKED', pcap([{ bytes: ethernet(packetWithHeader(43, marking)), timeMs: atMs + 2 }]));
  workbench.file('ALTMARK', { perPacket: { altMark: { tlvType: 124 } } });
  workbench.file('SPACED', pcap([0, 1000, 2000].map((ms) => ({ bytes: exported, timeMs: atMs + ms }))));
  workbench.file('TOKEN', 'sesame\n');
  workbench.file('AUTHORITY', authority.cert);
  for (const [name, text] of Object.entries(secrets)) workbench.file(name, text);
});

describe('the program', () => {
  test.each(['--version', '-V'])('%s', async (flag) => expect(await outputOf([flag])).toBe(`${version}\n`));

  test.each(['--help', '-h'])('%s lists every command', async (flag) => {
    expect(missing(NAMES.commands, (await outputOf([flag])).match(/(?<=^ {2})[a-z-]+/gm))).toEqual([]);
  });

  test.each(['help query', 'query --help', 'query -h'])('%s', async (line) => {
    expect(await outputOf(line.split(' '))).toMatch(/^Usage: pathdelay query/);
  });

  test.each([
    [2, ['query', '--no-such-flag']],
    [1, ['decode', workbench.path('no-such-file')]],
  ])('exits with %d after a mistake', async (status, args) => {
    expect(await runCli(args)).toMatchObject({ status, stdout: '' });
  });
});

describe('files', () => {
  const FILTERS = 'nextHop=192.0.2.0/24 node!=R0 vrfName=~b.*|200 node!~R3 dscp>0 dscp>=8 dscp<47 dscp<=16';
  for (const flags of [
    '--format json',
    '--format csv --group-by node,egressInterface --metric max,spread --limit 3',
    `--format csv --group-by node,dscp --filter ${FILTERS.split(' ').join(' --filter ')}`,
    '--format csv --kind series --step 2m --from 2026-01-01T00:02 --to 1767225960000',
    '--format csv --kind hops --group-by egressInterface',
    '--format csv --kind hops --view series --flow-by vrf',
    '--format csv --kind changes',
    '--format csv --kind changes --view events',
    '--format csv --kind changes --view count',
    '--format csv --kind changes --flow-by vrf',
    '--format table --kind table',
  ]) {
    testLine(`query NETWORK --config NAMES ${flags}`, async (args) => {
      const output = await outputOf(args());
      expect(output.split('\n').length).toBeGreaterThan(2);
      expectSame(flags, flags.includes('json') ? JSON.parse(output) : output.split('\n'));
    });
  }

  for (const [only, nodes] of [
    ['export', ['192.0.2.1']],
    ['packets', ['2', '1']],
  ]) {
    testLine(`query MIXED --only ${only} --format json`, async (args) => {
      expect((await jsonOf(args())).rows.map(({ labels }) => labels.node)).toEqual(nodes);
    });
  }

  testLine('decode -', async (args) => {
    const lines = (await outputOf(args(), { input: gzipSync(networkFile()) })).trim().split('\n');
    expectAtLeast(
      'decoded records',
      [0, 6, 8].map((line) => JSON.parse(lines[line])),
    );
  });

  testLine('decode NETWORK MIXED --summary', async (args) => expectAtLeast('summary', await jsonOf(args())));
});

describe('a collector', () => {
  const LISTENERS = '--udp 127.0.0.1:0 --tcp 127.0.0.1:0 --tls 127.0.0.1:0 --http 127.0.0.1:0';
  const start = ([, ...flags]: string[], options?: CliOptions) => workbench.collector(flags, options);

  testLine(`collect --config TLS ${LISTENERS} --memory 64MiB --data-dir DATA`, async (args) => {
    workbench.file('TLS', 'tls: { allowNames: [router] }\nfiles: { tlsCert: tlsCert, tlsKey: tlsKey, tlsCa: tlsCa }\n');
    const first = await start(args());
    await sendUdp(first.udpPort, [recordMessage(delayCells())]);
    openTcp(first.tcpPort).write(recordMessage(delayCells()));
    openTls(first.tlsPort, { ...authority.issue('router'), ca: authority.cert }).write(recordMessage(delayCells()));
    await eventually(async () => (await first.status()).records === 3);
    expect((await first.status()).memory.budgetBytes).toBe(64 * 2 ** 20);
    expect((await first.stop()).status).toBe(0);

    const second = await start(args());
    expect((await second.query({ kind: 'table', metrics: ['records'] })).rows).toMatchObject([{ records: 3 }]);
  });

  testLine('collect --allow 192.0.2.0/24,2001:db8::/32 --allow 198.51.100.1 --tcp off', async (args) => {
    const collector = await start(args());
    await sendUdp(collector.udpPort, [recordMessage(delayCells())]);
    await eventually(async () => (await collector.status()).refusedMessages === 1);
    expect(await collector.status()).toMatchObject({ records: 0, listeners: [{ transport: 'udp' }] });
  });

  for (const [flags, env] of [
    ['--token-file TOKEN', {}],
    ['--http 127.0.0.1:0', { PATHDELAY_TOKEN: 'sesame' }],
  ] as const) {
    testLine(`collect ${flags}`, async (args) => {
      const { request } = await start(args(), { env });
      const refused = await request('/api/v1/status');
      expect([refused.status, (await refused.json()).error.code]).toEqual([401, 'unauthorized']);
      expect((await request('/metrics', { headers: { authorization: 'Bearer sesame' } })).status).toBe(200);
      expect((await request('/healthz')).status).toBe(200);
    });
  }
});

describe('asking a collector with a token and HTTPS', () => {
  const values = { URL: '' };

  beforeAll(async () => {
    const files = { httpToken: 'TOKEN', httpsCert: 'tlsCert', httpsKey: 'tlsKey' };
    const collector = await workbench.collector(['--config', workbench.file('HTTPS', { nodes: NODES, files })]);
    values.URL = collector.url;
    const asking = ['status', '--url', collector.url, '--ca', workbench.path('AUTHORITY'), '--format', 'json'];
    await sendNetwork(collector.udpPort, () => jsonOf(asking, { env: { PATHDELAY_TOKEN: 'sesame' } }));
  });

  testLine('status --url URL --ca AUTHORITY --token-file TOKEN --format json', async (args) => {
    expect(await jsonOf(args(values))).toMatchObject({ records: 72, packets: 360 });
  });

  testLine('status --url URL --ca AUTHORITY --config HTTPS --format table', async (args) => {
    expect(await outputOf(args(values))).toMatch(/127\.0\.0\.1[^]*\b72\b/);
  });

  testLine(`query --url URL --ca AUTHORITY --token-file TOKEN --from now-1h --to now --format csv`, async (args) => {
    expectSame('a running collector', (await outputOf(args(values))).split('\n'));
  });

  testLine('query --url URL --ca AUTHORITY --kind health --format csv', async (args) => {
    const [header, ...rows] = (await outputOf(args(values), { env: { PATHDELAY_TOKEN: 'sesame' } })).trim().split('\n');
    expectSame('health', [header, ...rows.map((row) => row.split(',')[0]).sort()]);
  });
});

// With the real engine, tests/interop/surface.test.ts also checks the answers.
describe('ClickHouse', () => {
  for (const [command, env, login] of [
    ['query', {}, 'reader:from-file'],
    ['status', { PATHDELAY_CLICKHOUSE_PASSWORD: 'from-variable' }, 'reader:from-variable'],
  ] as const) {
    testLine(`${command} --clickhouse --config READER`, async (args) => {
      const { url, logins } = await workbench.clickHouseDoor(server);
      const files = { clickhousePassword: workbench.file('password', 'from-file\n'), clickhouseCa: 'AUTHORITY' };
      workbench.file('READER', { clickhouse: { url, user: 'reader' }, files });
      expect(await runCli(args(), { env })).toMatchObject({ status: 1, stderr: expect.stringContaining(url) });
      expect(logins[0]).toBe(login);
    });
  }

  const retention = { tenSeconds: '3d', minutes: '17d', quarterHours: '401d', flows: '31d' };
  const CLUSTERED = { clickhouse: { database: 'delays', cluster: 'east', retention } };

  for (const flags of ['', ' --from-version 1']) {
    testLine(`clickhouse-schema --config CLUSTERED${flags}`, async (args) => {
      workbench.file('CLUSTERED', CLUSTERED);
      const sql = await outputOf(args());
      expect(sql).toMatch(/\bdelays\b.* ON CLUSTER .?east/);
      for (const days of Object.values(retention)) expect(sql).toContain(String(parseInt(days) * 86_400));
      expect(sql.includes('CREATE DATABASE')).toBe(flags === '');
    });
  }
});

describe('sending', () => {
  let grafana;
  let receivers = 0;

  beforeAll(async () => {
    grafana = await workbench.backend();
  });

  /** Runs the command with a new collector as `TARGET`, and gives that once it has read a record. */
  async function receive(args, perPacket = {}) {
    const receiver = grafana.with({ uid: `r${receivers++}`, jsonData: { listen: { udp: '127.0.0.1:0' }, perPacket } });
    await outputOf(args({ TARGET: `127.0.0.1:${await receiver.port()}` }));
    const hasRead = ({ delayRecords, recordsWithoutDelay }) => delayRecords + recordsWithoutDelay > 0;
    await eventually(async () => (await receiver.status()).exporters.some(hasRead));
    const ask = async (body) => (await receiver.callResource('query', { body: { kind: 'table', ...body } })).body.rows;
    const nodes = async () => (await ask({})).map(({ labels }) => labels.node).sort();
    return { status: await receiver.status(), ask, nodes };
  }

  for (const [flags, nodes, isPerPacket] of [
    ['--only export', ['127.0.0.1'], false],
    ['--only packets', ['1', '2'], false],
    ['--only packets --sections', ['1', '2'], true],
  ] as const) {
    testLine(`replay MIXED --to TARGET ${flags}`, async (args) => {
      const received = await receive(args);
      expect([await received.nodes(), 'perPacket' in received.status.exporters[0]]).toEqual([nodes, isPerPacket]);
    });
  }

  testLine('replay MARKED --to TARGET --config ALTMARK', async (args) => {
    expect(await (await receive(args)).ask({})).toMatchObject([{ max: 2000 }]);
  });

  // Either way the three messages take a second, of which a busy machine can only make more.
  for (const flags of ['--rate 2', '--speed 2']) {
    testLine(`replay SPACED --to TARGET ${flags}`, async (args) => {
      const socket = createSocket('udp4').bind(0, '127.0.0.1');
      workbench.defer(() => socket.close());
      await once(socket, 'listening');
      const arrivalsMs: number[] = [];
      socket.on('message', () => arrivalsMs.push(performance.now()));
      const startMs = performance.now();
      await outputOf(args({ TARGET: `127.0.0.1:${socket.address().port}` }));
      await eventually(() => arrivalsMs.length === 3);
      expect(arrivalsMs[2] - startMs).toBeGreaterThan(900);
    });
  }

  // On a busy machine the nodes' postcards come too far apart to join, and count as unmatched.
  for (const [form, counters, perPacket] of [
    ['traces', ['packetsMeasured'], {}],
    ['postcards', ['postcardsJoined', 'postcardsUnmatched'], { postcardWait: '500ms' }],
    ['altmark', ['packetsMeasured'], { altMark: { tlvType: 124 } }],
  ] as const) {
    testLine(`simulate --to TARGET --history 10s --duration 0 --as ${form}`, async (args) => {
      const { status } = await receive(args, perPacket);
      expect(status.exporters.some((exporter) => counters.some((name) => exporter.perPacket?.[name] > 0))).toBe(true);
    });
  }

  testLine('simulate --to TARGET --history 1m --duration 0 --as records --nodes R1,R2 --seed SEED', async (args) => {
    // Ten seconds that lie in the history of all three.
    const from = (Math.floor(Date.now() / 10_000) - 1) * 10_000;
    const runs = await Promise.all(['1', '1', '2'].map((SEED) => receive((values) => args({ ...values, SEED }))));
    expect(await runs[0].nodes()).toEqual(['192.0.2.11', '192.0.2.12']);
    const [one, same, other] = await Promise.all(
      runs.map(({ ask }) => ask({ metrics: ['sum'], from, to: from + 9999 })),
    );
    expect([one.length, same]).toEqual([2, one]);
    expect(other).not.toEqual(one);
  });

  testLine('demo --http-port PORT', async (args) => {
    const probe = createServer().listen(0, '127.0.0.1');
    await once(probe, 'listening');
    const url = `http://127.0.0.1:${(probe.address() as { port: number }).port}`;
    await once(probe.close(), 'close');

    const { child, output, finished } = spawnCli(args({ PORT: new URL(url).port }));
    workbench.defer(() => child.kill());
    await eventually(() => output.stdout.includes('R3'));
    expect(output.stdout).toContain(url);
    expect((await (await fetch(`${url}/api/v1/status`)).json()).records).toBeGreaterThan(0);
    child.kill('SIGINT');
    expect((await finished).status).toBe(0);
  });
});

test('these tests run every command and flag of the release, with each of its choices', () => {
  expect(missing(NAMES.flags, exercised)).toEqual([]);
  expect(NAMES.commands.filter((name) => !exercised.includes(`${name} ${name}`))).toEqual([]);
});
