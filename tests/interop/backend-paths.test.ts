import { createSocket } from 'node:dgram';
import { encodeDataSet, encodeMessage, encodeTemplateSet, field } from '../../src/ipfix/encoder';
import { columnsOf } from '../backend/traffic';
import { startGoHost, type RunningGoHost } from '../support/go-host';

const MINUTE = 60_000;
const START = Math.floor(Date.now() / MINUTE) * MINUTE - 10 * MINUTE;
const [R1, R2] = ['192.0.2.1', '192.0.2.2'];
/** exporter, destination, egress interface, end time, packets, mean delay */
const TEMPLATE = {
  id: 256,
  fields: [field(130, 4), field(12, 4), field(14, 4), field(153, 8), field(2, 4), field(530, 4)],
};

let host: RunningGoHost;
beforeAll(async () => {
  host = await startGoHost();
  // For ten minutes one flow crosses R1 and R2. Halfway R1 moves it to a link that takes 500 µs in place of 20.
  const records = Array.from({ length: 10 }, (_, minute) => [
    [R1, '198.51.100.1', minute < 5 ? 1 : 2, START + minute * MINUTE, 5, 22],
    [R2, '198.51.100.1', 9, START + minute * MINUTE, 5, minute < 5 ? 42 : 522],
  ]).flat();
  const sets = [encodeTemplateSet(TEMPLATE), encodeDataSet(TEMPLATE, records)];
  const socket = createSocket('udp4');
  const message = encodeMessage({ exportSeconds: Math.ceil(Date.now() / 1000) }, sets);
  socket.send(message, await host.port(), '127.0.0.1', () => socket.close());
  await host.waitForRecords(records.length);
});
afterAll(() => host.stop());

const LINK = { kind: 'hops', filters: [{ dimension: 'from', op: 'in', values: [R1] }] };

test('the SDK reads hops as a table, a graph, a series and numbers', async () => {
  const byInterface = { ...LINK, groupBy: ['egressInterface'] };
  const overTime = { ...LINK, view: 'series', stepMs: MINUTE };
  const { A, B, C } = await host.queryData([byInterface, { ...byInterface, view: 'graph' }, overTime]);
  expect(columnsOf(A.frames[0])).toMatchObject({ to: [R2, R2], egressInterface: ['2', '1'], mean: [500, 20] });
  expect(B.frames).toMatchObject(
    ['nodes', 'edges'].map((name) => ({ schema: { name, meta: { preferredVisualisationType: 'nodeGraph' } } })),
  );
  expect(columnsOf(B.frames[1])).toMatchObject({ source: [R1, R1], target: [R2, R2], mainstat: [20, 500] });
  expect(new Set(columnsOf(C.frames[0]).mean)).toEqual(new Set([20, 500]));

  const live = await host.subscribeStream('series/hop', { query: overTime, windowMs: 15 * MINUTE });
  const alert = await host.query(LINK, { fromAlert: true });
  expect(alert.frames.map(columnsOf)).toEqual([{ mean: [260] }]);
  for (const { schema } of [C.frames[0], live.frame, alert.frames[0]]) {
    expect(schema.fields.at(-1).labels).toEqual({ from: R1, to: R2, metric: 'mean' });
  }
});

test('the SDK reads changes as a table, annotations and a count', async () => {
  const { A, B } = await host.queryData([{ kind: 'changes' }, { kind: 'changes', view: 'events' }]);
  expect(columnsOf(A.frames[0])).toMatchObject({
    node: [R1],
    before: ['1'],
    after: ['2'],
    meanBefore: [42],
    meanAfter: [522],
  });
  expect(columnsOf(B.frames[0])).toMatchObject({ time: columnsOf(A.frames[0]).time, title: ['Path change: 1 flow'] });
  expect((await host.query({ kind: 'changes' }, { fromAlert: true })).frames.map(columnsOf)).toEqual([
    { changes: [1] },
  ]);
});

test.each([
  ['hops', 'table'],
  ['hops', 'graph'],
  ['changes', 'table'],
  ['changes', 'events'],
])('the SDK reads the %s %s without any rows', async (kind, view) => {
  const { status, frames } = await host.with({ uid: 'empty' }).query({ kind, view });
  expect(status).toBe(200);
  expect(frames).not.toHaveLength(0);
  expect(frames.flatMap(({ data }) => data.values.flat())).toEqual([]);
});
