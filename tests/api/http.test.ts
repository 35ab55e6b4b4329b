import { request } from 'node:http';
import { startHttpServer, type HttpServer } from '../../src/api/http-server';
import { RemoteCollector } from '../../src/api/remote-collector';
import { MAX_BODY_BYTES } from '../../src/api/routes';
import type { Secrets } from '../../src/model/settings';
import { createAuthority, createTlsSetup } from '../support/certificates';
import { startTestCollector, stopAll } from '../support/collector';
import { eventually } from '../support/plugin-client';
import { delayRecord, LOOPBACK } from '../support/traffic';

const servers: HttpServer[] = [];
afterEach(async () => {
  await Promise.all(servers.splice(0).map((server) => server.close()));
  await stopAll();
});

async function serve(secrets: Secrets = {}, name = 'R1') {
  const { collector, send, router } = await startTestCollector({ nodes: [{ address: LOOPBACK, name }] });
  await send([router.message([delayRecord(74, 1), delayRecord(90, 2)])]);
  const server = await startHttpServer(collector, { host: LOOPBACK, port: 0 }, secrets, () => {});
  servers.push(server);

  const call = (path: string, { method = 'GET', headers = {}, body = undefined as string | Buffer | undefined } = {}) =>
    new Promise<{ status?: number; headers; text: string; json }>((resolve, reject) => {
      const options = { method: body === undefined ? method : 'POST', headers, agent: false };
      request(server.url + path, options, async (response) => {
        const text = Buffer.concat(await response.toArray()).toString();
        const json = response.headers['content-type']?.includes('json') && JSON.parse(text);
        resolve({ status: response.statusCode, headers: response.headers, text, json });
      })
        .on('error', reject)
        .end(body);
    });
  return { collector, url: server.url, call };
}

const QUERY = JSON.stringify({ kind: 'table' });
const ANSWER = { rows: [{ labels: { node: 'R1' }, max: 90 }], notices: [] };

test.each([
  ['no content type', {}, QUERY],
  ["curl's content type", { 'content-type': 'application/x-www-form-urlencoded' }, QUERY],
  ['chunks', { 'transfer-encoding': 'chunked' }, QUERY],
  ['a byte-order mark', {}, `\ufeff${QUERY}`],
  ['UTF-16', {}, Buffer.from(`\ufeff${QUERY}\r\n`, 'utf16le')],
])('a query with %s is answered', async (_, headers, body) => {
  const { call } = await serve();
  expect((await call('/api/v1/query', { headers, body })).json).toEqual(ANSWER);
});

test('dimensions, and their values by GET and by POST', async () => {
  const { call } = await serve();
  const { dimensions } = (await call('/api/v1/dimensions')).json;
  expect(dimensions).toContainEqual(expect.objectContaining({ name: 'egressInterface', present: true }));

  const path = '/api/v1/dimensions/egressInterface/values';
  const filters = [{ dimension: 'egressInterface', op: 'notIn', values: ['1'] }];
  expect((await call(`${path}?search=&from=&limit=5`)).json.values).toEqual(['1', '2']);
  expect((await call(`${path}?search=1`)).json.values).toEqual(['1']);
  expect((await call(`${path}?filters=${encodeURIComponent(JSON.stringify(filters))}`)).json.values).toEqual(['2']);
  expect((await call(path, { body: JSON.stringify({ filters }) })).json.values).toEqual(['2']);
});

test.each([
  ['/api/v1/query', '{"groupBy": ["egresInterface"]}', 400, 'invalid_query', /Did you mean "egressInterface"/],
  ['/api/v1/query', '{"kind": ', 400, 'invalid_request', /not JSON/],
  ['/api/v1/query', '', 400, 'invalid_request', /JSON object/],
  ['/api/v1/query', '[]', 400, 'invalid_request', /JSON object/],
  ['/api/v1/query', undefined, 405, 'method_not_allowed', /takes POST/],
  ['/api/v1/status', '{}', 405, 'method_not_allowed', /takes GET/],
  ['/api/v1/dimensions/nod/values', undefined, 400, 'invalid_query', /Did you mean "node"/],
  ['/api/v1/dimensions/%ff/values', undefined, 400, 'invalid_query', /Unknown dimension/],
  ['/api/v1/dimensions/node/values?from=today', undefined, 400, 'invalid_query', /epoch milliseconds/],
  ['/api/v1/dimensions/node/values?serch=R', undefined, 400, 'invalid_request', /Did you mean "search"/],
  ['/api/v1/dimensions/node/values?filters=[', undefined, 400, 'invalid_request', /"filters" is not JSON/],
  ['/api/v1/dimensions/node/values', '{"search": {}}', 400, 'invalid_query', /search/],
  ['/', undefined, 404, 'not_found', /api\/v1\/query/],
])('%s with %j is a %i', async (path, body, status, code, wording) => {
  const { call } = await serve();
  expect(await call(path, { body })).toMatchObject({
    status,
    json: { error: { code, message: expect.stringMatching(wording) } },
  });
});

test.each([{}, { 'transfer-encoding': 'chunked' }])('a body past the limit is refused (%j)', async (framing) => {
  const { call } = await serve();
  const headers = { connection: 'keep-alive', ...framing };
  const reply = await call('/api/v1/query', { headers, body: QUERY.padEnd(MAX_BODY_BYTES + 1) });
  expect(reply).toMatchObject({ status: 413, json: { error: { code: 'request_too_large' } } });
});

test('a query is cancelled when its client leaves', async () => {
  const { collector, url } = await serve();
  let signal: AbortSignal | undefined;
  collector.query = (_, given) => new Promise((_, reject) => (signal = given)?.addEventListener('abort', reject));
  const client = request(`${url}/api/v1/query`, { method: 'POST' }).on('error', () => {});
  client.end(QUERY);
  expect((await eventually(() => signal)).aborted).toBe(false);
  client.destroy();
  await eventually(() => signal?.aborted);
});

test('/healthz follows the listeners', async () => {
  const { collector, call } = await serve();
  expect((await call('/healthz')).status).toBe(200);
  await collector.stop();
  expect(await call('/healthz')).toMatchObject({ status: 503, json: { error: { code: 'listener_down' } } });
});

test('/metrics has counters and problems, with names escaped', async () => {
  const { call } = await serve({}, 'a"b\\c\nd');
  const { text, headers } = await call('/metrics');
  expect(headers['content-type']).toMatch(/^text\/plain; version=0.0.4/);
  expect(text.split('\n')).toEqual(
    expect.arrayContaining([
      '# TYPE pathdelay_records_total counter',
      'pathdelay_records_total 2',
      'pathdelay_listener_up{transport="udp"} 1',
      'pathdelay_problems{code="loss",severity="warning"} 0',
      String.raw`pathdelay_exporter_delay_records_total{exporter="127.0.0.1",node="a\"b\\c\nd"} 2`,
    ]),
  );
});

describe('a web page', () => {
  test.each([
    [{ host: 'page.example' }],
    [{ host: '127.0.0.1.page.example', origin: 'http://127.0.0.1.page.example' }],
    [{ origin: 'https://page.example' }],
    [{ origin: 'http://127.0.0.1:1' }],
    [{ origin: 'null' }],
    [{ 'sec-fetch-site': 'cross-site' }],
  ])('is refused: %j', async (headers) => {
    const { call } = await serve();
    for (const method of ['GET', 'OPTIONS']) {
      const reply = await call('/api/v1/status', { method, headers });
      expect(reply).toMatchObject({ status: 403, json: { error: { code: 'forbidden' } } });
      expect(Object.keys(reply.headers).join()).not.toContain('access-control');
    }
  });

  test.each([{ host: 'LOCALHOST:8080' }, { host: '[::1]:9951' }, { 'sec-fetch-site': 'none' }])(
    'is not what sends %j',
    async (headers) => expect((await (await serve()).call('/api/v1/status', { headers })).status).toBe(200),
  );
});

describe('a token', () => {
  test('guards every route but /healthz, under any host name', async () => {
    const { call } = await serve({ httpToken: 'sesame' });
    for (const path of ['/api/v1/status', '/api/v1/dimensions', '/metrics']) {
      for (const authorization of ['', 'Bearer sesam', 'Bearer sesamee', 'Basic sesame']) {
        expect((await call(path, { headers: { authorization } })).json.error.code).toBe('unauthorized');
      }
      expect((await call(path, { headers: { authorization: 'bearer sesame', host: 'a.example' } })).status).toBe(200);
    }
    expect((await call('/healthz')).status).toBe(200);
  });

  test.each(['0.0.0.0', '::'])('is needed to listen on %s', async (host) => {
    const { collector } = await startTestCollector();
    await expect(startHttpServer(collector, { host, port: 0 }, {}, () => {})).rejects.toThrow(/needs a bearer token/);
  });

  test.each(['', 'two words', 'naïve'])('cannot be %j', async (httpToken) => {
    await expect(serve({ httpToken })).rejects.toThrow(/one word of ASCII/);
  });
});

describe('the remote client', () => {
  const { authority, server } = createTlsSetup();

  test('gets the same answers and errors as a local caller, over HTTPS', async () => {
    const { collector, url } = await serve({ httpToken: 't', httpsCert: server.cert, httpsKey: server.key });
    const remote = new RemoteCollector({ url: `${url}/`, token: 't\n', ca: authority.cert });
    expect(await remote.query({ kind: 'table' })).toEqual({ kind: 'table', ...ANSWER });
    expect(await remote.status()).toEqual({ ...(await collector.status()), records: 2 });
    const described = await remote.dimensions();
    expect(described).toEqual(await collector.dimensions());
    expect(described.dimensions).toContainEqual(expect.objectContaining({ name: 'egressInterface', present: true }));
    expect((await remote.values({ dimension: 'node' })).values).toEqual(['R1']);
    await expect(remote.query({ metrics: ['maxx'] })).rejects.toMatchObject({ code: 'invalid_query' });
  });

  test('tells a wrong token, authority, scheme and path apart', async () => {
    const { url } = await serve({ httpToken: 't', httpsCert: server.cert, httpsKey: server.key });
    const plain = await serve();
    const sound = { url, token: 't', ca: authority.cert };
    for (const [fault, code, wording] of [
      [{ token: undefined }, 'unauthorized', /needs a token/],
      [{ token: 'u' }, 'unauthorized', /refused the token/],
      [{ ca: undefined }, 'unreachable', /Give the authority/],
      [{ ca: createAuthority('Other').cert }, 'unreachable', /Give the authority/],
      [{ ca: 'nonsense' }, 'invalid_settings', /not a certificate/],
      [{ url: url.replace('https', 'http') }, 'unreachable', /use https/],
      [{ url: plain.url.replace('http', 'https') }, 'wrong_url', /Try http/],
      [{ url: `${url}/api/v1` }, 'wrong_url', /not as a collector/],
    ] as const) {
      const failure = new RemoteCollector({ ...sound, ...fault }).status();
      await expect(failure).rejects.toMatchObject({ code, message: expect.stringMatching(wording) });
    }
  });
});
