import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { createTlsSetup } from '../support/certificates';
import { startCollector } from '../support/cli';
import { eventually } from '../support/plugin-client';
import { useScratch } from './scratch';
import { feed, isUdpPortFree, overallMax, sendUdp } from './traffic';

const { start, folder, defer } = useScratch();
const jsonData = { mode: 'remote' };
const TOKEN = 'a-token-that-is-long-enough';

async function serve(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const close = () => server.close().closeAllConnections();
  defer(close);
  return { url: `http://127.0.0.1:${server.address().port}`, close };
}

test('it asks a collector with its token, and tells three failures apart', async () => {
  const collector = await startCollector([], { env: { PATHDELAY_TOKEN: TOKEN } });
  defer(collector.stop);
  const backend = await start({ jsonData, url: collector.url, secureJsonData: { httpToken: TOKEN } });
  await sendUdp(collector.udpPort, [{ max: 21 }]);
  await backend.waitForRecords(1);
  expect(await overallMax(backend)).toBe(21);
  expect((await backend.checkHealth()).status).toBe('OK');

  const website = await serve((_, response) => response.end('<html></html>'));
  const gone = await serve(() => {});
  gone.close();
  const failures = {
    unauthorized: backend.with({ uid: 'a', secureJsonData: { httpToken: 'wrong' } }),
    wrong_url: backend.with({ uid: 'b', url: website.url }),
    unreachable: backend.with({ uid: 'c', url: gone.url }),
  };
  for (const [code, client] of Object.entries(failures)) {
    const { status, body } = await client.callResource('status');
    // Never a 401, which Grafana's frontend would take for the end of the user's session.
    expect([status, body.error.code]).toEqual([502, code]);
    expect(await client.checkHealth()).toEqual({ status: 'ERROR', message: body.error.message });
  }
});

test('over HTTPS it trusts the given authority and no other', async () => {
  const { authority, server } = createTlsSetup();
  const home = folder();
  const files = { httpsCert: join(home, 'cert.pem'), httpsKey: join(home, 'key.pem') };
  writeFileSync(files.httpsCert, server.cert);
  writeFileSync(files.httpsKey, server.key);
  writeFileSync(join(home, 'config.json'), JSON.stringify({ files }));
  const collector = await startCollector(['--config', join(home, 'config.json')]);
  defer(collector.stop);

  const backend = await start({ jsonData, url: collector.url, secureJsonData: { httpsCa: authority.cert } });
  expect(collector.url).toMatch(/^https:/);
  expect((await backend.checkHealth()).status).toBe('OK');
  for (const secureJsonData of [{}, { httpsCa: createTlsSetup().authority.cert }]) {
    const health = await backend.with({ uid: 'doubting', secureJsonData }).checkHealth();
    expect(health).toEqual({ status: 'ERROR', message: expect.stringContaining('authority') });
  }
});

test('trying remote mode frees the port and keeps the data', async () => {
  const backend = await start();
  await feed(backend, [{ max: 6 }]);
  const port = await backend.port();
  const { url } = await serve((_, response) => response.end());
  await backend.with({ jsonData, url, lastUpdatedMS: 2 }).checkHealth();
  expect(await isUdpPortFree(port)).toBe(true);
  expect(await overallMax(backend.with({ lastUpdatedMS: 3 }))).toBe(6);
});

test('a cancelled call aborts its query, and asks no further one', async () => {
  const states = [];
  const { url } = await serve((_, response) => {
    states.push('asked');
    response.on('close', () => states.push('aborted'));
  });
  const backend = await start({ jsonData, url });
  const caller = new AbortController();
  const asking = backend.queryData([{}, {}], { signal: caller.signal });
  await eventually(() => states.length === 1);
  caller.abort();
  await asking;
  await eventually(() => states.length === 2, 5000);
  await backend.stop();
  expect(states).toEqual(['asked', 'aborted']);
});
