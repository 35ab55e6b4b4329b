import { readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { createTlsSetup } from '../support/certificates';
import { runCli, spawnCli, startCollector } from '../support/cli';
import { fixture } from '../support/files';
import { eventually } from '../support/plugin-client';
import { closeTraffic, delayRecord, openTcp, portOf, Router, sendUdp } from '../support/traffic';
import { scratchFolder } from './scratch';

const write = scratchFolder();
const TABLE_2 = fixture('vectors/table-2.pcap');

afterEach(closeTraffic);

test.concurrent.each(['collect', 'query', 'status'])('%s --help has examples', async (command) => {
  const { status, stdout } = await runCli([command, '--help']);
  expect(status).toBe(0);
  expect(stdout).toContain(`Examples:\n  pathdelay ${command}`);
});

test.concurrent.each([
  [[], 2, /Usage: pathdelay/],
  [['quary'], 2, /Did you mean query/],
  [['query'], 2, /files to read, or a collector/],
  [['query', TABLE_2, '--url', 'http://127.0.0.1:1'], 2, /not both/],
  [['query', 'absent.pcap', '--group-by', 'nexthp'], 2, /Did you mean "nextHop"/],
  [['query', TABLE_2, '--kind', 'health'], 2, /Use --url/],
  [['query', 'absent.pcap'], 1, /absent\.pcap/],
  [['collect', '--udp', '4739'], 2, /--udp.*HOST:PORT/],
  [['collect', '--allow', '192.0.2.0/33'], 2, /--allow.*prefix/],
  [['collect', '--memory', '1MiB'], 2, /--memory.*8MiB to 16GiB/],
  [['collect', '--udp', '127.0.0.1:0', '--http', '0.0.0.0:0'], 1, /needs a bearer token/],
  [['collect', '--udp', 'off', '--http', 'off', '--tls', '127.0.0.1:0'], 1, /tlsCert is not given/],
])('%j exits with %i', async (args, status, wording) => {
  expect(await runCli(args)).toEqual({ status, stdout: '', stderr: expect.stringMatching(wording) });
});

test('query prints an aligned table, named by the config file, with notices apart', async () => {
  const config = write('names.yaml', 'nodes: [{ address: 192.0.2.13, name: 東京, interfaces: { 854: "e\\a" } }]');
  const flags = ['--config', config, '--group-by', 'node,egressInterface', '--limit', '2'];
  const { stdout, stderr } = await runCli(['query', TABLE_2, ...flags]);
  expect(stdout.split('\n')).toEqual([
    'node        egressInterface  mean (µs)  min (µs)  max (µs)  packets',
    '東京        854 (e\\u0007)          122       122       122        5',
    '192.0.2.12  27                      42        42        42        5',
    '',
  ]);
  expect(stderr).toMatch(/limit/);
});

test('query reads standard input, and prints CSV', async () => {
  const flags = ['--group-by', '', '--filter', 'node!~.*3', '--metric', 'MAX,packets', '--format', 'csv'];
  const result = await runCli(['query', '-', ...flags], { input: readFileSync(TABLE_2) });
  expect(result).toEqual({ status: 0, stdout: 'max,packets\n42,15\n', stderr: '' });
});

test('an empty answer still has its CSV header', async () => {
  const flags = ['--group-by', 'ipNextHopIPv4Address', '--to', '2000-01-01', '--metric', 'max', '--format', 'csv'];
  expect((await runCli(['query', TABLE_2, ...flags])).stdout).toBe('nextHop,max\n');
});

test('a reader that leaves early is no failure', async () => {
  const { child, finished } = spawnCli(['query', TABLE_2]);
  child.stdout.destroy();
  expect(await finished).toMatchObject({ status: 0, stderr: '' });
});

describe('a running collector', () => {
  const { authority, server } = createTlsSetup();
  const ca = write('ca.pem', authority.cert);
  const tokenFile = write('etc/token', Buffer.from('\ufeffsesame\r\n', 'utf16le'));
  write('etc/cert.pem', `\ufeff${server.cert.replaceAll('\n', '\r\n')}`);
  write('etc/key.pem', server.key);
  const config = write(
    'etc/config.yaml',
    `allow: [192.0.2.0/24]
memory: 64MiB
nodes: [{ address: 127.0.0.1, name: "R1\\e[2J" }]
files: { httpToken: token, httpsCert: cert.pem, httpsKey: key.pem }`,
  );
  const cwd = dirname(write('work/.keep', ''));
  let collector: Awaited<ReturnType<typeof startCollector>>;
  const ask = (args: string[], env = { PATHDELAY_TOKEN: 'sesame' }) =>
    runCli([...args, '--url', collector.url, '--ca', ca], { env });

  beforeAll(async () => {
    collector = await startCollector(['--config', config, '--allow', '127.0.0.1', '--tcp', '127.0.0.1:0'], { cwd });
    await sendUdp(collector.udpPort, [new Router().message([delayRecord(), delayRecord(-1)])]);
    await eventually(() => collector.output.stderr.includes('New exporter'));
  });
  afterAll(() => collector.stop());

  test('status --format json shows that flags win, and the file gives the rest', async () => {
    expect(JSON.parse((await ask(['status', '--format', 'json'])).stdout)).toMatchObject({
      records: 2,
      refusedMessages: 0,
      memory: { budgetBytes: 64 * 2 ** 20 },
    });
  });

  test('status shows each problem with its mend, and names as text', async () => {
    const { stdout } = await ask(['status', '--token-file', tokenFile], { PATHDELAY_TOKEN: 'loses' });
    expect(stdout).toContain(`UDP 127.0.0.1:${collector.udpPort} listening`);
    expect(stdout).toMatch(/warning \[clockFaults\] R1\\u001b\[2J: 1 record .*\n {2}Synchronise/);
    expect(stdout).not.toContain('\x1b');
  });

  test('query asks it for series and for health', async () => {
    const [series, health] = await Promise.all([
      ask(['query', '--kind', 'series', '--metric', 'max', '--step', '1m', '--format', 'json']),
      ask(['query', '--kind', 'health', '--group-by', 'exporter', '--metric', 'problems', '--format', 'csv']),
    ]);
    expect(JSON.parse(series.stdout)).toMatchObject({ stepMs: 60_000, series: [{ values: { max: [74] } }] });
    expect(health.stdout).toBe('exporter,problems\n127.0.0.1,1\n');
  });

  test('without the token, the message says how to give it', async () => {
    const result = await ask(['status'], { PATHDELAY_TOKEN: '' });
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining('PATHDELAY_TOKEN') });
  });

  test('a second one cannot have its HTTP port', async () => {
    const result = await runCli(['collect', '--udp', '127.0.0.1:0', '--http', `127.0.0.1:${portOf(collector.url)}`]);
    expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(/HTTP .* already in use/) });
  });

  test('SIGINT stops it cleanly, with connections open and nothing written', async () => {
    openTcp(portOf(collector.url));
    openTcp(collector.tcpPort);
    await eventually(async () => (await ask(['status'])).stdout.includes('connections: 1'));
    expect(await collector.stop('SIGINT')).toMatchObject({ status: 0, stdout: '' });
    expect(readdirSync(cwd)).toEqual(['.keep']);
  });
});
