import fc from 'fast-check';
import { BasicList } from '../../src/ipfix/basic-list';
import { DecoderBudget, ExporterDecoder } from '../../src/ipfix/decoder';
import { encodeBasicList, encodeDataSet, encodeTemplateSet, field } from '../../src/ipfix/encoder';
import { VARIABLE_LENGTH } from '../../src/ipfix/layout';
import { memberRanges } from '../../src/ipfix/lists';
import { StreamFramer } from '../../src/ipfix/stream-framer';
import { hex, message, NOW_MS } from './harness';

const SEEDED = { seed: 7011, numRuns: 200 };
const toHex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');

const anyField = fc.record({
  // Below the list elements, whose content would have to be sound.
  id: fc.integer({ min: 1, max: 290 }),
  length: fc.oneof(fc.integer({ min: 0, max: 20 }), fc.constant(VARIABLE_LENGTH)),
  enterprise: fc.constantFrom(0, 0, 2011, 0xffffffff),
});
const valueOf = ({ length }: { length: number }) =>
  length === VARIABLE_LENGTH
    ? fc.oneof(fc.nat(5), fc.integer({ min: 253, max: 257 })).map((size) => Buffer.alloc(size, size))
    : fc.uint8Array({ minLength: length, maxLength: length });

const anyTable = fc
  .array(anyField, { minLength: 1, maxLength: 10 })
  .filter((fields) => fields.some(({ length }) => length > 0))
  .chain((fields) =>
    fc.record({
      fields: fc.constant(fields),
      id: fc.integer({ min: 256, max: 258 }),
      domain: fc.constantFrom(0, 1, 0xffffffff),
      scopeCount: fc.oneof(fc.constant(0), fc.nat(fields.length)),
      records: fc.array(fc.tuple(...fields.map(valueOf)), { minLength: 1, maxLength: 4 }),
      padding: fc.nat(fields.reduce((sum, { length }) => sum + (length === VARIABLE_LENGTH ? 1 : length), -1)),
    }),
  );
type Table = typeof anyTable extends fc.Arbitrary<infer T> ? T : never;

const dataOf = (table: Table) => encodeDataSet(table, table.records, table.padding);
const expectedOf = ({ fields, id, domain, scopeCount, records }: Table) => ({
  id,
  domain,
  scopeCount,
  fields: fields.map((each) => ({ ...each })),
  records: records.map((values) => values.map(toHex)),
});

function rawDecoder() {
  const sets: object[] = [];
  const decoder = new ExporterDecoder(
    {
      readSet(set, { domain }) {
        const { fields, scopeCount } = set.layout;
        const records = [];
        while (set.next()) {
          const starts = fields.map((_, i) => set.start + set.offsets[i]);
          records.push(starts.map((at, i) => toHex(set.bytes.subarray(at, at + set.lengths[i]))));
        }
        sets.push({ id: set.templateId, domain, scopeCount, fields, records });
      },
    },
    new DecoderBudget(),
  );
  return { sets, decode: (bytes: Uint8Array) => decoder.decode(bytes, 1, NOW_MS, 'udp') };
}

test('whatever is encoded is decoded, through redefinitions and any split of a stream', () => {
  const chunkSizes = fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1 });
  fc.assert(
    fc.property(fc.array(anyTable, { minLength: 1, maxLength: 5 }), chunkSizes, (tables, sizes) => {
      const stream = Buffer.concat(
        tables.flatMap((table) => [message([encodeTemplateSet(table)], table), message([dataOf(table)], table)]),
      );
      const { sets, decode } = rawDecoder();
      const framer = new StreamFramer();
      for (let at = 0, i = 0; at < stream.length; i++) {
        const chunk = Buffer.from(stream.subarray(at, (at += sizes[i % sizes.length])));
        expect(framer.push(chunk, decode)).toBeUndefined();
        chunk.fill(0xee);
      }
      expect(sets).toEqual(tables.map(expectedOf));
      expect(framer.pendingBytes).toBe(0);
    }),
    SEEDED,
  );
});

test('data before its template gives the same, though its buffer is reused', () => {
  fc.assert(
    fc.property(anyTable, (table) => {
      const { sets, decode } = rawDecoder();
      const early = message([dataOf(table)], table);
      decode(early);
      early.fill(0xee);
      decode(message([dataOf(table), encodeTemplateSet(table)], table));
      expect(sets).toEqual([expectedOf(table), expectedOf(table)]);
    }),
    SEEDED,
  );
});

test('a basicList gives back its members', () => {
  const lists = anyField
    .filter(({ length }) => length > 0)
    .chain((member) => fc.tuple(fc.constant(member), fc.array(valueOf(member))));
  fc.assert(
    fc.property(lists, ([member, values]) => {
      const bytes = Buffer.concat([hex('ff'), encodeBasicList(member, values), hex('ff')]);
      const list = new BasicList();
      expect(list.open(bytes, 1, bytes.length - 2)).toBe(true);
      expect(field(list.elementId, list.elementLength, list.enterprise)).toEqual({ ...member });
      expect(memberRanges(bytes, list).map((range) => toHex(bytes.subarray(...range)))).toEqual(values.map(toHex));
    }),
    SEEDED,
  );
});

describe('a stream that cannot be framed', () => {
  test.each([
    ['000a 000f', /15 octets/],
    ['1603 0102', /TLS handshake/],
    ['4745 5420', /version 18245/],
  ])('%s ends it, after the messages before, however it is split', (start, reason) => {
    const stream = Buffer.concat([message([]), hex(start), message([])]);
    for (const chunks of [[stream], [...stream].map((octet) => Buffer.of(octet))]) {
      const framer = new StreamFramer();
      const onMessage = jest.fn();
      expect(chunks.map((chunk) => framer.push(chunk, onMessage)).at(-1)).toMatch(reason);
      expect(onMessage).toHaveBeenCalledTimes(1);
    }
  });
});
