import { readUint16, readWord } from '../../ipfix/bytes';
import type { Layout } from '../../ipfix/layout';
import type { RecordCursor } from '../../ipfix/records';
import { exactly, findField, MISSING, unsignedField } from '../fields';
import { UNFILLED, type NodeEntry } from './node-entry';

const UNIVERSITY_OF_LIEGE = 10383;
/** The id and length of each element. The exporter's 2024 numbering differs, and has another length for element 0. */
const ELEMENTS = {
  namespace: [0, 2],
  hopLimit: [1, 1],
  nodeId: [2, 3],
  ingress: [3, 2],
  egress: [4, 2],
  seconds: [5, 4],
  fraction: [6, 4],
  wideNodeId: [9, 7],
  wideIngress: [10, 4],
  wideEgress: [11, 4],
  flowId: [15, 4],
  sequence: [16, 4],
} as const;
type Element = keyof typeof ELEMENTS;

function littleEndian(bytes: Uint8Array, at: number, length: number): number {
  let value = 0;
  for (let i = length - 1; i >= 0; i--) value = (value << 8) | bytes[at + i];
  return value;
}

/**
 * Reads the records of the University of Liège's ioam-exporter. It sends one set for each packet, with one record for
 * each node, newest first.
 */
export class LiegeFields {
  private constructor(private readonly indexes: Record<Element, number>) {}

  static find(layout: Layout): LiegeFields | undefined {
    const indexOf = ([id, length]: readonly [number, number]): number =>
      findField(layout, [id], exactly(length), UNIVERSITY_OF_LIEGE);
    if (indexOf(ELEMENTS.namespace) === MISSING) return undefined;
    const indexes = Object.entries(ELEMENTS).map(([name, element]) => [name, indexOf(element)]);
    return new LiegeFields(Object.fromEntries(indexes) as Record<Element, number>);
  }

  /** Whether each record is a Direct Export postcard, instead of one entry of a trace. */
  get isPostcard(): boolean {
    return this.indexes.sequence !== MISSING || this.indexes.flowId !== MISSING;
  }

  /** Undefined where the template lacks it. */
  number(record: RecordCursor, element: Element): number | undefined {
    const index = this.indexes[element];
    return index === MISSING ? undefined : unsignedField(record, index);
  }

  readEntry({ bytes, start, offsets }: RecordCursor, into: NodeEntry): void {
    const { hopLimit, nodeId, ingress, egress, seconds, fraction, wideNodeId, wideIngress, wideEgress } = this.indexes;
    const word = (index: number): number => (index === MISSING ? UNFILLED : readWord(bytes, start + offsets[index]));
    into.clear();
    if (hopLimit !== MISSING) into.hopLimit = bytes[start + offsets[hopLimit]];
    if (wideNodeId !== MISSING) {
      const at = start + offsets[wideNodeId];
      into.setWideId(littleEndian(bytes, at + 4, 3), littleEndian(bytes, at, 4));
    }
    if (nodeId !== MISSING) into.setShortId(littleEndian(bytes, start + offsets[nodeId], 3));
    into.ingress = word(wideIngress);
    into.egress = word(wideEgress);
    if (ingress !== MISSING && egress !== MISSING)
      into.setShortInterfaces(readUint16(bytes, start + offsets[ingress]), readUint16(bytes, start + offsets[egress]));
    into.seconds = word(seconds);
    into.fraction = word(fraction);
  }
}
