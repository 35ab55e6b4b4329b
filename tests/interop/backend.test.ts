import { readFileSync } from 'node:fs';
import { columnsOf, feed, isUdpPortFree, listeningOn } from '../backend/traffic';
import { runCli } from '../support/cli';
import { describeShared, shared } from '../support/files';
import { startGoHost, type RunningGoHost } from '../support/go-host';
import { eventually } from '../support/plugin-client';

const MINUTE = 60_000;
const START = Math.floor(Date.now() / MINUTE) * MINUTE - 5 * MINUTE;

let host: RunningGoHost;
beforeAll(async () => {
  const nodes = [{ address: '127.0.0.1', name: 'Zürich "1"', interfaces: { 1: 'uplink' } }];
  host = await startGoHost({ jsonData: listeningOn(0, { nodes }) });
  await feed(host, [
    { endMs: START, max: 10 },
    { endMs: START + 2 * MINUTE, max: 30 },
  ]);
});
afterAll(() => host.stop());

describeShared('captures/fluvia-delay.pcap', "Fluvia's real export, replayed over UDP", () => {
  test('gives the maximum of each segment to panels and alerts', async () => {
    const capture = JSON.parse(readFileSync(shared('captures/expected.json'), 'utf8'))['fluvia-delay.pcap'];
    const expected = Object.entries(capture.delay.byActiveSegment).map(([segment, { maxUs }]) => [segment, maxUs]);
    expect(expected).toHaveLength(4);

    const source = host.with({ uid: 'fluvia', jsonData: listeningOn(0) });
    const to = `127.0.0.1:${await source.port()}`;
    expect((await runCli(['replay', shared('captures/fluvia-delay.pcap'), '--to', to])).status).toBe(0);
    await source.waitForRecords(capture.earlyDataReplayed.flowRecords);

    const groupBy = ['activeSegment'];
    const range = { to: Date.now() + 5 * MINUTE };
    for (const kind of ['series', 'table']) {
      const { frames } = await source.query({ kind, groupBy }, { ...range, fromAlert: true });
      const maxima = frames.map((frame) => [
        frame.schema.fields.at(-1).labels.activeSegment,
        Math.max(...columnsOf(frame).max),
      ]);
      expect(maxima.sort()).toEqual(expected);
    }
    const { activeSegment, max } = columnsOf((await source.query({ kind: 'table', groupBy }, range)).frames[0]);
    expect(activeSegment.map((segment, row) => [segment, max[row]]).sort()).toEqual(expected);
    expect((await source.checkHealth()).status).toBe('OK');
  });
});

test("the SDK reads a series' times, labels, unit and interval", async () => {
  const { status, frames } = await host.query({ stepMs: MINUTE });
  expect(status).toBe(200);
  expect(frames).toMatchObject([
    {
      schema: {
        refId: 'A',
        meta: { type: 'timeseries-multi', typeVersion: [0, 1] },
        fields: [
          { typeInfo: { frame: 'time.Time' }, config: { interval: MINUTE } },
          {
            typeInfo: { frame: 'float64' },
            labels: { node: 'Zürich "1"', metric: 'max' },
            config: { unit: '\u00b5s' },
          },
        ],
      },
    },
  ]);
  // No `nanos` beside the values: the times are exact.
  expect(frames[0].data).toEqual({
    values: [
      [START, START + 2 * MINUTE],
      [10, 30],
    ],
  });
});

test('the SDK reads tables with nulls and names, no data, notices and errors, side by side', async () => {
  const nobody = [{ dimension: 'node', op: 'in', values: ['nobody'] }];
  const { A, B, C, D, E } = await host.queryData([
    { kind: 'table', groupBy: ['node', 'egressInterface'], metrics: ['max', 'mean'] },
    { filters: nobody },
    { somethingElse: true },
    { metrics: ['p99'] },
    { kind: 'health' },
  ]);
  expect(columnsOf(A.frames[0])).toEqual({ node: ['Zürich "1"'], egressInterface: ['1'], max: [30], mean: [null] });
  expect(A.frames[0].schema.fields[1].config).toMatchObject({
    filterable: true,
    mappings: [{ options: { 1: { text: 'uplink (1)' } } }],
  });
  expect(B).toMatchObject({ status: 200, frames: [{ schema: { meta: { type: 'timeseries-multi' }, fields: [] } }] });
  expect(C.frames[0].schema.meta.notices).toContainEqual(
    expect.objectContaining({ text: expect.stringContaining('somethingElse') }),
  );
  expect(D).toMatchObject({ status: 400, error: expect.stringContaining('p99') });
  expect(columnsOf(E.frames[0]).exporter).toEqual(['127.0.0.1']);
});

test.each(['ARROW', 'JSON'] as const)('the SDK reads chunks in %s', async (format) => {
  const [series, table] = await host.queryChunks(
    [{ stepMs: MINUTE }, { kind: 'table', metrics: ['max', 'mean'] }],
    format,
  );
  expect(columnsOf(series.frame)).toEqual({ time: [START, START + 2 * MINUTE], max: [10, 30] });
  expect(columnsOf(table.frame)).toEqual({ node: ['Zürich "1"'], max: [30], mean: [null] });
});

test('health, resources and metrics', async () => {
  expect((await host.checkHealth()).status).toBe('OK');
  expect(await host.with({ uid: 'bad', jsonData: { memory: '1' } }).checkHealth()).toMatchObject({ status: 'ERROR' });
  expect((await host.callResource('dimensions/node/values?search=rich')).body.values).toEqual(['Zürich "1"']);
  expect((await host.with({ role: 'Viewer' }).callResource('takeover', { body: { uid: 'a' } })).status).toBe(403);
  expect((await host.callResource('takeover', { body: { uid: 'a' } })).status).toBe(404);
  expect(await host.collectMetrics()).toMatch(/^pathdelay_plugin_listeners_down 0$/m);
});

test('a live stream runs until it is cancelled', async () => {
  const data = { query: { stepMs: MINUTE }, windowMs: 15 * MINUTE };
  expect((await host.subscribeStream('series/a', data)).status).toBe('OK');
  expect(await host.publishStream('series/a', {})).toBe('PERMISSION_DENIED');
  const viewer = new AbortController();
  const frames = [];
  const running = host.runStream('series/a', data, (frame) => frames.push(frame), viewer.signal);
  await eventually(() => frames.length >= 2);
  expect(columnsOf(frames[1])).toEqual({ time: [START, START + 2 * MINUTE], max: [10, 30] });
  viewer.abort();
  await running;
  await eventually(async () => /^pathdelay_plugin_live_streams 0$/m.test(await host.collectMetrics()));
});

test('it exits by itself when asked, and go-plugin has understood its log', async () => {
  const own = await startGoHost();
  const port = await own.port();
  expect(await own.stop()).toBe(0);
  expect(await isUdpPortFree(port)).toBe(true);
  expect(own.logLines.map((line) => JSON.parse(line))).toContainEqual(
    expect.objectContaining({ '@level': 'info', dataSource: 'pathdelay' }),
  );
});

test('it does not outlive a killed host', async () => {
  const own = await startGoHost();
  const port = await own.port();
  expect(await isUdpPortFree(port)).toBe(false);
  own.host.kill('SIGKILL');
  await eventually(() => isUdpPortFree(port));
});
