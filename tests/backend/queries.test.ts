import { startBackend, type RunningBackend } from '../support/backend';
import { eventually } from '../support/plugin-client';
import { columnsOf, feed, listeningOn } from './traffic';

const MINUTE = 60_000;
const START = Math.floor(Date.now() / MINUTE) * MINUTE - 5 * MINUTE;
const LIVE = { query: { groupBy: [], stepMs: MINUTE }, windowMs: 15 * MINUTE };

let backend: RunningBackend;
beforeAll(async () => {
  const nodes = [{ address: '127.0.0.1', name: 'R1', interfaces: { 1: 'uplink' } }];
  backend = await startBackend({ jsonData: listeningOn(0, { nodes }) });
  await feed(backend, [
    { endMs: START, max: 10 },
    { endMs: START + 3 * MINUTE, max: 30 },
    { endMs: START, max: 20, egress: 2 },
  ]);
});
afterAll(() => backend.stop());

describe('queries', () => {
  test('an empty model gets every default', async () => {
    const { status, frames } = await backend.query({}, { fromAlert: true });
    expect(status).toBe(200);
    expect(frames.map(({ schema }) => schema.fields[1].labels)).toEqual([{ node: 'R1', metric: 'max' }]);
  });

  test("Grafana's range replaces the model's, and an empty bucket is a gap", async () => {
    const model = {
      groupBy: ['node', 'egressInterface'],
      stepMs: MINUTE,
      from: 1,
      to: 2,
      legend: 'to {{egressInterface}}',
    };
    const { frames } = await backend.query(model, { from: START });
    expect(frames.map(columnsOf)).toEqual([
      { time: [START, START + 3 * MINUTE], max: [10, 30] },
      { time: [START], max: [20] },
    ]);
    expect(frames[0].schema.fields).toMatchObject([
      { config: { interval: MINUTE } },
      { config: { displayNameFromDS: 'to uplink' } },
    ]);
  });

  test('a bad query fails alone, naming its cause', async () => {
    const results = await backend.queryData([{ groupBy: ['nexthopp'] }, '{"kind"', '[]', { legend: 5 }, {}]);
    expect(results).toMatchObject({
      A: { status: 400, error: expect.stringContaining('nextHop') },
      B: { status: 400, error: expect.stringContaining('not valid JSON') },
      C: { status: 400, error: expect.stringContaining('JSON object') },
      D: { status: 400, error: expect.stringContaining('legend') },
      E: { status: 200 },
    });
  });

  test('a request with too many queries is refused', async () => {
    const results = await backend.queryData(Array.from({ length: 201 }, (_, index) => ({ refId: `Q${index}` })));
    expect(results.Q0).toMatchObject({ status: 413, error: expect.stringContaining('200 queries') });
  });

  test.each(['ARROW', 'JSON'] as const)('chunks in %s hold the same frames', async (format) => {
    const model = { groupBy: ['egressInterface'], stepMs: MINUTE };
    const chunks = await backend.queryChunks([model, { kind: 'nope' }], format);
    expect(chunks).toMatchObject([
      { refId: 'A', frameId: '0', status: 200, format },
      { refId: 'A', frameId: '1', status: 200, format },
      { refId: 'B', status: 400, frame: null },
    ]);
    const { frames } = await backend.query(model);
    expect(chunks.slice(0, 2).map(({ frame }) => frame.data)).toEqual(frames.map(({ data }) => data));
    expect(frames.map((frame) => columnsOf(frame).max)).toEqual([[10, 30], [20]]);
  });

  test("the collector's health can feed an alert", async () => {
    const { frames } = await backend.query({ kind: 'health' }, { fromAlert: true });
    expect(frames).toMatchObject([
      { schema: { meta: { type: 'numeric-multi' }, fields: [{ labels: { node: 'R1', metric: 'silentSeconds' } }] } },
    ]);
  });
});

describe('resources', () => {
  test('are the HTTP API', async () => {
    const values = async (url, body?) => (await backend.callResource(url, { body })).body.values;
    expect(await values('dimensions/egressInterface/values')).toEqual(['1', '2']);
    expect(await values('dimensions/egressInterface/values?search=2')).toEqual(['2']);
    expect(await values('dimensions/egressInterface/values', { search: '1' })).toEqual(['1']);
    const { body } = await backend.callResource('query', { body: { kind: 'table' } });
    expect(body.rows).toMatchObject([{ labels: { node: 'R1' }, max: 30 }]);
  });

  test('come whole when they take several messages', async () => {
    const large = await startBackend({ jsonData: listeningOn(0) });
    try {
      for (let first = 1; first < 10_000; first += 2000)
        await feed(
          large,
          Array.from({ length: 2000 }, (_, i) => ({ egress: first + i, max: first + i })),
        );
      const groupBy = ['node', 'egressInterface', 'ingressInterface', 'nextHop'];
      const { body } = await large.callResource('query', { body: { groupBy, limit: 10_000, to: Date.now() + MINUTE } });
      expect(JSON.stringify(body).length).toBeGreaterThan(2 ** 20);
      expect(body.series.map(({ values }) => values.max[0])).toEqual(
        Array.from({ length: 10_000 }, (_, i) => 10_000 - i),
      );
    } finally {
      await large.stop();
    }
  });

  test.each([
    ['nothing', {}, 404, 'not_found'],
    ['../../metrics', {}, 404, 'not_found'],
    ['status', { method: 'DELETE' }, 405, 'method_not_allowed'],
    ['takeover', { body: {} }, 400, 'invalid_request'],
  ])('%s %j is a %i', async (url, options, status, code) => {
    expect(await backend.callResource(url, options)).toMatchObject({ status, body: { error: { code } } });
  });
});

test('metrics are totals that name no data source or exporter', async () => {
  const text = await backend.collectMetrics();
  expect(text).toMatch(/^pathdelay_plugin_records_total 3$/m);
  expect(text).not.toMatch(/R1|127\.0\.0\.1/);
});

describe('live', () => {
  test('viewers may subscribe to a series, and nobody may publish', async () => {
    const { status, frame } = await backend.subscribeStream('series/a1', LIVE);
    expect(status).toBe('OK');
    expect(columnsOf(frame).max).toEqual([20, 30]);
    expect((await backend.subscribeStream('other', LIVE)).status).toBe('NOT_FOUND');
    expect(await backend.publishStream('series/a1', {})).toBe('PERMISSION_DENIED');
  });

  test.each([
    [{ query: {} }, 'windowMs'],
    [{ ...LIVE, query: { kind: 'table' } }, 'Only a series'],
  ])('%j shows as an error on the panel', async (data, text) => {
    const { frame } = await backend.subscribeStream('series/a2', data);
    expect(frame.schema.meta.notices).toEqual([{ severity: 'error', text: expect.stringContaining(text) }]);
  });

  test('a late record changes a past bucket, and the stream stops with its last viewer', async () => {
    const viewer = new AbortController();
    const seen = [];
    const running = backend.runStream('series/a1', LIVE, (frame) => seen.push(columnsOf(frame).max), viewer.signal);
    await eventually(() => seen.length > 0);
    expect(await backend.collectMetrics()).toMatch(/^pathdelay_plugin_live_streams 1$/m);
    expect((await backend.subscribeStream('series/a1', LIVE)).status).toBe('OK');
    expect((await backend.subscribeStream('series/a1', { ...LIVE, query: {} })).status).toBe('PERMISSION_DENIED');
    await feed(backend, [{ endMs: START, max: 25 }]);
    await eventually(() => seen.at(-1)[0] === 25);
    expect([seen[0], seen.at(-1)]).toEqual([
      [20, 30],
      [25, 30],
    ]);

    viewer.abort();
    await running;
    await eventually(async () => /^pathdelay_plugin_live_streams 0$/m.test(await backend.collectMetrics()));
  });
});
