import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { readHandleOf, ReadPacer, pauseMsFor } from '../../src/listeners/read-pacer';
import { MIB } from '../../src/model/units';
import { eventually } from '../support/plugin-client';
import { closeTraffic, LOOPBACK, sendUdp } from '../support/traffic';

afterEach(closeTraffic);

test('a pause is as long as a gigabit takes to fill half the buffer, within bounds', () => {
  expect([undefined, 212_992, MIB, 4 * MIB, 16 * MIB].map(pauseMsFor)).toEqual([0, 0, 4, 16, 20]);
});

(process.platform === 'linux' ? describe : describe.skip)('a real socket', () => {
  /** Makes a socket busy until it is paused. */
  async function pausedSocket(pauseMs: number) {
    const socket = createSocket('udp4');
    await once(socket.bind(0, LOOPBACK), 'listening');
    const readHandle = readHandleOf(socket)!;
    const stop = jest.fn(() => readHandle.recvStop());
    const pacer = new ReadPacer({ recvStart: () => readHandle.recvStart(), recvStop: stop }, pauseMs);
    const counts = { sent: 0, received: 0 };
    socket.on('message', () => {
      counts.received++;
      pacer.noteDatagram();
    });
    const send = (count: number) => {
      counts.sent += count;
      return sendUdp(socket.address().port, Array(count).fill(Uint8Array.of(1)));
    };
    while (stop.mock.calls.length === 0) {
      await send(1);
      for (let turn = 0; turn < 4; turn++) await nextTurn();
    }
    return { socket, pacer, counts, send };
  }

  test('is read again after its pause', async () => {
    const { socket, pacer, counts, send } = await pausedSocket(50);
    await send(100);
    await eventually(() => counts.received === counts.sent);
    await pacer.end(60_000);
    socket.close();
    expect(counts.received).toBeGreaterThan(100);
  });

  test('is not read while it is paused, and delivers all that waits when the pacer ends', async () => {
    const { socket, pacer, counts, send } = await pausedSocket(600_000);
    await send(100);
    for (let turn = 0; turn < 10; turn++) await nextTurn();
    const unread = counts.sent - counts.received;
    await pacer.end(60_000);
    socket.close();
    expect([unread, counts.received]).toEqual([100, counts.sent]);
  });
});

test('a socket that never empties does not hold up the end', async () => {
  const pacer = new ReadPacer({ recvStart: jest.fn(), recvStop: jest.fn() }, 10);
  let turns = 0;
  let hasEnded = false;
  pacer.noteDatagram();
  void pacer.end(0).then(() => (hasEnded = true));
  for (; !hasEnded && turns < 100; turns++) {
    pacer.noteDatagram();
    await nextTurn();
  }
  expect(turns).toBeLessThan(5);
});
