import { once } from 'node:events';
import { connect } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { createTlsSetup } from '../support/certificates';
import { eventually } from '../support/plugin-client';
import { useScratch } from './scratch';
import { delayMessage, overallMax } from './traffic';

// The compiled backend has Bun's sockets and TLS library, not Node's, so the transports are tried again here.

const { start, folder } = useScratch();
const { authority, secrets } = createTlsSetup();
const TLS_SOURCE = {
  jsonData: { listen: { udp: 'off', tls: '127.0.0.1:0' }, tls: { allowNames: ['r1.example'] } },
  secureJsonData: secrets,
};

/** Resolves when the connection has closed, whoever closed it, with the session that a client may resume. */
async function sendTls(port: number, max: number, options: object) {
  const socket = connectTls({ host: '127.0.0.1', port, ca: secrets.tlsCa, ...options });
  let session;
  socket.on('secureConnect', () => socket.end(delayMessage([{ max }])));
  socket.on('session', (ticket) => (session = ticket)).on('error', () => {});
  await new Promise((resolve) => socket.on('close', resolve).resume());
  return session;
}

test('TCP, with a message split between writes', async () => {
  const backend = await start({ jsonData: { listen: { udp: 'off', tcp: '127.0.0.1:0' } } });
  const socket = connect(await backend.port('tcp'), '127.0.0.1');
  await once(socket, 'connect');
  const stream = Buffer.concat([delayMessage([{ max: 1 }]), delayMessage([{ max: 2 }])]);
  socket.write(stream.subarray(0, -5));
  await backend.waitForRecords(1);
  socket.end(stream.subarray(-5));
  await backend.waitForRecords(2);
  expect(await overallMax(backend)).toBe(2);
});

test.each(['TLSv1.2', 'TLSv1.3'])('%s hears only a named certificate of the trusted authority', async (version) => {
  const backend = await start(TLS_SOURCE);
  const port = await backend.port('tls');
  const only = { minVersion: version, maxVersion: version };
  const strangers = [{}, authority.issue('r2.example'), createTlsSetup().authority.issue('r1.example')];
  for (const identity of [...strangers, authority.issue('r1.example')]) {
    const max = strangers.includes(identity) ? 900 : 7;
    const session = await sendTls(port, max, { ...only, ...identity });
    await sendTls(port, max, { ...only, ...identity, session });
  }
  await backend.waitForRecords(2);
  expect(await backend.status()).toMatchObject({ records: 2, refusedMessages: 6 });
  expect(await overallMax(backend)).toBe(7);
});

test.each([
  [{}, 'Cannot listen'],
  [{ GF_PLUGIN_SAVE_TLS_SECRETS: 'true' }, '"Listening"'],
])('after a restart with %j, the TLS listener logs %s until a request brings its key', async (option, logged) => {
  const options = { ...TLS_SOURCE, env: { GF_PLUGIN_DATA_DIR: folder(), ...option } };
  const first = await start(options);
  await first.port('tls');
  await first.stop();

  const second = await start(options);
  await eventually(() => second.logLines.some((line) => line.includes(logged)));
  await sendTls(await second.port('tls'), 7, authority.issue('r1.example'));
  await second.waitForRecords(1);
  expect(await overallMax(second)).toBe(7);
});
