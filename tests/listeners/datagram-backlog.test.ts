import { setImmediate as nextTurn } from 'node:timers/promises';
import { DatagramBacklog, MAX_BACKLOG_BYTES } from '../../src/listeners/datagram-backlog';

function backlogOfPorts() {
  const handled: number[] = [];
  return { handled, backlog: new DatagramBacklog((_bytes, _sender, port) => handled.push(port)) };
}

test('datagrams that come a few in each turn are handled at once', async () => {
  const { handled, backlog } = backlogOfPorts();
  for (let i = 0; i < 500; i++) {
    backlog.receive(new Uint8Array(100), '127.0.0.1', i);
    expect(handled).toHaveLength(i + 1);
    if (i % 32 === 31) await nextTurn();
  }
});

test('a turn that does not end handles only a few; the rest follow in order, up to the limit', async () => {
  const { handled, backlog } = backlogOfPorts();
  const bytes = new Uint8Array(1400);
  for (let i = 0; i < 20_000; i++) backlog.receive(bytes, '127.0.0.1', i);
  expect(handled.length).toBeLessThan(200);

  while (handled.length + backlog.dropped < 20_000) await nextTurn();
  expect(handled).toEqual([...Array(handled.length).keys()]);
  expect(handled.length * bytes.length).toBeGreaterThan(MAX_BACKLOG_BYTES * 0.8);
  expect(handled.length * bytes.length).toBeLessThan(MAX_BACKLOG_BYTES);

  backlog.receive(bytes, '127.0.0.1', -1);
  expect(handled.at(-1)).toBe(-1);
});
