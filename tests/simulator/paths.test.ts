// The simulator knows its links and its incidents, so it is the truth that hops and changes are held to.
import { DelayDatabase } from '../../src/collector/delay-database';
import { DecoderBudget } from '../../src/ipfix/budget';
import { ExporterDecoder } from '../../src/ipfix/decoder';
import { parseSettings } from '../../src/model/settings';
import { MINUTE_MS } from '../../src/model/units';
import { ExportingProcess } from '../../src/simulator/exporting-process';
import { flowRecords } from '../../src/simulator/flow-records';
import { CYCLE_MS, incidentAt } from '../../src/simulator/incidents';
import { DEFAULT_SEED } from '../../src/simulator/sender';
import { MAIN_PATH, NODES, SECOND_PATH, SIMULATED_NODES } from '../../src/simulator/topology';
import { INTERVAL_MS, trafficAt } from '../../src/simulator/traffic';

const START_MS = Date.UTC(2030, 0, 1);
const CYCLES = [0, 1, 2].map((cycle) => START_MS + cycle * CYCLE_MS);
const END_MS = START_MS + CYCLES.length * CYCLE_MS;

function collect(seed) {
  let nowMs = START_MS;
  const database = new DelayDatabase(parseSettings({ nodes: SIMULATED_NODES }), { now: () => nowMs });
  const budget = new DecoderBudget();
  const exporters = NODES.map((node) => {
    const process = new ExportingProcess(node, () => nowMs);
    const decoder = new ExporterDecoder(database.readerFor(node.loopbackAddress), budget);
    decoder.decode(process.templateMessage(), 1, nowMs, 'udp');
    return { process, decoder };
  });
  while (nowMs < END_MS) {
    const traffic = trafficAt(seed, nowMs);
    nowMs += INTERVAL_MS;
    for (const { process, decoder } of exporters) {
      for (const message of process.dataMessages(flowRecords(process.node, traffic)))
        decoder.decode(message, 1, nowMs, 'udp');
    }
  }
  return database;
}

describe('over three cycles', () => {
  let database;
  beforeAll(() => (database = collect(DEFAULT_SEED)));

  test('in calm, the hops are the links, ordered by their next hops', async () => {
    const range = { from: START_MS + 6 * MINUTE_MS, to: START_MS + 11 * MINUTE_MS };
    const { rows } = await database.query({ kind: 'hops', groupBy: ['egressInterface'], ...range });
    const links = [...new Set([...MAIN_PATH, ...SECOND_PATH])].sort((a, b) => b.delayUs - a.delayUs);
    expect(rows.map(({ from, labels, to, order }) => `${from} ${labels.egressInterface} ${to} ${order}`)).toEqual(
      links.map(({ from, egress, to }) => `${from.name} ${egress.index} ${to.name} nextHop`),
    );
    expect(rows).toHaveLength(5);
    links.forEach(({ delayUs }, i) => expect(Math.abs(rows[i].mean / delayUs - 1)).toBeLessThan(0.02));
  });

  test('the congested link is the top hop during its incident, and only then', async () => {
    for (let from = START_MS; from < END_MS; from += 3 * INTERVAL_MS) {
      const { rows } = await database.query({ kind: 'hops', from, to: from + 3 * INTERVAL_MS - 1 });
      const slowest = incidentAt(from)?.kind === 'congestion' ? { from: 'R1', to: 'R2' } : { from: 'R4', to: 'R3' };
      expect({ time: from, hop: rows[0], hops: rows.length }).toMatchObject({ time: from, hop: slowest, hops: 5 });
    }
  });

  test('each reroute is one event, its end is another, and there are no others', async () => {
    const { events, rows } = await database.query({ kind: 'changes', from: START_MS, to: END_MS, limit: 1000 });
    const expected = CYCLES.flatMap((start) => [
      { time: start + 3 * MINUTE_MS, flows: 2, isSlower: true },
      { time: start + 5 * MINUTE_MS, flows: 2, isSlower: false },
    ]);
    expect(
      events.map(({ time, flows, meanBefore, meanAfter }) => ({ time, flows, isSlower: meanAfter > meanBefore })),
    ).toEqual(expected);
    const nextHops = rows.filter(({ dimension }) => dimension === 'nextHop');
    expect(new Set(nextHops.map(({ node, before, after }) => `${node} ${before} ${after}`))).toEqual(
      new Set(['R1 2001:db8::2 2001:db8::4', 'R1 2001:db8::4 2001:db8::2']),
    );
    expect(nextHops).toHaveLength(2 * expected.length);
  });
});
