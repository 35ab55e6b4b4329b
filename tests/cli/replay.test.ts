import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { Pacer } from '../../src/cli/replay/pacer';
import { SourceAddresses } from '../../src/cli/replay/source-addresses';
import { hex, message, range, save } from '../capture/reading';
import { runCli } from '../support/cli';
import { pcap, udpFrame, type Endpoints } from '../support/pcap';

const testOnLinux = process.platform === 'linux' ? test : test.skip;

/** Even the addresses inside these captures are loopback. */
const frame = (id: number, flow: Endpoints = {}) =>
  udpFrame(message(id), { source: '127.9.0.1', destination: '127.9.0.99', ...flow });

async function listen() {
  const socket = createSocket('udp4');
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  return { socket, to: `127.0.0.1:${socket.address().port}` };
}

async function replay(file: Uint8Array, expectedCount: number, ...flags: string[]) {
  const { socket, to } = await listen();
  const received: { payload: string; address: string; port: number }[] = [];
  socket.on('message', (bytes, { address, port }) => received.push({ payload: hex(bytes), address, port }));
  try {
    const result = await runCli(['replay', save(file), '--to', to, ...flags]);
    while (result.status === 0 && received.length < expectedCount) await once(socket, 'message');
    return { ...result, received };
  } finally {
    socket.close();
  }
}

describe('pathdelay replay', () => {
  testOnLinux('keeps messages, sessions and senders as they were', async () => {
    const flows = [{}, { sourcePort: 50_001 }, { source: '127.9.0.2' }];
    const { status, stdout, stderr, received } = await replay(pcap(range(6).map((id) => frame(id, flows[id % 3]))), 6);
    expect([status, stdout]).toEqual([0, '']);
    expect(received.map(({ payload }) => payload)).toEqual(range(6).map((id) => hex(message(id))));
    const origins = received.map(({ address, port }) => `${address}:${port}`);
    expect(origins.slice(3)).toEqual(origins.slice(0, 3));
    expect(new Set(origins).size).toBe(3);
    expect(received.slice(0, 3).map(({ address }) => address)).toEqual(['127.0.0.1', '127.0.0.1', '127.0.0.2']);
    expect(stderr).toMatch(/127.9.0.1 from 127.0.0.1\n.*127.9.0.2 from 127.0.0.2\nSent 6 messages/);
  });

  test('goes on past the limit on sockets, and says so', async () => {
    const file = pcap(range(520).map((id) => frame(id, { sourcePort: 20_000 + id })));
    const { status, stderr } = await replay(file, 1);
    expect(status).toBe(0);
    expect(stderr).toMatch(/more than 512 sessions.*\nSent 520 messages/);
  });

  test('leaves out a message too long for a datagram', async () => {
    const { stderr, received } = await replay(Buffer.concat([message(1, 65_535), message(2)]), 1);
    expect(received.map(({ payload }) => payload)).toEqual([hex(message(2))]);
    expect(stderr).toMatch(/Left out 1 message too long.*\nSent 1 message /);
  });

  test('fails when nothing listens, even for one message', async () => {
    const { socket, to } = await listen();
    await once(socket.close(), 'close');
    const { status, stderr } = await runCli(['replay', '-', '--to', to], { input: message(1) });
    expect(status).toBe(1);
    expect(stderr).toContain(`Nothing listens on UDP ${to}`);
  });

  test('fails for a capture without export', async () => {
    const result = await replay(pcap([udpFrame(Buffer.from('hello'))]), 0);
    expect(result).toMatchObject({ status: 1, received: [], stderr: expect.stringContaining('holds no IPFIX') });
  });

  test.each([
    ['--rate', '0'],
    ['--speed', 'fast'],
    ['--to', '127.0.0.1:0'],
  ])('%s %s is wrong usage', async (...flags) => {
    const result = await replay(message(1), 0, ...flags);
    expect(result).toMatchObject({ status: 2, received: [], stderr: expect.stringContaining(flags[0]) });
  });
});

describe('the pace', () => {
  /** When each message leaves, on a clock that sleeps exactly as long as it is told. */
  function departures(pacer: Pacer, messages: { size?: number; capturedMs?: number; stallMs?: number }[]) {
    let nowMs = 0;
    return messages.map(({ size = 100, capturedMs = NaN, stallMs = 0 }) => {
      nowMs += stallMs;
      return (nowMs += pacer.schedule(size, capturedMs, nowMs));
    });
  }

  test('holds the rate, counting a long message as several', () => {
    const times = departures(new Pacer({ rate: 10 }), [{}, {}, { size: 4500 }, {}, {}]);
    expect(times.slice(2).map((time, i) => time - times[i + 1])).toEqual([100, 300, 100]);
  });

  test('does not make up for a stall with a burst', () => {
    const times = departures(new Pacer({ rate: 1000 }), [{}, { stallMs: 5000 }, ...range(500).map(() => ({}))]);
    expect(times[1]).toBe(5000);
    expect(times.filter((time) => time === 5000).length).toBeLessThan(20);
  });

  test('with a speed, follows the captured times and never waits for one that lies back', () => {
    const captured = [50_000, 52_000, 51_000, NaN, 60_000].map((capturedMs) => ({ capturedMs }));
    expect(departures(new Pacer({ rate: 1000, speed: 2 }), captured)).toEqual([0, 1000, 1001, 1002, 5000]);
  });
});

describe('source addresses', () => {
  async function choose(target: string, canBind: (address: string) => boolean, senders: number) {
    const warnings: string[] = [];
    const log = { note() {}, warn: (text: string) => warnings.push(text) };
    const addresses = new SourceAddresses(target, async (address) => canBind(address), log);
    const chosen = [];
    for (const i of range(senders)) chosen.push(await addresses.of(`sender ${i}`));
    return { chosen, warnings };
  }

  test('go on past the first block', async () => {
    const { chosen } = await choose('127.0.0.1', () => true, 256);
    expect(chosen.slice(-3)).toEqual(['127.0.0.254', '127.0.1.1', '127.0.1.2']);
  });

  test('merge with one warning where the system has one loopback address', async () => {
    expect(await choose('127.0.0.1', (address) => address === '127.0.0.1', 3)).toEqual({
      chosen: Array(3).fill('127.0.0.1'),
      warnings: [expect.stringMatching(/merge.*alias 127.0.0.2/)],
    });
  });

  test('merge with one warning for any other target, if there are several', async () => {
    expect((await choose('::1', () => true, 1)).warnings).toEqual([]);
    expect((await choose('::1', () => true, 3)).warnings).toEqual([expect.stringContaining('merge')]);
  });
});
