import { MINUTE_MS } from '../../src/model/units';
import { currentOrNextIncident, CYCLE_MS, incidentAt } from '../../src/simulator/incidents';
import { DEFAULT_HISTORY_MS } from '../../src/simulator/sender';
import { INTERVAL_MS, trafficAt } from '../../src/simulator/traffic';
import { RULES, thresholdOf } from '../provisioning/shipped';

const CYCLE_START = Date.UTC(2030, 0, 1);
const CONGESTED = CYCLE_START + MINUTE_MS;
const REROUTED = CYCLE_START + 4 * MINUTE_MS;
const CALM = CYCLE_START + 6 * MINUTE_MS;
const THRESHOLD_US = thresholdOf(RULES[0]);

const intervals = (from, length) => Array.from({ length: length / INTERVAL_MS }, (_, i) => from + i * INTERVAL_MS);

/** Every packet's delay, under "node ingress>egress". */
function delaysByPlace(seed, times) {
  const places = {};
  for (const { atNodes, packets } of times.flatMap((time) => trafficAt(seed, time))) {
    atNodes.forEach(({ node, ingressInterface, egressInterface }, position) => {
      const place = `${node.name} ${ingressInterface}>${egressInterface}`;
      (places[place] ??= []).push(...packets.map(({ delaysUs }) => delaysUs[position]));
    });
  }
  return places as Record<string, number[]>;
}

const routes = (time) =>
  trafficAt(1, time).map(({ flow, atNodes }) => `${flow.customer.name}: ${atNodes.map(({ node }) => node.name)}`);

test('traffic depends on the seed and the interval, and on nothing else', () => {
  const first = trafficAt(7, CALM);
  trafficAt(8, CONGESTED);
  expect(trafficAt(7, CALM + INTERVAL_MS - 1)).toEqual(first);
  const delays = (traffic) => traffic[0].packets.map(({ delaysUs }) => delaysUs);
  for (const other of [trafficAt(8, CALM), trafficAt(7 + 2 ** 32, CALM), trafficAt(7, CALM + CYCLE_MS)]) {
    expect(delays(other)).not.toEqual(delays(first));
  }
});

test("in calm, the main path has the interfaces and mean delays of RFC 9951's Table 2", () => {
  const places = delaysByPlace(1, intervals(CALM, 5 * MINUTE_MS));
  const table2 = { 'R0 271>276': 0, 'R1 301>312': 22, 'R2 22>27': 42, 'R3 852>854': 122 };
  for (const [place, delay] of Object.entries(table2)) {
    expect(places[place].reduce((sum, one) => sum + one) / places[place].length).toBeCloseTo(delay, 0);
  }
});

test('packets enter in order within their interval, and their delay grows from node to node', () => {
  for (const time of [CONGESTED, REROUTED, CALM]) {
    const traffic = trafficAt(3, time);
    expect(traffic).toHaveLength(8);
    for (const { atNodes, packets } of traffic) {
      expect(packets).not.toEqual([]);
      const times = [time, ...packets.map(({ enteredMs }) => enteredMs), time + INTERVAL_MS - 1];
      expect(times).toEqual(times.toSorted((a, b) => a - b));
      expect(atNodes.map(({ hopLimit }) => hopLimit)).toEqual([64, 63, 62, 61]);
      expect(atNodes.map(({ next }) => next)).toEqual([...atNodes.slice(1).map(({ node }) => node), undefined]);
      expect(packets.every(({ delaysUs: [a, b, c, d] }) => a === 0 && a < b && b < c && c < d)).toBe(true);
    }
  }
});

test.each([1, 2, 9951])("with seed %i, only congestion passes the alert's threshold, behind the slow link", (seed) => {
  for (const time of intervals(CYCLE_START, CYCLE_MS)) {
    const slow = Object.entries(delaysByPlace(seed, [time])).filter(([, delays]) => Math.max(...delays) > THRESHOLD_US);
    const expected = incidentAt(time)?.kind === 'congestion' ? ['R2 22>27', 'R3 852>854'] : [];
    expect(slow.map(([place]) => place)).toEqual(expected);
  }
});

test('the reroute moves one customer, and moves it back', () => {
  const changed = routes(REROUTED).filter((route, i) => route !== routes(CALM)[i]);
  expect(new Set(changed)).toEqual(new Set(['studio: R0,R1,R4,R3']));
  expect(routes(CALM)).toEqual(routes(CONGESTED));
});

test('calm outlasts the alert window, and the default history always holds a whole congestion', () => {
  const { startMs } = currentOrNextIncident(CALM);
  expect(startMs - CALM).toBeGreaterThan(RULES[0].data[0].relativeTimeRange.from * 1000);
  for (const now of intervals(CYCLE_START, CYCLE_MS)) {
    const history = intervals(now - DEFAULT_HISTORY_MS, DEFAULT_HISTORY_MS).map(incidentAt);
    const whole = history.filter((one) => one && one.startMs >= now - DEFAULT_HISTORY_MS && one.endMs <= now);
    expect(whole.map(({ kind }) => kind)).toContain('congestion');
  }
});
