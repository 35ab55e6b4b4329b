import { DecoderBudget, ExporterDecoder } from '../../src/ipfix/decoder';
import { encodeDataSet, encodeSet, encodeTemplateSet, field } from '../../src/ipfix/encoder';
import { MIB } from '../../src/model/units';
import { exporter, message, NOW_MS, PACKETS } from './harness';

const data = encodeDataSet(PACKETS, [[1]]);
const selfContained = Buffer.from(message([encodeTemplateSet(PACKETS), data]));
const dataOnly = message([data]);
const counting = (budget: DecoderBudget) => new ExporterDecoder({ readSet() {} }, budget);

function withTemplateId(id: number) {
  const bytes = Buffer.from(selfContained);
  bytes.writeUInt16BE(id, 20);
  bytes.writeUInt16BE(id, 28);
  return bytes;
}

test.each<[string, number, (i: number) => [Uint8Array, number]]>([
  ['template id', 70_000, (i) => [withTemplateId((257 + i) & 0xffff), 2]],
  ['port', 10_000, (i) => [selfContained, 2 + i]],
])('a new %s for every message stays in bounds, and spares a steady port of the same address', (_, count, nth) => {
  const budget = new DecoderBudget();
  const decoder = counting(budget);
  decoder.decode(selfContained, 1, NOW_MS, 'udp');
  decoder.decode(dataOnly, 1, NOW_MS, 'udp');
  for (let i = 0; i < count; i++) decoder.decode(...nth(i), NOW_MS, 'udp');
  decoder.decode(dataOnly, 1, NOW_MS, 'udp');
  expect(decoder.stats).toMatchObject({ flowRecords: count + 3, templatesRefused: 0, malformedMessages: 0 });
  expect(budget.usedBytes).toBeLessThanOrEqual(4 * MIB);
});

test('a new port for every message of bare data is decoded with the one template', () => {
  const decoder = counting(new DecoderBudget());
  decoder.decode(selfContained, 0, NOW_MS, 'udp');
  for (let i = 1; i <= 10_000; i++) {
    decoder.decode(dataOnly, i, NOW_MS + i * 10, 'udp');
    if (i % 100 === 0) decoder.tick(NOW_MS + i * 10);
  }
  decoder.finish();
  expect(decoder.stats).toMatchObject({ flowRecords: 10_001, setsBorrowed: 10_000 });
});

test("greedy exporters together push out neither a modest one's templates nor its held data", () => {
  const budget = new DecoderBudget();
  const modest = exporter(budget);
  modest.send([encodeTemplateSet(PACKETS)]);
  modest.send([data], { domain: 1 });

  const flood = message([encodeTemplateSet(PACKETS), encodeSet(999, [Buffer.alloc(1400, 1)])]);
  const greedy = Array.from({ length: 10 }, () => counting(budget));
  let peakBytes = 0;
  for (let port = 0; port < 2000; port++) {
    for (const decoder of greedy) decoder.decode(flood, port, NOW_MS, 'udp');
    peakBytes = Math.max(peakBytes, budget.usedBytes);
  }
  expect(peakBytes).toBeGreaterThan(40 * MIB);
  expect(peakBytes).toBeLessThanOrEqual(44 * MIB);
  for (const { stats } of greedy) expect(stats.setsHeld + stats.setsNeverDecodable).toBe(2000);

  modest.send([data]);
  modest.send([encodeTemplateSet(PACKETS)], { domain: 1 });
  expect(modest.records).toHaveLength(2);

  for (const decoder of [modest.decoder, ...greedy]) decoder.dispose();
  expect(budget.usedBytes).toBe(0);
});

test('thousands of routers with the same wide templates all keep them, also when the first one leaves', () => {
  const budget = new DecoderBudget();
  const fieldsOf = (id: number) => Array.from({ length: 40 }, (_, i) => field(i + 1, 1, id));
  const templates = [256, 257, 258, 259, 260, 261].map((id) => ({ id, fields: fieldsOf(id) }));
  const records = message(templates.map((template) => encodeDataSet(template, [Array(40).fill(1)])));
  const definitions = message(templates.map(encodeTemplateSet));
  const [first, ...others] = Array.from({ length: 3000 }, () => counting(budget));
  for (const decoder of [first, ...others]) decoder.decode(definitions, 1, NOW_MS, 'udp');
  first.dispose();
  for (const decoder of others) decoder.decode(records, 1, NOW_MS, 'udp');
  expect(new Set(others.map(({ stats }) => stats.flowRecords))).toEqual(new Set([6]));

  for (const decoder of others) decoder.dispose();
  expect([budget.usedBytes, budget.layouts.size]).toEqual([0, 0]);
});
