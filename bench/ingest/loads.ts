// What the sender sends. Each flow is one ready-made record, whose times are set as it goes out.
import { encodeBasicList, encodeRecord, field, type FieldValue } from '../../src/ipfix/encoder';
import { VARIABLE_LENGTH, type Field } from '../../src/ipfix/layout';
import type { Load } from './load';
import { TRACE_LOAD } from './trace-load';

export const EXPORTERS = 16;
export const RECORDS_PER_DATAGRAM = 20;
const FLOW_KEYS = 100_000;

interface FlowKeys {
  description: string;
  /** The flow key's fields, and their values for the key with this number. The measurements follow them. */
  keyFields: Field[];
  keyValues(key: number): FieldValue[];
}

const fields = (...pairs: [id: number, length: number][]): Field[] => pairs.map(([id, length]) => field(id, length));

const MEASUREMENT_FIELDS = fields([1, 8], [2, 4], [531, 4], [532, 4], [533, 8], [153, 8], [210, 2]);
/** Where the six low octets of flowEndMilliseconds start, counted back from the record's end. */
const END_TIME_FROM_END = 8;

/** The key's number among those of its exporter, which spreads each exporter's flows over all its interfaces. */
const localOf = (key: number): number => Math.floor(key / EXPORTERS);
const portsAndClass = (key: number): number[] => [
  1024 + (key % 60_000),
  [443, 53, 5004, 5432][localOf(key) % 4],
  localOf(key) % 3 ? 6 : 17,
  0,
];
const interfaces = (key: number): number[] => [1 + (localOf(key) % 7), 11 + (localOf(key) % 8)];
const ipv6 = (subnet: number, host: number): bigint => (0x20010db8n << 96n) | (BigInt(subnet) << 64n) | BigInt(host);

function communityLists(key: number): Uint8Array[] {
  const customer = BigInt(localOf(key) % 200);
  const as = 65000n;
  return [
    encodeBasicList(field(483, 4), [
      (as << 16n) | customer,
      (as << 16n) | 900n,
      (as << 16n) | (1000n + (customer % 5n)),
    ]),
    encodeBasicList(field(486, 8), [(2n << 48n) | (as << 32n) | customer]),
    encodeBasicList(field(489, 12), [(as << 64n) | (1n << 32n) | customer]),
  ];
}

/** Records with RFC 9951's elements. */
function recordLoad({ description, keyFields, keyValues }: FlowKeys): Load {
  const all = [...keyFields, ...MEASUREMENT_FIELDS];
  return {
    description,
    unit: 'records',
    count: 2_000_000,
    perSecond: 200_000,
    flows: FLOW_KEYS,
    flowKeys: FLOW_KEYS,
    fields: all,
    recordOf(flow) {
      const packets = 2 + (flow % 97);
      const minDelay = 20 + (flow % 101);
      const maxDelay = minDelay + 10 + (flow % 997);
      const delaySum = maxDelay + minDelay * (packets - 1);
      const values = [...keyValues(flow), packets * 500, packets, minDelay, maxDelay, delaySum, 0, 0];
      return { flow, bytes: encodeRecord(all, values), records: 1, packets, delaySum, maxDelay };
    },
    stamp: (datagram, at, { bytes }, nowMs) => datagram.writeUIntBE(nowMs, at + bytes.length - END_TIME_FROM_END, 6),
  };
}

const PLAIN_KEYS: FlowKeys = {
  description: '64-octet IPv4 records',
  keyFields: fields([8, 4], [12, 4], [7, 2], [11, 2], [4, 1], [5, 1], [10, 4], [14, 4], [15, 4]),
  keyValues: (key) => [
    0x0a000000 + key,
    0xc6120000 + (key % 5000),
    ...portsAndClass(key),
    ...interfaces(key),
    0xc0000201 + (localOf(key) % 8),
  ],
};
const PLAIN_LOAD = recordLoad(PLAIN_KEYS);

export const LOADS = {
  plain: PLAIN_LOAD,
  sustained: { ...PLAIN_LOAD, count: 18_000_000, perSecond: 300_000 },
  // A key seldom comes twice within seconds, so nearly every record is a row of its own in ClickHouse.
  sparse: { ...PLAIN_LOAD, count: 1_000_000, perSecond: 50_000, flows: 500_000, flowKeys: 500_000 },
  // Most routers send flowDirection, and it is the first dimension that needs a second pair of masks in the key.
  direction: recordLoad({
    description: '65-octet IPv4 records with a direction',
    keyFields: [...PLAIN_KEYS.keyFields, field(61, 1)],
    keyValues: (key) => [...PLAIN_KEYS.keyValues(key), key % 2],
  }),
  lists: recordLoad({
    description: '150-octet IPv6 records with three community lists',
    keyFields: [
      ...fields([27, 16], [28, 16], [7, 2], [11, 2], [4, 1], [5, 1], [10, 4], [14, 4], [62, 16]),
      ...[485, 488, 491].map((id) => field(id, VARIABLE_LENGTH)),
    ],
    keyValues: (key) => [
      ipv6(1, key),
      ipv6(2, key % 5000),
      ...portsAndClass(key),
      ...interfaces(key),
      ipv6(3, 1 + (localOf(key) % 8)),
      ...communityLists(key),
    ],
  }),
  traces: TRACE_LOAD,
} satisfies Record<string, Load>;

export type LoadName = keyof typeof LOADS;
