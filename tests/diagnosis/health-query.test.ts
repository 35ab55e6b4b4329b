import { field } from '../../src/ipfix/encoder';
import type { QueryInput } from '../../src/model/query';
import type { TableResult } from '../../src/model/result';
import { codesOf, MINUTE, settingsOf, startTestCollector, stopAll } from '../support/collector';
import { DELAY, delayRecord, PLAIN, Router, testOnLinux } from '../support/traffic';

afterEach(stopAll);

const DECLARING = { id: 260, fields: [field(130, 4), ...DELAY.fields] };
const node = (address: string, name: string) => ({ address, name });
const ask = async (collector, query: QueryInput = {}): Promise<TableResult> =>
  collector.query({ kind: 'health', ...query });
const silence = async (collector) =>
  Object.fromEntries((await ask(collector)).rows.map(({ labels, silentSeconds }) => [labels.node, silentSeconds]));

test('an exporter is silent since its last delay, whatever else it sends', async () => {
  const { collector, send, router, advance } = await startTestCollector();
  await send([router.message()]);
  advance(7 * MINUTE);
  await send([router.message([[1, 1]], PLAIN)]);
  expect((await ask(collector)).rows).toEqual([
    { labels: { node: '127.0.0.1', exporter: '127.0.0.1' }, silentSeconds: 420 },
  ]);
  await send([router.message()]);
  expect(await silence(collector)).toEqual({ '127.0.0.1': 0 });
});

test('a named node that was never heard is silent since it was named, with zeros and not nulls', async () => {
  const { collector, advance } = await startTestCollector({ nodes: [node('192.0.2.1', 'R1')] });
  advance(6 * MINUTE);
  await collector.reconfigure(settingsOf({ nodes: [node('192.0.2.1', 'R1'), node('192.0.2.2', 'R2')] }));
  advance(MINUTE);
  const metrics = ['silentSeconds', 'lossPercent', 'recordsPerSecond', 'problems'];
  expect((await ask(collector, { metrics, groupBy: ['node'] })).rows).toEqual([
    { labels: { node: 'R1' }, silentSeconds: 420, lossPercent: 0, recordsPerSecond: 0, problems: 1 },
    { labels: { node: 'R2' }, silentSeconds: 60, lossPercent: 0, recordsPerSecond: 0, problems: 0 },
  ]);
  expect((await collector.status()).problems.at(-1)?.message).toBe('No delay arrives from 1 node: R1.');
});

test('an exporter that never sends delay is not silent', async () => {
  const { collector, send, router, advance } = await startTestCollector();
  await send([router.message([[1, 1]], PLAIN)]);
  advance(60 * MINUTE);
  expect(await silence(collector)).toEqual({ '127.0.0.1': 0 });
});

test('a named one is silent only when its records stop', async () => {
  const { collector, send, router, advance } = await startTestCollector({ nodes: [node('127.0.0.1', 'R1')] });
  advance(60 * MINUTE);
  await send([router.message([[1, 1]], PLAIN)]);
  expect(await silence(collector)).toEqual({ R1: 0 });
  advance(10 * MINUTE);
  await send([router.template()]);
  expect(await silence(collector)).toEqual({ R1: 600 });
});

test('a sender that declares its address is that node, once', async () => {
  const { collector, send, router, advance } = await startTestCollector({ nodes: [node('192.0.2.1', 'R1')] });
  advance(60 * MINUTE);
  const status = await send([router.message([['192.0.2.1', ...delayRecord()]], DECLARING)]);
  expect(status.exporters).toMatchObject([{ address: '127.0.0.1', node: 'R1' }]);
  expect(codesOf(status)).toEqual([]);
  expect((await ask(collector)).rows).toEqual([{ labels: { node: 'R1', exporter: '192.0.2.1' }, silentSeconds: 0 }]);
});

test('behind a relay, each node is silent by itself', async () => {
  const { collector, send, router, advance } = await startTestCollector();
  const from = (address: string) => router.message([[address, ...delayRecord()]], DECLARING);
  await send([from('192.0.2.1'), from('192.0.2.2')]);
  advance(10 * MINUTE);
  await send([from('192.0.2.1')]);
  expect(await silence(collector)).toEqual({ '127.0.0.1': 0, '192.0.2.1': 0, '192.0.2.2': 600 });
});

test('a named node stays silent after its exporter is forgotten, and the totals stay', async () => {
  const { collector, send, router, advance, until } = await startTestCollector({ nodes: [node('127.0.0.1', 'R1')] });
  advance(MINUTE);
  await send([router.message()]);
  advance(25 * 60 * MINUTE);
  expect(await until(({ exporters }) => exporters.length === 0)).toMatchObject({ records: 1 });
  expect(await silence(collector)).toEqual({ R1: 25 * 3600 });
});

testOnLinux('exporters that share their labels make one row: counts add, and the worst speaks', async () => {
  const nodes = [node('127.0.0.2', 'R'), node('127.0.0.3', 'R')];
  const { collector, send, now } = await startTestCollector({ nodes });
  await send([new Router(() => now() + 2000).message(), Buffer.from('x')], '127.0.0.2');
  await send([new Router(() => now() - 3000).message(), Buffer.from('x')], '127.0.0.3');
  expect(
    (await ask(collector, { groupBy: ['node'], metrics: ['malformedMessages', 'clockOffsetSeconds'] })).rows,
  ).toEqual([{ labels: { node: 'R' }, malformedMessages: 2, clockOffsetSeconds: -3 }]);
});

describe('filters, limits and mistakes', () => {
  const nodes = [node('192.0.2.1', 'R1'), node('192.0.2.2', 'R2'), node('2001:db8::3', 'R3')];

  test.each([
    [{ dimension: 'node', op: 'notMatches', values: ['R[12]'] }, ['R3']],
    [{ dimension: 'exporter', op: 'in', values: ['192.0.2.0/24'] }, ['R1', 'R2']],
  ])('%j', async (filter, names) => {
    const { collector } = await startTestCollector({ nodes });
    const { rows } = await ask(collector, { filters: [filter as never] });
    expect(rows.map(({ labels }) => labels.node)).toEqual(names);
  });

  test.each([
    [{ limit: 2 }, 2, /top 2 of 3/],
    [{ filters: [{ dimension: 'dscp', values: ['46'] }] }, 3, /not by dscp/],
  ])('%j is a notice, but an error for an alert', async (query, rows, wording) => {
    const { collector } = await startTestCollector({ nodes });
    const result = await ask(collector, query);
    expect(result.rows).toHaveLength(rows);
    expect(result.notices[0].text).toMatch(wording);
    await expect(ask(collector, { ...query, strict: true })).rejects.toMatchObject({ code: 'incomplete_answer' });
  });

  test('grouping by traffic is refused', async () => {
    const { collector } = await startTestCollector();
    await expect(ask(collector, { groupBy: ['nextHop'] })).rejects.toThrow(/Use node or exporter/);
  });
});
