import { encodeBasicList, field } from '../../src/ipfix/encoder';
import { delay, T0, TestDatabase, VAR, type Cell } from '../support/database';

export interface Conditions {
  evidence: 'nextHop' | 'hopLimit' | 'delay';
  /** Every other flow moves to another path at one moment. */
  reroute: boolean;
  /** One link adds 20 ms for a third of the time. */
  congestion: boolean;
}

const SECONDS = 900;
const FLOWS = 8;

function seeded(seed: number) {
  let state = seed;
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

const addressOf = (node: number) => `2001:db8::${node + 1}`;
const nameOf = (node: number) => `N${node}`;

/**
 * Sends a quarter of an hour of a random SRv6 network, packet by packet, and returns each hop's true mean.
 * Nodes 0, 5 and 8 are on every path, with two branches between each pair. Flows are shared among the branches, each
 * node exports at its own moments, packets and records get lost, one node is silent and one clock is off.
 */
export function randomNetwork(seed: number, { evidence, reroute, congestion }: Conditions) {
  const random = seeded(seed * 7919 + 1);
  const pick = <T>(choices: T[]) => choices[Math.floor(random() * choices.length)];
  const routeOf = (choice: number) => [0, ...(choice & 1 ? [1, 2] : [3, 4]), 5, choice & 2 ? 6 : 7, 8];
  const linkUs = Array.from({ length: 81 }, () => Math.round(20 * 100 ** random()));
  const cadence = pick([10, 30, 60]);
  const silent = pick([1, 2, 4, 6, -1]);
  const congested = pick([5 * 9 + 7, 0 * 9 + 3]);
  // By delay alone, a clock that is behind by more than the hop before it cannot be told from another order.
  const [skewed, offsetUs] = [pick([5, 8]), evidence === 'delay' ? pick([-8, 8]) : pick([-40, 300, 3000])];
  const rerouteSecond = 300 + Math.floor(random() * 300);
  const congestionSecond = 100 + Math.floor(random() * 400);

  const truth = new Map<string, { sum: number; packets: number }>();
  const messages: { node: number; cells: Cell[] }[] = [];
  for (let flow = 0; flow < FLOWS; flow++) {
    const phases = Array.from({ length: 9 }, () => Math.floor(random() * cadence));
    const caches = new Map<string, { node: number; key: Cell[]; delays: number[]; lastMs: number }>();
    for (let second = 0; second < SECONDS; second++) {
      const route = routeOf(reroute && flow % 2 === 0 && second >= rerouteSecond ? flow ^ 1 : flow);
      let [us, previous, previousUs] = [0, -1, 0];
      for (const [i, node] of route.entries()) {
        if (i > 0) {
          if (random() < 0.005) break;
          const link = route[i - 1] * 9 + node;
          const isCongested = congestion && link === congested && Math.abs(second - congestionSecond - 150) < 150;
          us += Math.round(linkUs[link] * (0.95 + 0.1 * random())) + (isCongested ? 20_000 : 0);
        }
        if (node === silent) continue;
        const measuredUs = us + (node === skewed ? offsetUs : 0);
        if (previous >= 0) {
          const hop = `${nameOf(previous)}>${nameOf(node)}`;
          const { sum, packets } = truth.get(hop) ?? { sum: 0, packets: 0 };
          truth.set(hop, { sum: sum + measuredUs - previousUs, packets: packets + 1 });
        }
        [previous, previousUs] = [node, measuredUs];

        const id = `${route[i - 1]} ${node} ${route[i + 1]}`;
        if (!caches.has(id)) caches.set(id, { node, key: keyOf(flow, route, i, evidence), delays: [], lastMs: 0 });
        const cache = caches.get(id)!;
        cache.delays.push(measuredUs);
        cache.lastMs = T0 + (second - SECONDS) * 1000;
      }
      for (const { node, key, delays, lastMs } of caches.values()) {
        if (second % cadence !== phases[node] || delays.length === 0) continue;
        const sent = delays.splice(0);
        const cells = delay(Math.min(...sent), Math.max(...sent), sent.reduce((a, b) => a + b), sent.length); // prettier-ignore
        if (random() > 0.01) messages.push({ node, cells: [...key, [153, 8, lastMs], ...cells] });
      }
    }
  }

  const nodes = Array.from({ length: 9 }, (_, node) => ({
    address: `192.0.2.${node + 1}`,
    name: nameOf(node),
    addresses: evidence === 'nextHop' ? [addressOf(node)] : [],
  }));
  const db = new TestDatabase({ nodes });
  for (const [node, { address }] of nodes.entries()) {
    const records = messages.filter((message) => message.node === node).map(({ cells }) => cells);
    for (let i = 0; i < records.length; i += 200) db.sendAll(records.slice(i, i + 200), { sender: address });
  }
  const means = Object.fromEntries([...truth].map(([hop, { sum, packets }]) => [hop, sum / packets]));
  const congestedHop = (hop: string) => hop === `${nameOf(Math.floor(congested / 9))}>${nameOf(congested % 9)}`;
  return { db, means, congestedHop, cadenceMs: cadence * 1000, rerouteMs: T0 + (rerouteSecond - SECONDS) * 1000 };
}

function keyOf(flow: number, route: number[], i: number, evidence: Conditions['evidence']): Cell[] {
  const segment = addressOf(i <= 3 ? 5 : 8);
  return [
    [10, 4, 100 + (route[i - 1] ?? 99)],
    [14, 4, 200 + (route[i + 1] ?? 99)],
    [62, 16, addressOf(route[i + 1] ?? 99)],
    [27, 16, addressOf(0)],
    // The outer destination changes along the path, so only the list tells the flow.
    [28, 16, segment],
    [495, 16, segment],
    [496, VAR, encodeBasicList(field(494, 16), [addressOf(8), addressOf(5)])],
    [7, 2, 5000 + flow],
    [192, 1, evidence === 'hopLimit' ? 64 - i : 0],
  ];
}
