// The sockets, from outside the process: under Node, and under Bun, which has its own network and TLS code.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { existsSync, statSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { join } from 'node:path';
import { RemoteCollector } from '../../src/api/remote-collector';
import type { Status } from '../../src/model/status';
import { scratchFolder } from '../cli/scratch';
import { createAuthority, createTlsSetup } from '../support/certificates';
import { runCli, startCollector } from '../support/cli';
import { ROOT } from '../support/files';
import { eventually } from '../support/plugin-client';
import { closeTraffic, delayRecord, openTcp, openTls, Router, sendUdp, testOnLinux } from '../support/traffic';

const bun = [`@oven/bun-${process.platform}-${process.arch.replace('arm64', 'aarch64')}/bin/bun`, 'bun/bin/bun.exe']
  .map((path) => join(ROOT, 'node_modules', path))
  .find((path) => existsSync(path) && statSync(path).size > 1e6);
const hasIpv6 = Object.values(networkInterfaces()).some((all) => all?.some(({ address }) => address === '::1'));
const { authority, secrets } = createTlsSetup();
const write = scratchFolder();
const config = write(
  'config.json',
  JSON.stringify({
    allow: ['127.0.0.0/24', '::1'],
    tls: { allowNames: ['R1.example.net', 'r2'] },
    files: Object.fromEntries(Object.entries(secrets).map(([name, pem]) => [name, write(name, pem)])),
  }),
);

afterEach(closeTraffic);

describe.each([
  ['Node', process.execPath],
  ['Bun', bun],
])('under %s', (_, runtime) => {
  let collector: Awaited<ReturnType<typeof startCollector>>;
  let before: Status;
  const status = () => new RemoteCollector({ url: collector.url }).status();
  const until = (holds: (status: Status) => unknown) =>
    eventually(() => status().then((now) => holds(now) && now), 5000) as Promise<Status>;
  const gained = (counter: 'records' | 'refusedMessages' | 'malformedMessages', count: number) =>
    until((now) => now[counter] === before[counter] + count);

  beforeAll(async () => {
    expect(runtime).toBeDefined();
    const listeners = ['--udp', '[::]:0', '--tcp', '127.0.0.1:0', '--tls', '127.0.0.1:0'];
    collector = await startCollector(['--config', config, ...listeners], { runtime });
  });
  beforeEach(async () => (before = await status()));
  afterAll(async () => expect((await collector.stop()).status).toBe(0));

  async function exportersAfterHearing(from: string) {
    await sendUdp(collector.udpPort, [new Router().message()], from);
    return (await gained('records', 1)).exporters.map(({ address }) => address);
  }

  test('the UDP socket hears IPv4, under its plain address', async () => {
    expect(await exportersAfterHearing('127.0.0.1')).toEqual(['127.0.0.1']);
  });

  (hasIpv6 ? test : test.skip)('the same socket hears IPv6, where this machine has ::1', async () => {
    expect(await exportersAfterHearing('::1')).toContain('::1');
  });

  test('an empty datagram is malformed, and the largest one is read', async () => {
    const largest = new Router().message(Array(process.platform === 'linux' ? 2300 : 300).fill(delayRecord()));
    await sendUdp(collector.udpPort, [Buffer.alloc(0), largest]);
    await gained('malformedMessages', 1);
    const after = await gained('records', process.platform === 'linux' ? 2300 : 300);
    expect(after.malformedMessages).toBe(before.malformedMessages + 1);
  });

  test.each(['udp', 'tcp'])('a second collector cannot share the %s port', async (transport) => {
    const taken = transport === 'udp' ? `[::]:${collector.udpPort}` : `127.0.0.1:${collector.tcpPort}`;
    const second = await runCli(['collect', '--http', 'off', '--udp', 'off', `--${transport}`, taken], { runtime });
    expect(second).toMatchObject({ status: 1, stderr: expect.stringMatching(/already in use.*choose another port/) });
  });

  testOnLinux('nor can a program that asks to share', async () => {
    const socket = createSocket({ type: 'udp4', reuseAddr: true });
    await expect(once(socket.bind(collector.udpPort, '127.0.0.1'), 'listening')).rejects.toThrow(/EADDRINUSE/);
    socket.close();
  });

  testOnLinux('a sender that is not allowed is refused on every transport', async () => {
    const from = '127.0.1.1';
    await sendUdp(collector.udpPort, [new Router().message()], from);
    const identity = authority.issue('r2');
    const streams = [
      openTcp(collector.tcpPort, from),
      openTls(collector.tlsPort, { ca: authority.cert, ...identity, localAddress: from }),
    ];
    for (const stream of streams) stream.write(new Router().message());
    await Promise.all(streams.map(({ ended }) => ended));
    expect(await gained('refusedMessages', 3)).toMatchObject({
      records: before.records,
      refusedSenders: [{ address: from, messages: 3, reason: 'address' }],
    });
  });

  test.each([1, 7, 100_000])('TCP is read in pieces of %i octets', async (size) => {
    const router = new Router();
    const stream = Buffer.concat([router.template(), router.data(), router.data([delayRecord(), delayRecord()])]);
    const socket = openTcp(collector.tcpPort);
    for (let at = 0; at < stream.length; at += size) {
      await new Promise((resolve) => socket.write(stream.subarray(at, at + size), () => setImmediate(resolve)));
    }
    socket.end();
    await socket.ended;
    expect(await gained('records', 3)).toMatchObject({ malformedMessages: before.malformedMessages });
  });

  test('a template does not outlive its connection', async () => {
    await openTcp(collector.tcpPort).end(new Router().template()).ended;
    openTcp(collector.tcpPort).write(new Router().data());
    expect(await until(({ exporters }) => exporters[0].setsHeld === 1)).toMatchObject({ records: before.records });
  });

  test('a stream that is not IPFIX is closed, and one that is cut is counted', async () => {
    const socket = openTcp(collector.tcpPort);
    socket.write(Buffer.concat([new Router().message(), Buffer.from('GET / HTTP/1.1\r\n\r\n')]));
    await socket.ended;
    openTcp(collector.tcpPort).end(new Router().message().subarray(0, 30));
    expect(await gained('malformedMessages', 2)).toMatchObject({ records: before.records + 1 });
  });

  describe.each(['TLSv1.2', 'TLSv1.3'] as const)('%s', (maxVersion) => {
    const connect = (identity: object) => openTls(collector.tlsPort, { ca: authority.cert, maxVersion, ...identity });

    test.each([
      ['common name, in any case', authority.issue('r1.EXAMPLE.net', { altNames: ['other'] })],
      ['DNS name', authority.issue('other', { altNames: ['x', 'r2'] })],
    ])('hears a certificate by its %s', async (_, identity) => {
      connect(identity).write(new Router().message());
      expect(await gained('records', 1)).toMatchObject({ refusedMessages: before.refusedMessages });
    });

    test.each([
      ['no certificate', {}, /no certificate/],
      ['a name that is not listed', authority.issue('r3'), /for "r3", not in tls.allowNames/],
      ['a listed name inside another', authority.issue('x', { altNames: ['x, DNS:r2'] }), /not in tls.allowNames/],
      ["another authority's certificate", createAuthority().issue('r2'), /not trusted/],
      ['an expired certificate', authority.issue('r2', { expired: true }), /not trusted.*EXPIRED/i],
    ])('refuses %s, also when the session is resumed', async (_, identity, detail) => {
      let session;
      for (const refusals of [1, 2]) {
        const socket = connect({ ...identity, session }).on('session', (ticket) => (session = ticket));
        socket.write(new Router().message());
        await socket.ended;
        const { records, refusedSenders } = await gained('refusedMessages', refusals);
        expect(records).toBe(before.records);
        expect(refusedSenders.find(({ address }) => address === '127.0.0.1')?.detail).toMatch(detail);
      }
    });
  });

  test.each([
    ['plain IPFIX', () => openTcp(collector.tlsPort)],
    [
      'TLS 1.1',
      () =>
        openTls(collector.tlsPort, {
          ...authority.issue('r2'),
          ca: authority.cert,
          minVersion: 'TLSv1.1',
          maxVersion: 'TLSv1.1',
          ciphers: 'DEFAULT:@SECLEVEL=0',
        }),
    ],
  ])('the TLS port refuses %s', async (_, open) => {
    const socket = open();
    socket.write(new Router().message());
    await socket.ended;
    const { records, refusedSenders } = await gained('refusedMessages', 1);
    expect(records).toBe(before.records);
    expect(refusedSenders.find(({ address }) => address === '127.0.0.1')?.detail).toMatch(/handshake failed/);
  });

  test('every connection that ends gives its place back', async () => {
    const secure = openTls(collector.tlsPort, { ca: authority.cert, ...authority.issue('r2') });
    const mute = openTcp(collector.tlsPort);
    await once(secure, 'secureConnect');
    await until(({ listeners }) => listeners[2].connections === 2);
    secure.end();
    mute.destroy();
    const { listeners } = await until(({ listeners }) => listeners.every(({ connections = 0 }) => connections === 0));
    expect(listeners.slice(1)).toMatchObject(['tcp', 'tls'].map((transport) => ({ transport, connections: 0 })));
  });

  testOnLinux('datagrams that the kernel drops are counted as loss', async () => {
    const padded = Buffer.concat([new Router().message(), Buffer.alloc(60_000)]);
    const sent = Math.ceil((2 * before.listeners[0].receiveBufferBytes!) / padded.length) + 20;
    process.kill(collector.pid, 'SIGSTOP');
    await sendUdp(collector.udpPort, Array(sent).fill(padded)).finally(() => process.kill(collector.pid, 'SIGCONT'));
    const after = await until((now) => now.records - before.records + now.listeners[0].socketDrops! === sent);
    expect(after.listeners[0].socketDrops).toBeGreaterThanOrEqual(19);
    expect(after.problems).toContainEqual(expect.objectContaining({ code: 'loss' }));
    expect(after.exporters[0].lossPercent).toBeGreaterThan(0);
  });
});
