import { DecoderBudget, ExporterDecoder } from '../../src/ipfix/decoder';
import { encodeDataSet, encodeSet, encodeTemplateSet, field } from '../../src/ipfix/encoder';
import { exporter, EXPORT_SECONDS, hex, message, NOW_MS, OCTETS, PACKETS, withdrawal } from './harness';

const packets = (count: number) => encodeDataSet(PACKETS, [[count]]);
const stream = { transport: 'stream' } as const;
const OPTIONS = { id: 257, scopeCount: 1, fields: [field(10, 4)] };

test('templates belong to their session and domain', () => {
  const { send, records } = exporter();
  send([encodeTemplateSet(PACKETS)]);
  send([encodeTemplateSet(OCTETS)], { session: 2 });
  send([encodeTemplateSet(OCTETS)], { domain: 9 });
  send([packets(1)]);
  send([packets(2)], { session: 2 });
  send([packets(3)], { domain: 9 });
  expect(records).toEqual([{ packetDeltaCount: 1 }, { octetDeltaCount: 2 }, { octetDeltaCount: 3 }]);
});

test('a redefinition holds from its place in the message', () => {
  const { send, records } = exporter();
  send([encodeTemplateSet(PACKETS), packets(1), encodeTemplateSet(OCTETS), packets(2)]);
  expect(records).toEqual([{ packetDeltaCount: 1 }, { octetDeltaCount: 2 }]);
});

test('equal templates share a layout over ids and sessions', () => {
  const layouts = new Set();
  const decoder = new ExporterDecoder({ readSet: (set) => void layouts.add(set.layout) }, new DecoderBudget());
  for (let id = 256; id < 260; id++) {
    const template = { ...PACKETS, id };
    decoder.decode(message([encodeTemplateSet(template), encodeDataSet(template, [[1]])]), id % 2, NOW_MS, 'udp');
  }
  expect([decoder.stats.flowRecords, layouts.size]).toEqual([4, 1]);
});

test.each([
  ['udp', false, 1],
  ['udp', true, 2],
  ['stream', false, 2],
] as const)('past their lifetime over %s (sent again: %s), %d records are decoded', (transport, isRepeated, count) => {
  const { send, tick, records } = exporter(new DecoderBudget({ templateLifetimeMs: 1000 }));
  send([encodeTemplateSet(PACKETS)], { transport });
  send([...(isRepeated ? [encodeTemplateSet(PACKETS)] : []), packets(1)], { transport, afterMs: 900 });
  tick(1100);
  send([packets(2)], { transport, afterMs: 1100 });
  expect(records).toHaveLength(count);
});

describe('withdrawal', () => {
  test.each([
    ['one template', withdrawal(256), [0, 1]],
    ['one options template', withdrawal(257, 3), [1, 0]],
    ['all templates', withdrawal(2), [0, 1]],
    ['all options templates', withdrawal(3, 3), [1, 0]],
    ['an unknown id', withdrawal(999), [1, 1]],
  ])('of %s works on a stream, in any grouping into messages, and never on UDP', (_, set, expected) => {
    const templates = [encodeTemplateSet(PACKETS), encodeTemplateSet(OPTIONS)];
    const data = [packets(1), encodeDataSet(OPTIONS, [[1]])];
    for (const messages of [[templates, [set], data], [templates, [set, ...data]], [[...templates, set, ...data]]]) {
      const [overStream, overUdp] = (['stream', 'udp'] as const).map((transport) => {
        const { send, stats } = exporter();
        for (const sets of messages) send(sets, { transport });
        return [stats.flowRecords, stats.optionsRecords];
      });
      expect([overStream, overUdp]).toEqual([expected, [1, 1]]);
    }
  });

  test('keeps data for the old template from being read with the next', () => {
    const { send, records, stats } = exporter();
    send([encodeTemplateSet(PACKETS), withdrawal(256), packets(1)], stream);
    send([encodeTemplateSet(OCTETS), packets(2)], stream);
    expect([records, stats.setsNeverDecodable]).toEqual([[{ octetDeltaCount: 2 }], 1]);
  });

  test('comes with the end of a connection', () => {
    const budget = new DecoderBudget();
    const { send, decoder, stats } = exporter(budget);
    send([encodeTemplateSet(OPTIONS), packets(1)], stream);
    decoder.closeSession(1);
    expect([stats.setsHeld, stats.setsNeverDecodable, budget.usedBytes]).toEqual([0, 1, 0]);
  });
});

describe('data before its template', () => {
  test('is decoded first, with the header that it came under', () => {
    const { send, records, messages, stats } = exporter();
    send([packets(1)]);
    expect([stats.setsHeld, stats.heldTemplateIds()]).toEqual([1, [256]]);
    send([encodeTemplateSet(PACKETS), packets(2)], { afterMs: 60_000, exportSeconds: EXPORT_SECONDS + 60 });
    expect(records).toEqual([{ packetDeltaCount: 1 }, { packetDeltaCount: 2 }]);
    expect(messages[0]).toMatchObject({ exportSeconds: EXPORT_SECONDS, arrivalMs: NOW_MS });
    expect([stats.setsHeld, stats.heldTemplateIds()]).toEqual([0, []]);
  });

  test.each([
    [false, 0],
    [true, 1],
  ])('waits ten minutes live, and for ever in a file (%s)', (fromFile, decoded) => {
    const { send, tick, stats } = exporter(new DecoderBudget({ fromFile }));
    send([packets(1)]);
    tick(601_000);
    send([encodeTemplateSet(PACKETS)], { afterMs: 602_000 });
    expect([stats.flowRecords, stats.setsNeverDecodable]).toEqual([decoded, 1 - decoded]);
  });
});

describe('borrowing a template from another source port', () => {
  function movedExporter(budget?: DecoderBudget) {
    const moved = exporter(budget);
    moved.send([encodeTemplateSet(PACKETS)]);
    moved.send([packets(1)], { session: 2 });
    return moved;
  }

  test('lends a template after five seconds, and counts it', () => {
    const { tick, records, stats } = movedExporter();
    tick(4999);
    expect(records).toEqual([]);
    tick(5000);
    expect([records, stats.setsBorrowed]).toEqual([[{ packetDeltaCount: 1 }], 1]);
  });

  test("prefers the port's own template", () => {
    const { send, tick, records } = movedExporter();
    tick(3000);
    send([encodeTemplateSet(OCTETS)], { session: 2, afterMs: 4000 });
    tick(9000);
    expect(records).toEqual([{ octetDeltaCount: 1 }]);
  });

  test('waits to the end of a file', () => {
    const { send, tick, decoder, records } = movedExporter(new DecoderBudget({ fromFile: true }));
    send([packets(2)], { session: 3, domain: 1 });
    tick(3_600_000);
    expect(records).toEqual([]);
    decoder.finish();
    expect([records, decoder.stats.setsNeverDecodable]).toEqual([[{ packetDeltaCount: 1 }], 1]);
  });

  test('lends nothing while the other port still sends data', () => {
    const { send, tick, records } = movedExporter();
    send([packets(7)], { afterMs: 3000 });
    tick(60_000);
    send([encodeTemplateSet(OCTETS)], { session: 2, afterMs: 120_000 });
    expect(records).toEqual([{ packetDeltaCount: 7 }, { octetDeltaCount: 1 }]);
  });

  test('lends nothing when the other ports disagree', () => {
    const { send, tick, stats } = movedExporter();
    send([encodeTemplateSet(OCTETS)], { session: 3 });
    tick(60_000);
    expect([stats.flowRecords, stats.setsHeld]).toEqual([0, 1]);
  });

  test.each([
    ['a set that does not fit', encodeSet(256, [hex('00000001 02')]), {}],
    ['another domain', packets(1), { domain: 5 }],
    ['a stream', packets(1), stream],
  ])('lends nothing to %s', (_, set, delivery) => {
    const { send, tick, decoder, stats } = exporter();
    send([encodeTemplateSet(PACKETS)]);
    send([set], { session: 2, ...delivery });
    tick(60_000);
    decoder.finish();
    expect([stats.flowRecords, stats.setsNeverDecodable]).toEqual([0, 1]);
  });
});

test('template ids that count on through the reserved ones lose no record', () => {
  const { send, records, stats } = exporter();
  const ids = Array.from({ length: 400 }, (_, i) => (65_500 + i) & 0xffff);
  for (const id of ids) send([encodeTemplateSet({ ...PACKETS, id }), encodeDataSet({ ...PACKETS, id }, [[id]])]);
  expect(records.map((record) => record.packetDeltaCount)).toEqual(ids);
  expect(stats.malformedMessages).toBe(0);
});

test.each([
  ['fields', Array(2049).fill(field(4, 1))],
  ['empty fields', [field(4, 1), ...Array(65).fill(field(4, 0))]],
])('a template with too many %s is refused, and ends the one before it', (_, fields) => {
  const { send, stats } = exporter();
  send([encodeTemplateSet(PACKETS), encodeTemplateSet({ id: 256, fields }), packets(1)]);
  expect(stats).toMatchObject({ templatesRefused: 1, flowRecords: 0, malformedMessages: 0 });
});
