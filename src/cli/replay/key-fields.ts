import { IOAM_DOMAIN_NAME, OBSERVATION_DOMAIN_NAME, OBSERVATION_POINT_ID } from '../../ingest/key-plan/ioam-node-field';
import { field, type FieldValue } from '../../ipfix/encoder';
import { VARIABLE_LENGTH, type Field } from '../../ipfix/layout';
import { KeyReader } from '../../keys/flow-key';
import { Part } from '../../keys/parts';
import { octetsOf } from '../../keys/words';
import type { Reading } from '../../model/dimension-row';
import { DIMENSION_TABLE, INTERNAL_PARTS } from '../../model/dimension-table';

export type Cell = readonly [Field, FieldValue];

/** One of a part's elements, at its full length. An address has its IPv4 element first. */
function fieldOf({ elements }: Reading, choice = 0): Field {
  const { id, octets } = elements[choice];
  return field(id, octets[1]);
}

const NUMBERS = [
  DIMENSION_TABLE.ingressInterface,
  DIMENSION_TABLE.egressInterface,
  DIMENSION_TABLE.dscp,
  INTERNAL_PARTS.hopLimit,
];
const ADDRESSES = [DIMENSION_TABLE.sourceAddress, DIMENSION_TABLE.destinationAddress];
const TRANSPORT = [DIMENSION_TABLE.sourcePort, DIMENSION_TABLE.destinationPort, DIMENSION_TABLE.protocol];
const SEGMENT_WORDS = 4;
const IPV4_MAPPED = 0xffffn << 32n;

const key = new KeyReader();

/**
 * The fields from which a collector rebuilds this flow key. Only the parts that a captured packet can give are covered.
 */
export function cellsOfKey(words: Int32Array, start: number): Cell[] {
  key.open(words, start);
  const cells: Cell[] = [];
  if (has(Part.ioamNode)) {
    cells.push([field(OBSERVATION_POINT_ID, 8), octets(Part.ioamNode)]);
    cells.push([field(OBSERVATION_DOMAIN_NAME, IOAM_DOMAIN_NAME.length), IOAM_DOMAIN_NAME]);
  }
  for (const row of NUMBERS) if (has(row.part)) cells.push([fieldOf(row), number(row.part)]);
  if (key.lengthOf(Part.activeSegment) === SEGMENT_WORDS)
    cells.push([fieldOf(DIMENSION_TABLE.activeSegment), octets(Part.activeSegment)]);
  if (has(Part.segmentList)) cells.push([field(497, VARIABLE_LENGTH), segmentsInWireOrder()]);
  // Repeated elements are read outer header first, so an outer header without ports must still give zeros for them.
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
    ...addresses.map((part, i): Cell => [fieldOf(ADDRESSES[i], isIpv6 ? 1 : 0), address(part)]),
    ...TRANSPORT.flatMap((row, i): Cell[] => {
      const part = first + 2 + i;
      return has(part) || mustBeWhole ? [[fieldOf(row), has(part) ? number(part) : 0]] : [];
    }),
  ];
}
