import { summariseHealth } from '../../src/diagnosis/health-summary';
import { encodeDataSet, encodeTemplateSet, field } from '../../src/ipfix/encoder';
import { codesOf, MINUTE, startTestCollector, stopAll } from '../support/collector';
import { DELAY, delayRecord, PLAIN, Router, testOnLinux } from '../support/traffic';

afterEach(stopAll);

const TIMED = { id: 258, fields: [...DELAY.fields, field(153, 8)] };

test('a collector that has heard nothing says so, and where it listens', async () => {
  const { collector, port } = await startTestCollector();
  const status = await collector.status();
  expect(codesOf(status)).toEqual(['nothingReceived']);
  expect(summariseHealth(status)).toEqual({ ok: true, message: expect.stringContaining(`127.0.0.1:${await port()}`) });
});

test('a sound exporter has no problem, even if it mixes in records without delay', async () => {
  const { send, router } = await startTestCollector({ nodes: [{ address: '127.0.0.1', name: 'R1' }] });
  const status = await send([router.message(), router.message([[1, 100]], PLAIN)]);
  expect(status).toMatchObject({ records: 2, delayRecords: 1, packets: 105, flowKeys: 1 });
  expect(status.exporters).toMatchObject([{ address: '127.0.0.1', node: 'R1', records: 2, problems: [] }]);
  expect(summariseHealth(status)).toEqual({ ok: true, message: 'Received 1 delay record from 1 exporter.' });
});

test('a refused sender is named, and forgiven once it has stopped', async () => {
  const { send, router, advance, collector } = await startTestCollector({ allow: ['192.0.2.0/24'] });
  const status = await send([router.message(), router.message()]);
  expect(status).toMatchObject({ records: 0, refusedMessages: 2, exporters: [] });
  expect(status.refusedSenders).toMatchObject([{ address: '127.0.0.1', messages: 2, reason: 'address' }]);
  expect(codesOf(status)).toEqual(['sendersRefused']);
  expect(summariseHealth(status)).toEqual({ ok: false, message: expect.stringMatching(/127\.0\.0\.1.*allow/) });
  advance(6 * MINUTE);
  expect(codesOf(await collector.status())).toEqual(['nothingReceived']);
});

test('data waits for its template, and the problem ends when that comes', async () => {
  const { send, router } = await startTestCollector();
  const waiting = await send([router.data()]);
  expect(waiting.exporters[0].problems).toMatchObject([
    { code: 'waitingForTemplate', message: expect.stringContaining('256') },
  ]);
  expect(await send([router.template()])).toMatchObject({ records: 1, exporters: [{ problems: [] }] });
});

test('records without delay elements are a problem until the first delay', async () => {
  const { send, router } = await startTestCollector();
  const plain = await send([router.message([[1, 100]], PLAIN)]);
  expect(codesOf(plain.exporters[0])).toEqual(['noDelayElements']);
  expect(summariseHealth(plain).message).toMatch(/no delay elements.*530/);
  expect((await send([router.message()])).exporters[0].problems).toEqual([]);
});

const template = (...fields) => ({ id: 300, fields: [field(2, 8), ...fields] });
const netflow5 = Buffer.concat([Buffer.from([0, 5, 0, 0]), Buffer.alloc(20)]);

test.each([
  ['noMaximum', (router) => router.message([[5, 36]], template(field(530, 4))), /max cannot fire/],
  ['shortMaximum', (router) => router.message([[5, 74]], template(field(532, 2))), /65 ms/],
  ['clockFaults', (router) => router.message([delayRecord(-5)]), /negative/],
  ['malformed', (router) => router.template().subarray(0, 20), /1 malformed message/],
  ['unsupportedVersion', () => netflow5, /NetFlow v5/],
])('%s is told apart, and clears when its cause has gone', async (code, faulty, wording) => {
  const { send, router, advance } = await startTestCollector({ alertWindow: '1h' });
  const status = await send([faulty(router)]);
  expect(status.exporters[0].problems).toMatchObject([
    { code, message: expect.stringMatching(wording), mend: expect.stringMatching(/\w/) },
  ]);
  expect(summariseHealth(status).message).toContain(status.exporters[0].problems[0].mend);
  advance(6 * MINUTE);
  expect((await send([router.message()])).exporters[0].problems).toEqual([]);
});

test('a wrong clock shows with its direction, and so do the records that it shifted', async () => {
  const { send, router, now } = await startTestCollector();
  router.now = () => now() - 90 * MINUTE;
  const [exporter] = (await send([router.message()])).exporters;
  expect(exporter).toMatchObject({ clockOffsetSeconds: -5400, shiftedRecords: 1 });
  expect(exporter.problems).toMatchObject([{ code: 'clockOffset', message: expect.stringContaining('90 min behind') }]);
  router.now = now;
  expect((await send([router.message()])).exporters[0].problems).toEqual([]);
});

test('a record dated after its message is shown', async () => {
  const { send, router, now } = await startTestCollector();
  const [exporter] = (await send([router.message([[...delayRecord(), now() + MINUTE]], TIMED)])).exporters;
  expect(exporter).toMatchObject({ futureRecords: 1, problems: [{ code: 'clockOffset', severity: 'info' }] });
});

test('a gap in the sequence is loss for five minutes', async () => {
  const { send, router, advance } = await startTestCollector({ alertWindow: '1h' });
  const messages = Array.from({ length: 10 }, () => router.message());
  const [exporter] = (await send(messages.filter((_, i) => i !== 7))).exporters;
  expect(exporter).toMatchObject({ lossPercent: 10, lostInSequence: 1, problems: [{ code: 'loss' }] });
  advance(6 * MINUTE);
  expect((await send([router.message()])).exporters).toMatchObject([{ lossPercent: 0, problems: [] }]);
});

test('a reboot is not loss', async () => {
  const { send, now } = await startTestCollector();
  const life = (router = new Router(now)) => Array.from({ length: 8 }, () => router.message());
  expect((await send([...life(), ...life()])).exporters).toMatchObject([{ lossPercent: 0, restarts: 1, problems: [] }]);
});

test.each([
  ['5m', []],
  ['2m', ['slowExport']],
])('a cadence of 2 min and a lag of 30 s, against an alert window of %s', async (alertWindow, codes) => {
  const { send, router, advance, now } = await startTestCollector({ alertWindow });
  let status;
  for (let i = 0; i < 4; i++) {
    advance(2 * MINUTE);
    status = await send([router.message([[...delayRecord(), now() - 30_000]], TIMED)]);
  }
  expect(status.exporters[0]).toMatchObject({ cadenceSeconds: 120, lagSeconds: 30 });
  expect(codesOf(status.exporters[0])).toEqual(codes);
});

test('the sampling rate comes from options data, and the record rate is of the recent past', async () => {
  const { send, router, advance, collector } = await startTestCollector();
  const options = { id: 400, scopeCount: 1, fields: [field(149, 4), field(34, 4)] };
  advance(MINUTE);
  await send([router.wrap([encodeTemplateSet(options), encodeDataSet(options, [[0, 1000]])], 1)]);
  advance(10_000);
  const status = await send([router.message(Array(30).fill(delayRecord()))]);
  expect(status.exporters).toMatchObject([{ samplingRate: 1000, recordsPerSecond: 3 }]);
  advance(6 * MINUTE);
  expect((await collector.status()).exporters).toMatchObject([{ recordsPerSecond: 0, problems: [{ code: 'silent' }] }]);
});

testOnLinux('the health summary names each kind of problem once', async () => {
  const { send, now } = await startTestCollector();
  await send([new Router(now).message([[1, 1]], PLAIN)], '127.0.0.2');
  const { message } = summariseHealth(await send([new Router(now).message([[1, 1]], PLAIN)], '127.0.0.3'));
  expect(message).toContain('127.0.0.2: Its records have no delay elements. Likewise 127.0.0.3.');
});
