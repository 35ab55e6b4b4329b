// What misbehaving exporters send. Every record with delay elements is one packet of FLOOD_DELAY_US on interface 1.
import {
  encodeBasicList,
  encodeRecord,
  encodeSet,
  encodeTemplateSet,
  field,
  type FieldValue,
} from '../../src/ipfix/encoder';
import { VARIABLE_LENGTH, type Field } from '../../src/ipfix/layout';
import { TRACE_LOAD } from '../ingest/trace-load';
import { message, type Datagram } from './pour';

export const FLOOD_DELAY_US = 7;
/** Lower numbers are the well-behaved exporters. */
export const FIRST_FLOODER = 256;

const IPV6_SOURCE_END = 24;
const DELAY_FIELDS = [field(14, 4), field(2, 4), field(532, 4), field(533, 4)];
const DELAY_VALUES = [1, 1, FLOOD_DELAY_US, FLOOD_DELAY_US];

export interface Flood {
  title: string;
  /** How many of those it sends. */
  records: number;
  datagrams(): Iterable<Datagram>;
}

interface Shape {
  senders: number;
  messages: number;
  perMessage: number;
  fields: Field[];
  values: FieldValue[];
  /** Where in a record the four octets lie that differ in each. */
  serialAt: number;
  scopeCount?: number;
}

function* distinctRecords({
  senders,
  messages,
  perMessage,
  fields,
  values,
  serialAt,
  scopeCount,
}: Shape): Generator<Datagram> {
  const record = encodeRecord(fields, values);
  const templates = encodeTemplateSet({ id: 256, fields, scopeCount });
  const blank = message([templates, encodeSet(256, Array(perMessage).fill(record))]);
  for (let i = 0; i < messages; i++) {
    const bytes = Buffer.from(blank);
    bytes.writeUInt32BE(Math.floor(Date.now() / 1000), 4);
    for (let n = 0; n < perMessage; n++) {
      bytes.writeUInt32BE(0x0a000000 + i * perMessage + n, bytes.length - (n + 1) * record.length + serialAt);
    }
    yield [FIRST_FLOODER + Math.floor((i * senders) / messages), bytes];
  }
}

function ofDelays(title: string, first: Field, value: FieldValue, shape: Omit<Shape, 'fields' | 'values'>): Flood {
  const datagrams = () =>
    distinctRecords({ ...shape, fields: [first, ...DELAY_FIELDS], values: [value, ...DELAY_VALUES] });
  return { title, records: shape.messages * shape.perMessage, datagrams };
}

function* distinctTemplates(senders: number, messages: number): Generator<Datagram> {
  for (let i = 0; i < messages; i++) {
    const fields = [...DELAY_FIELDS, field(1 + (i % 30_000), 1, 1 + Math.floor(i / 30_000))];
    const id = 256 + (i % 60_000);
    const sets = [encodeTemplateSet({ id, fields }), encodeSet(id, [encodeRecord(fields, [...DELAY_VALUES, 0])])];
    yield [FIRST_FLOODER + (i % senders), message(sets)];
  }
}

function* withoutTemplates(senders: number, messages: number): Generator<Datagram> {
  const body = new Uint8Array(1400).fill(1);
  for (let i = 0; i < messages; i++)
    yield [FIRST_FLOODER + (i % senders), message([encodeSet(256 + (i % 5000), [body])])];
}

/** Each packet is of a flow of its own. */
function* distinctTraces(messages: number): Generator<Datagram> {
  const { fields, recordOf, stamp } = TRACE_LOAD;
  const record = recordOf(0);
  const perMessage = 9;
  const blank = message([encodeTemplateSet({ id: 256, fields }), encodeSet(256, Array(perMessage).fill(record.bytes))]);
  for (let i = 0, serial = 0; i < messages; i++) {
    const bytes = Buffer.from(blank);
    bytes.writeUInt32BE(Math.floor(Date.now() / 1000), 4);
    for (let n = 1; n <= perMessage; n++, serial++) {
      const at = bytes.length - n * record.bytes.length;
      stamp(bytes, at, record, Date.now(), serial);
      bytes.writeUInt32BE(serial, at + IPV6_SOURCE_END - 4);
    }
    yield [FIRST_FLOODER, bytes];
  }
}

const communities = encodeBasicList(field(483, 4), Array(50).fill(1));
const name = { fields: [field(10, 4), field(82, 128)], values: [0, new Uint8Array(128).fill(0x61)], scopeCount: 1 };

export const FLOODS: Flood[] = [
  ofDelays('10,000,000 flow keys', field(27, 16), '2001:db8::1', {
    senders: 1,
    messages: 250_000,
    perMessage: 40,
    serialAt: 12,
  }),
  ofDelays('1,500,000 community lists', field(485, VARIABLE_LENGTH), communities, {
    senders: 1,
    messages: 250_000,
    perMessage: 6,
    serialAt: 6,
  }),
  ofDelays('30,000 senders', field(8, 4), 0, { senders: 30_000, messages: 30_000, perMessage: 10, serialAt: 0 }),
  ofDelays('1,000,000 relayed exporters', field(130, 4), 0, {
    senders: 500,
    messages: 20_000,
    perMessage: 50,
    serialAt: 0,
  }),
  { title: '900,000 traced flows', records: 0, datagrams: () => distinctTraces(100_000) },
  { title: '200,000 templates', records: 200_000, datagrams: () => distinctTemplates(50, 200_000) },
  {
    title: '1,000,000 names',
    records: 0,
    datagrams: () => distinctRecords({ ...name, senders: 50, messages: 100_000, perMessage: 10, serialAt: 0 }),
  },
  { title: '400 MiB without templates', records: 0, datagrams: () => withoutTemplates(50, 300_000) },
];
