// What the client makes of servers that are no collector. Against a real one, see http.test.ts.
import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { RemoteCollector } from '../../src/api/remote-collector';
import { eventually } from '../support/plugin-client';

const servers: Server[] = [];
afterEach(() => servers.splice(0).forEach((server) => server.close().closeAllConnections()));

async function serve(listener: RequestListener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  servers.push(server);
  await once(server, 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

test.each<[string, RequestListener, string]>([
  ['a web page', (_, response) => response.end('<html>'), 'wrong_url'],
  ['other JSON', (_, response) => response.end('{"records": 1}'), 'wrong_url'],
  ['a 404', (_, response) => response.writeHead(404).end(), 'wrong_url'],
  ['another protocol', ({ socket }) => socket.end('SSH-2.0\r\n'), 'wrong_url'],
  ["a proxy's 403", (_, response) => response.writeHead(403).end(), 'unauthorized'],
  ["a proxy's 502", (_, response) => response.writeHead(502).end(), 'unreachable'],
  ['half an answer', ({ socket }) => socket.end('HTTP/1.1 200 OK\r\ncontent-length: 9\r\n\r\n{'), 'unreachable'],
  ['too much', (_, response) => response.end(' '.repeat(2000)), 'query_too_large'],
])('%s', async (_, listener, code) => {
  const remote = new RemoteCollector({ url: await serve(listener), maxReplyBytes: 1000 });
  await expect(remote.status()).rejects.toMatchObject({ code });
});

test('a closed port, and a server that never answers, are unreachable', async () => {
  const remote = new RemoteCollector({ url: await serve(() => {}), timeoutMs: 50 });
  await expect(remote.status()).rejects.toThrow(/unreachable: no answer within 50ms/);
  servers[0].close();
  await expect(remote.status()).rejects.toMatchObject({ code: 'unreachable' });
});

test('a redirect is not followed', async () => {
  const elsewhere = jest.fn((_, response) => response.end());
  const location = await serve(elsewhere);
  const url = await serve((_, response) => response.writeHead(307, { location }).end());
  await expect(new RemoteCollector({ url, token: 't' }).status()).rejects.toThrow(/Wrong URL.*redirects/);
  expect(elsewhere).not.toHaveBeenCalled();
});

test("cancelling ends the request, which keeps the URL's path", async () => {
  const controller = new AbortController();
  let seen;
  const url = await serve((request) => {
    seen = request;
    controller.abort();
  });
  const answer = new RemoteCollector({ url: `${url}/behind/proxy/` }).query({}, controller.signal);
  await expect(answer).rejects.toMatchObject({ code: 'cancelled' });
  expect(seen.url).toBe('/behind/proxy/api/v1/query');
  await eventually(() => seen.socket.destroyed);
});

test.each(['', '127.0.0.1:9951', 'localhost:9951', 'ftp://127.0.0.1', 'http://user:secret@127.0.0.1:1'])(
  '%j is a wrong URL',
  async (url) => {
    const failure = { code: 'wrong_url', message: expect.not.stringContaining('secret') };
    await expect(new RemoteCollector({ url }).status()).rejects.toMatchObject(failure);
  },
);
