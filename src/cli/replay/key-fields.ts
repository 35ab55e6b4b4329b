import { IOAM_DOMAIN_NAME, OBSERVATION_DOMAIN_NAME, OBSERVATION_POINT_ID } from '../../ingest/key-plan/ioam-node-field';
import { field, type FieldValue } from '../../ipfix/encoder';
import { VARIABLE_LENGTH, type Field } from '../../ipfix/layout';
import { KeyReader, Part } from '../../keys/flow-key';
import { octetsOf } from '../../keys/words';

export type Cell = readonly [Field, FieldValue];

/** Part, element and length. */
const NUMBERS = [
  [Part.ingressInterface, 10, 4],
  [Part.egressInterface, 14, 4],
  [Part.dscp, 195, 1],
  [Part.hopLimit, 192, 1],
] as const;
/** Each element and length, for the parts from the source port on. */
const TRANSPORT = [
  [7, 2],
  [11, 2],
  [4, 1],
] as const;
const SEGMENT_WORDS = 4;
const IPV4_MAPPED = 0xffffn << 32n;

const key = new KeyReader();

/** The fields from which a collector makes this flow key again. It covers what a packet's own headers can give. */
export function cellsOfKey(words: Int32Array, start: number): Cell[] {
  key.open(words, start);
  const cells: Cell[] = [];
  if (has(Part.ioamNode)) {
    cells.push([field(OBSERVATION_POINT_ID, 8), octets(Part.ioamNode)]);
    cells.push([field(OBSERVATION_DOMAIN_NAME, IOAM_DOMAIN_NAME.length), IOAM_DOMAIN_NAME]);
  }
  for (const [part, id, length] of NUMBERS) if (has(part)) cells.push([field(id, length), number(part)]);
  if (key.lengthOf(Part.activeSegment) === SEGMENT_WORDS) cells.push([field(495, 16), octets(Part.activeSegment)]);
  if (has(Part.segmentList)) cells.push([field(497, VARIABLE_LENGTH), segmentsInWireOrder()]);
  // Repeated elements count outer first, so an outer header without ports must still give some.
  cells.push(...headerCells(Part.sourceAddress, has(Part.innerProtocol)));
  cells.push(...headerCells(Part.innerSourceAddress, false));
  return cells;
}

const has = (part: number): boolean => key.lengthOf(part) > 0;
const number = (part: number): number => key.words[key.startOf(part)] >>> 0;
const octets = (part: number): Uint8Array => octetsOf(key.words, key.startOf(part), 4 * key.lengthOf(part));

function segmentsInWireOrder(): Uint8Array {
  const last = key.startOf(Part.segmentList) + key.lengthOf(Part.segmentList) - SEGMENT_WORDS;
  const length = key.lengthOf(Part.segmentList) / SEGMENT_WORDS;
  return Buffer.concat(Array.from({ length }, (_, i) => octetsOf(key.words, last - i * SEGMENT_WORDS, 16)));
}

/** The five parts of a header follow each other, from `first` on. */
function headerCells(first: number, mustBeWhole: boolean): Cell[] {
  const addresses = [first, first + 1];
  if (!addresses.some(has)) return [];
  const isIpv6 = addresses.some((part) => key.lengthOf(part) > 1);
  const address = (part: number): FieldValue => {
    if (!has(part)) return 0;
    return isIpv6 && key.lengthOf(part) === 1 ? IPV4_MAPPED | BigInt(number(part)) : octets(part);
  };
  return [
    ...addresses.map((part, i): Cell => [isIpv6 ? field(27 + i, 16) : field([8, 12][i], 4), address(part)]),
    ...TRANSPORT.flatMap(([id, length], i): Cell[] => {
      const part = first + 2 + i;
      return has(part) || mustBeWhole ? [[field(id, length), has(part) ? number(part) : 0]] : [];
    }),
  ];
}
