import { once } from 'node:events';
import { summariseHealth } from '../../src/diagnosis/health-summary';
import { MAX_CONNECTIONS_PER_SENDER } from '../../src/listeners/connections';
import { createAuthority, createTlsSetup } from '../support/certificates';
import { codesOf, MINUTE, settingsOf, startTestCollector, stopAll } from '../support/collector';
import { openTcp, openTls, PLAIN, Router, sendUdp, testOnLinux } from '../support/traffic';

afterEach(stopAll);

const FREE = '127.0.0.1:0';

test.each(['udp', 'tcp'])('a taken %s port is reported, fails alerts, and is taken once free', async (transport) => {
  const holder = await startTestCollector({ listen: { [transport]: FREE } });
  const { collector, until } = await startTestCollector({
    listen: { [transport]: `127.0.0.1:${await holder.port(transport)}` },
  });
  expect(summariseHealth(await collector.status())).toEqual({ ok: false, message: expect.stringContaining('in use') });
  await expect(collector.query({ strict: true })).rejects.toMatchObject({ code: 'listener_down' });
  expect((await collector.query({})).notices[0].text).toContain('in use');

  await holder.collector.stop();
  const { listeners } = await until(({ listeners }) => listeners.every(({ listening }) => listening));
  expect(listeners).toContainEqual(expect.objectContaining({ transport, listening: true }));
  expect(await collector.query({ strict: true })).toMatchObject({ series: [], notices: [] });
});

test('new settings keep the data, the templates and the socket', async () => {
  const { collector, send, router, port } = await startTestCollector();
  await send([router.message()]);
  const before = await port();
  await collector.reconfigure(settingsOf({ memory: '64MiB', nodes: [{ address: '127.0.0.1', name: 'R1' }] }));
  expect(await port()).toBe(before);
  await send([router.data()]);
  expect(await collector.query({ kind: 'table', metrics: ['records'] })).toMatchObject({
    rows: [{ labels: { node: 'R1' }, records: 2 }],
  });
});

test('a change of the allow list acts at once, in both directions', async () => {
  const listen = { tcp: FREE };
  const { collector, send, router, port, until } = await startTestCollector({ listen, allow: [] });
  await send([router.message()]);
  await collector.reconfigure(settingsOf({ listen }));
  expect(await send([router.message()])).toMatchObject({ records: 1, refusedSenders: [] });

  const connection = openTcp(await port('tcp'));
  await until(({ listeners }) => listeners[1].connections === 1);
  await collector.reconfigure(settingsOf({ listen, allow: [] }));
  await connection.ended;
  expect(await send([router.message()])).toMatchObject({ records: 1, refusedMessages: 2, exporters: [] });
});

test('listeners come and go with the settings, and calls need not wait for each other', async () => {
  const { collector } = await startTestCollector();
  await Promise.all([
    collector.reconfigure(settingsOf({ listen: { udp: 'off' } })),
    collector.reconfigure(settingsOf({ listen: { udp: 'off', tcp: FREE } })),
  ]);
  expect((await collector.status()).listeners).toMatchObject([{ transport: 'tcp', listening: true }]);
  await Promise.all([collector.stop(), collector.reconfigure(settingsOf())]);
  expect((await collector.status()).listeners).toMatchObject([{ transport: 'udp', listening: false }]);
});

testOnLinux('a full table turns new senders away, and makes room by forgetting idle ones', async () => {
  const { send, port, until, advance, now } = await startTestCollector({ limits: { exporters: 1 } });
  await send([new Router(now).message([[1, 1]], PLAIN)], '127.0.0.2');
  await sendUdp(await port(), [new Router(now).message()], '127.0.0.3');
  expect(await until((status) => codesOf(status).includes('limitReached'))).toMatchObject({ records: 1 });
  advance(6 * MINUTE);
  await until(({ exporters }) => exporters.length === 0);
  expect(await send([new Router(now).message()], '127.0.0.3')).toMatchObject({ records: 2 });
});

test.each([
  ['in all', { connections: 2 }, 2],
  ['for one sender', {}, MAX_CONNECTIONS_PER_SENDER],
])('connections are limited %s', async (_, limits, most) => {
  const { port, until } = await startTestCollector({ listen: { tcp: FREE }, limits });
  const tcpPort = await port('tcp');
  const connections = Array.from({ length: most }, () => openTcp(tcpPort));
  await until(({ listeners }) => listeners[1].connections === most);
  await openTcp(tcpPort).ended;
  const full = await until((status) => codesOf(status).includes('limitReached'));
  expect(full.listeners[1].connections).toBe(most);
  connections[0].end();
  await until(({ listeners }) => listeners[1].connections === most - 1);
});

test('a connection without a whole message is closed as idle, and one with messages is not', async () => {
  const { port, until, advance, router } = await startTestCollector({ listen: { tcp: FREE } });
  const [trickling, busy] = [openTcp(await port('tcp')), openTcp(await port('tcp'))];
  await until(({ listeners }) => listeners[1].connections === 2);
  advance(10 * MINUTE);
  trickling.write(router.template().subarray(0, 8));
  busy.write(router.message());
  await until(({ records }) => records === 1);
  advance(10 * MINUTE);
  await trickling.ended;
  await until(({ listeners }) => listeners[1].connections === 1);
  busy.write(router.data());
  expect((await until(({ records }) => records === 2)).listeners[1].connections).toBe(1);
});

describe('TLS', () => {
  const { authority, secrets } = createTlsSetup();
  const listen = { udp: 'off', tls: FREE };

  test.each([
    [{ tlsCa: undefined }, 'tlsCa is not given'],
    [{ tlsCa: 'nonsense' }, 'tlsCa is not a certificate'],
    [{ tlsKey: secrets.tlsCert }, 'tlsKey is not a private key'],
    [{ tlsKey: createAuthority().issue('other').key }, 'tlsKey is not the key of tlsCert'],
  ])('unsound secrets keep the listener down until they are mended (%#)', async (fault, message) => {
    const { collector } = await startTestCollector({ listen }, { ...secrets, ...fault });
    expect((await collector.status()).listeners).toMatchObject([{ error: expect.stringContaining(message) }]);
    await collector.reconfigure(settingsOf({ listen }), secrets);
    expect(collector.listenerProblems()).toEqual([]);
  });

  test('a name that leaves the list loses its connection, and the others keep theirs', async () => {
    const { collector, port, until, now } = await startTestCollector(
      { listen, tls: { allowNames: ['a', 'b'] } },
      secrets,
    );
    const tlsPort = await port('tls');
    const [a, b] = ['a', 'b'].map((name) => openTls(tlsPort, { ca: authority.cert, ...authority.issue(name) }));
    await Promise.all([once(a, 'secureConnect'), once(b, 'secureConnect')]);
    for (const socket of [a, b]) socket.write(new Router(now).message());
    await until(({ records }) => records === 2);

    await collector.reconfigure(settingsOf({ listen, tls: { allowNames: ['b'] } }));
    await a.ended;
    b.write(new Router(now).data());
    expect((await until(({ records }) => records === 3)).listeners).toMatchObject([{ connections: 1 }]);
  });
});
