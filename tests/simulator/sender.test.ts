import { Collector } from '../../src/collector/collector';
import { DIMENSIONS, NONE } from '../../src/model/dimensions';
import { parseSettings } from '../../src/model/settings';
import { MINUTE_MS } from '../../src/model/units';
import { startSimulator } from '../../src/simulator/sender';
import { SIMULATED_NODES } from '../../src/simulator/topology';
import { INTERVAL_MS, trafficAt } from '../../src/simulator/traffic';
import { eventually } from '../support/plugin-client';
import { closedPort, startReceiver } from './receiver';

const SEED = 5;
/** Six minutes into a cycle, so that as much history holds both incidents. Just before an interval ends. */
const START_MS = Date.UTC(2030, 0, 1, 0, 6, 9, 900);
const HISTORY_END_MS = Date.UTC(2030, 0, 1, 0, 6);
/** Eight flows, each seen by four nodes. */
const RECORDS_PER_INTERVAL = 32;
/** Windows does not pass a refusal on, and only Linux has all of 127.0.0.0/8. */
const testWithRefusals = process.platform === 'win32' ? test.skip : test;
const testOnLinux = process.platform === 'linux' ? test : test.skip;

const stops = [];
afterAll(() => Promise.all(stops.map((stop) => stop())));

async function collectorOn(port, now) {
  const settings = parseSettings({ listen: { udp: `127.0.0.1:${port}` }, nodes: SIMULATED_NODES });
  const collector = new Collector(settings, { log: () => {}, now });
  stops.push(() => collector.stop());
  await collector.start();
  return collector;
}

async function simulate(options) {
  const simulator = await startSimulator({ seed: SEED, ...options });
  stops.push(() => simulator.stop());
  return simulator;
}

const hasRecords = (collector, count) => eventually(async () => (await collector.status()).records >= count);

describe('what a collector makes of the history', () => {
  const historyMs = 6 * MINUTE_MS;
  const now = () => START_MS;
  let collector;

  beforeAll(async () => {
    collector = await collectorOn(0, now);
    const port = Number((await collector.status()).listeners[0].address.split(':')[1]);
    const simulator = await simulate({ to: { host: '127.0.0.1', port }, historyMs, now });
    await simulator.historySent;
    await simulator.stop();
    await hasRecords(collector, (historyMs / INTERVAL_MS) * RECORDS_PER_INTERVAL);
  });

  const labelsBy = async (groupBy, filters = []) =>
    (await collector.query({ kind: 'table', groupBy, filters })).rows
      .map(({ labels }) => Object.values(labels).join(' '))
      .sort();

  test('each step has the min, max, sum and count of the packets themselves', async () => {
    const expected = {};
    for (let time = HISTORY_END_MS - historyMs; time < HISTORY_END_MS; time += INTERVAL_MS) {
      for (const { atNodes, packets } of trafficAt(SEED, time)) {
        atNodes.forEach(({ node, egressInterface }, position) => {
          const cell = (expected[`${node.name} ${egressInterface} ${time}`] ??= {
            min: Infinity,
            max: 0,
            sum: 0,
            packets: 0,
          });
          for (const { delaysUs } of packets) {
            cell.min = Math.min(cell.min, delaysUs[position]);
            cell.max = Math.max(cell.max, delaysUs[position]);
            cell.sum += delaysUs[position];
            cell.packets++;
          }
        });
      }
    }
    const metrics = ['min', 'max', 'sum', 'packets'];
    const { series } = await collector.query({ metrics, groupBy: ['node', 'egressInterface'], stepMs: INTERVAL_MS });
    const cells = series.flatMap(({ labels, times, values }) =>
      times.map((time, i) => [
        `${labels.node} ${labels.egressInterface} ${time}`,
        Object.fromEntries(metrics.map((metric) => [metric, values[metric][i]])),
      ]),
    );
    // Six egress interfaces carry traffic in every interval.
    expect(cells).toHaveLength((6 * historyMs) / INTERVAL_MS);
    expect(Object.fromEntries(cells)).toEqual(expected);
  });

  test.each(DIMENSIONS.map(({ name }) => name))('%s has a value', async (name) => {
    expect((await labelsBy([name])).filter((label) => label !== NONE)).not.toEqual([]);
  });

  test('names attach to their own node', async () => {
    expect(await labelsBy(['node', 'egressInterfaceName'])).toEqual([
      'R0 to-R1',
      'R1 to-R2',
      'R1 to-R4',
      'R2 to-R3',
      'R3 to-host-2',
      'R4 to-R3',
    ]);
  });

  test('a customer has its three kinds of community, its VRF, its segments and its own header', async () => {
    const groupBy = [
      'bgpExtendedCommunity',
      'bgpLargeCommunity',
      'vrfName',
      'segmentList',
      'innerDestinationAddress',
      'innerDestinationPort',
    ];
    expect(await labelsBy(groupBy, [{ dimension: 'bgpCommunity', values: ['65000:100'] }])).toEqual([
      'RT:65000:100 65000:1:100 bank 2001:db8::1 > 2001:db8::2 > 2001:db8::3 203.0.113.1 443',
      'RT:65000:100 65000:1:100 bank 2001:db8::1 > 2001:db8::2 > 2001:db8::3 203.0.113.2 5432',
    ]);
  });

  test("the outer destination changes along the path, as in the RFC's Table 2", async () => {
    const labels = await labelsBy(['node', 'destinationAddress'], [{ dimension: 'vrfName', values: ['bank'] }]);
    expect(labels).toEqual(['R0 2001:db8::1', 'R1 2001:db8::1', 'R2 2001:db8::2', 'R3 2001:db8::3']);
  });

  test('the status finds nothing wrong: no loss, no clock offset, nothing malformed', async () => {
    const { problems, exporters } = await collector.status();
    expect(exporters).not.toEqual([]);
    expect([...problems, ...exporters.flatMap((exporter) => exporter.problems)]).toEqual([]);
  });

  testOnLinux('each node is an exporter of its own', async () => {
    expect((await collector.status()).exporters.map(({ node }) => node)).toEqual(['R0', 'R1', 'R2', 'R3', 'R4']);
    const { rows } = await collector.query({ kind: 'health' });
    expect(rows.map(({ labels }) => labels.node).sort()).toEqual(['R0', 'R1', 'R2', 'R3', 'R4']);
  });
});

test('messages fit a link, carry the present as their export time, and repeat their templates', async () => {
  const receiver = await startReceiver();
  stops.push(receiver.close);
  const simulator = await simulate({ to: receiver.to, historyMs: MINUTE_MS, now: () => START_MS });
  const templateMessages = () => receiver.datagrams.filter(({ bytes }) => bytes.readUInt16BE(16) === 2);
  await eventually(() => templateMessages().length >= 2 * SIMULATED_NODES.length);
  await simulator.stop();

  expect(Math.max(...receiver.datagrams.map(({ bytes }) => bytes.length))).toBeLessThanOrEqual(1400);
  expect(new Set(receiver.datagrams.map(({ bytes }) => bytes.readUInt32BE(4)))).toEqual(
    new Set([Math.floor(START_MS / 1000)]),
  );
  expect(new Set(receiver.datagrams.map(({ bytes }) => bytes.readUInt32BE(12))).size).toBe(SIMULATED_NODES.length);
});

testWithRefusals('history waits for a late collector, and an outage is made up for without repeating it', async () => {
  let nowMs = START_MS;
  const now = () => nowMs;
  const to = await closedPort();
  const simulator = await simulate({ to, historyMs: MINUTE_MS, now });
  await eventually(() => simulator.failure);
  expect(simulator.recordsSent).toBe(0);

  const first = await collectorOn(to.port, now);
  expect(await simulator.historySent).toBe(true);
  nowMs += INTERVAL_MS;
  await hasRecords(first, 7 * RECORDS_PER_INTERVAL);
  expect((await first.status()).records).toBe(7 * RECORDS_PER_INTERVAL);
  await first.stop();
  await eventually(() => simulator.failure);

  nowMs += 2 * INTERVAL_MS;
  const second = await collectorOn(to.port, now);
  await hasRecords(second, 2 * RECORDS_PER_INTERVAL);
  await simulator.stop();
  const { series } = await second.query({ metrics: ['records'], groupBy: [], stepMs: INTERVAL_MS });
  expect(series[0].times).toEqual([HISTORY_END_MS + INTERVAL_MS, HISTORY_END_MS + 2 * INTERVAL_MS]);
  expect(series[0].values.records).toEqual([RECORDS_PER_INTERVAL, RECORDS_PER_INTERVAL]);
});

testWithRefusals('stopping a simulator that still waits settles its promise', async () => {
  const simulator = await simulate({ to: await closedPort() });
  await simulator.stop();
  expect(await simulator.historySent).toBe(false);
});
