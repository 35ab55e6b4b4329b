// Flows that cross four nodes and report once a minute. Halfway, a tenth of them move to another third node.
import { DelayDatabase } from '../../src/collector/delay-database';
import { DecoderBudget } from '../../src/ipfix/budget';
import { ExporterDecoder } from '../../src/ipfix/decoder';
import { encodeMessage, encodeRecord, encodeSet, encodeTemplateSet, field } from '../../src/ipfix/encoder';
import { parseSettings } from '../../src/model/settings';
import { MINUTE_MS, SECOND_MS } from '../../src/model/units';

export const MINUTES = 10;
export const REROUTED_ONE_IN = 10;
const START_MS = Date.UTC(2030, 0, 1);
export const RANGE = { from: START_MS, to: START_MS + MINUTES * MINUTE_MS };

/** Node numbers, each with its delay on arrival. */
const USUAL = new Map([
  [0, 0],
  [1, 22],
  [2, 42],
  [3, 122],
]);
const REROUTED = new Map([
  [0, 0],
  [1, 22],
  [4, 332],
  [3, 752],
]);
export const TRUE_HOPS = ['R4>R3 420', 'R1>R4 310', 'R2>R3 80', 'R0>R1 22', 'R1>R2 20'];

export const NODES = [0, 1, 2, 3, 4].map((node) => ({ address: `192.0.2.${10 + node}`, name: `R${node}` }));
const FIRST_NODE_ADDRESS = 0xc000020a;
const FIRST_SOURCE_ADDRESS = 0x0a000000;
const PACKETS = 10;
const RECORDS_PER_MESSAGE = 500;
/** The source address is first, so that one encoded record serves every flow. */
const TEMPLATE = {
  id: 256,
  fields: [
    [8, 4],
    [12, 4],
    [7, 2],
    [11, 2],
    [4, 1],
    [14, 4],
    [15, 4],
    [2, 4],
    [531, 4],
    [532, 4],
    [533, 8],
    [153, 8],
  ].map(([id, length]) => field(id, length)),
};

function* dataSets(route: Map<number, number>, node: number, flows: number[], endMs: number): Generator<Uint8Array> {
  const delay = route.get(node);
  if (delay === undefined) return;
  const order = [...route.keys()];
  const next = order.at(order.indexOf(node) + 1);
  const forwarding = next === undefined ? [99, 0] : [10 + next, FIRST_NODE_ADDRESS + next];
  const record = encodeRecord(TEMPLATE.fields, [
    0,
    '203.0.113.1',
    50_000,
    443,
    6,
    ...forwarding,
    PACKETS,
    delay,
    delay,
    delay * PACKETS,
    endMs,
  ]);
  for (let first = 0; first < flows.length; first += RECORDS_PER_MESSAGE) {
    const some = flows.slice(first, first + RECORDS_PER_MESSAGE);
    const records = Buffer.alloc(some.length * record.length, record);
    some.forEach((flow, i) => records.writeUInt32BE(FIRST_SOURCE_ADDRESS + flow, i * record.length));
    yield encodeSet(TEMPLATE.id, [records]);
  }
}

/** What the nodes export for one minute, as pairs of a node's number and a set. */
export function* pathSets(flowCount: number, startMs: number, minute: number): Generator<[number, Uint8Array]> {
  const flows = Array.from({ length: flowCount }, (_, flow) => flow);
  const moving = flows.filter((flow) => flow % REROUTED_ONE_IN === 0);
  const staying = flows.filter((flow) => flow % REROUTED_ONE_IN !== 0);
  const endMs = startMs + minute * MINUTE_MS;
  for (const node of NODES.keys()) {
    if (minute === 0) yield [node, encodeTemplateSet(TEMPLATE)];
    for (const set of dataSets(USUAL, node, staying, endMs)) yield [node, set];
    for (const set of dataSets(minute < MINUTES / 2 ? USUAL : REROUTED, node, moving, endMs)) yield [node, set];
  }
}

/** Filled through the real decoder, with the default memory budget. */
export async function databaseWith(flowCount: number): Promise<DelayDatabase> {
  let nowMs = START_MS;
  const database = new DelayDatabase(parseSettings({ nodes: NODES }), { now: () => nowMs });
  const budget = new DecoderBudget();
  const decoders = NODES.map(({ address }) => new ExporterDecoder(database.readerFor(address), budget));
  const deliver = (node: number, set: Uint8Array): void =>
    decoders[node].decode(encodeMessage({ exportSeconds: nowMs / SECOND_MS }, [set]), 1, nowMs, 'udp');

  for (let minute = 0; minute < MINUTES; minute++, nowMs += MINUTE_MS) {
    for (const [node, set] of pathSets(flowCount, START_MS, minute)) deliver(node, set);
    await database.maintain();
  }
  return database;
}
