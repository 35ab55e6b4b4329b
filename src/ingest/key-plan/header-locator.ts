import type { Layout } from '../../ipfix/layout';
import type { RecordCursor } from '../../ipfix/records';
import { isZero, type KeyWriter } from '../../keys/key-writer';
import { Part } from '../../keys/parts';
import type { ElementSource } from '../../model/dimension-row';
import { DIMENSION_TABLE } from '../../model/dimension-table';
import { PacketHeaders } from '../../packet/headers';
import { findFields, fitsElement, MISSING, unsignedField } from '../fields';
import type { DelayRules } from '../rules';
import type { FieldStep } from './field-steps';
import { PacketSection } from './packet-section';

/** One IP header of a record: the positions of its addresses, and its ports and protocol. Each is -1 when absent. */
export interface Header {
  readonly addressLength: number;
  readonly sourceAt: number;
  readonly destinationAt: number;
  readonly sourcePort: number;
  readonly destinationPort: number;
  readonly protocol: number;
}

type MutableHeader = { -readonly [key in keyof Header]: number };

interface AddressPair {
  addressLength: number;
  source: number;
  destination: number;
}

const noHeader = (): MutableHeader => ({
  addressLength: -1,
  sourceAt: -1,
  destinationAt: -1,
  sourcePort: -1,
  destinationPort: -1,
  protocol: -1,
});

/** Every occurrence of those elements. */
const occurrencesOf = (layout: Layout, { elements }: { elements: readonly ElementSource[] }): number[] =>
  elements.flatMap((element) => findFields(layout, element.id, fitsElement(element)));

function findPairs(layout: Layout): AddressPair[] {
  const addresses = [DIMENSION_TABLE.sourceAddress, DIMENSION_TABLE.destinationAddress].map((row) =>
    occurrencesOf(layout, row),
  );
  const pairUp = (addressLength: number): AddressPair[] => {
    const [sources, destinations] = addresses.map((indexes) =>
      indexes.filter((index) => layout.fields[index].length === addressLength),
    );
    // A lone address counts as the first header, but a second header needs both.
    const count = Math.min(sources.length, destinations.length) || Math.min(1, sources.length + destinations.length);
    return Array.from({ length: Math.min(count, 4) }, (_, i) => ({
      addressLength,
      source: sources[i] ?? MISSING,
      destination: destinations[i] ?? MISSING,
    }));
  };
  const position = ({ source, destination }: AddressPair): number => (source === MISSING ? destination : source);
  const pairs = [...pairUp(4), ...pairUp(16)];
  return pairs.sort((a, b) => position(a) - position(b));
}

// One record is read at a time, so every template shares these.
const packet = new PacketHeaders();
const fieldHeaders = [noHeader(), noHeader()];

/** Finds the outer and inner IP header of one template's records: in their fields, or else in their packet section. */
export class HeaderLocator {
  outer: Header = fieldHeaders[0];
  inner: Header = fieldHeaders[1];
  /** The record's parsed packet section, if that is where its headers are. */
  packet: PacketHeaders | null = null;
  private readonly pairs: AddressPair[];
  private readonly sourcePorts: number[];
  private readonly destinationPorts: number[];
  private readonly protocols: number[];
  private readonly section: PacketSection;

  constructor(layout: Layout, rules: DelayRules) {
    this.pairs = findPairs(layout);
    this.sourcePorts = occurrencesOf(layout, DIMENSION_TABLE.sourcePort);
    this.destinationPorts = occurrencesOf(layout, DIMENSION_TABLE.destinationPort);
    this.protocols = occurrencesOf(layout, DIMENSION_TABLE.protocol);
    this.section = new PacketSection(layout, rules);
  }

  /** Steps that read the header from fixed fields. Undefined if the header has to be located in each record. */
  asSteps(): FieldStep[] | undefined {
    if (this.pairs.length > 1 || this.section.index !== MISSING) return undefined;
    const { source = MISSING, destination = MISSING } = this.pairs[0] ?? {};
    return [
      { part: Part.sourceAddress, field: source },
      { part: Part.destinationAddress, field: destination },
      { part: Part.sourcePort, field: this.sourcePorts[0] ?? MISSING, keepsZero: true },
      { part: Part.destinationPort, field: this.destinationPorts[0] ?? MISSING, keepsZero: true },
      { part: Part.protocol, field: this.protocols[0] ?? MISSING, keepsZero: true },
    ];
  }

  /** `parsed` is the record's packet section, if the caller has already parsed it. */
  locate(record: RecordCursor, parsed?: PacketHeaders): void {
    const { bytes, start, offsets } = record;
    let found = 0;
    for (let i = 0; i < this.pairs.length && found < 2; i++) {
      const { addressLength, source, destination } = this.pairs[i];
      const sourceAt = source === MISSING ? -1 : start + offsets[source];
      const destinationAt = destination === MISSING ? -1 : start + offsets[destination];
      const isUnused =
        (sourceAt < 0 || isZero(bytes, sourceAt, addressLength)) &&
        (destinationAt < 0 || isZero(bytes, destinationAt, addressLength));
      if (isUnused) continue;
      const header = fieldHeaders[found++];
      header.addressLength = addressLength;
      header.sourceAt = sourceAt;
      header.destinationAt = destinationAt;
    }

    this.packet = found > 0 ? null : (parsed ?? (this.section.parse(record, packet) ? packet : null));
    if (this.packet) {
      this.outer = this.packet.outer;
      this.inner = this.packet.inner;
      return;
    }
    const outer = (this.outer = fieldHeaders[0]);
    const inner = (this.inner = fieldHeaders[1]);
    if (found === 0) outer.addressLength = -1;
    if (found < 2) inner.addressLength = inner.sourcePort = inner.destinationPort = inner.protocol = -1;
    this.readNumbers(record, outer, 0);
    if (found === 2) this.readNumbers(record, inner, 1);
  }

  /** Writes the headers of the record that was last located. */
  write({ bytes }: RecordCursor, key: KeyWriter): void {
    writeHeader(bytes, this.outer, Part.sourceAddress, key);
    if (this.inner.addressLength > 0) writeHeader(bytes, this.inner, Part.innerSourceAddress, key);
  }

  private readNumbers(record: RecordCursor, header: MutableHeader, occurrence: number): void {
    header.sourcePort = nthNumber(record, this.sourcePorts, occurrence);
    header.destinationPort = nthNumber(record, this.destinationPorts, occurrence);
    header.protocol = nthNumber(record, this.protocols, occurrence);
  }
}

/** The five parts of a header have consecutive numbers, from `part` on. */
function writeHeader(bytes: Uint8Array, header: Header, part: number, key: KeyWriter): void {
  const { addressLength } = header;
  if (addressLength > 0) {
    if (header.sourceAt >= 0) key.address(part, bytes, header.sourceAt, addressLength);
    if (header.destinationAt >= 0) key.address(part + 1, bytes, header.destinationAt, addressLength);
  }
  if (header.sourcePort >= 0) key.number(part + 2, header.sourcePort);
  if (header.destinationPort >= 0) key.number(part + 3, header.destinationPort);
  if (header.protocol >= 0) key.number(part + 4, header.protocol);
}

function nthNumber(record: RecordCursor, indexes: number[], occurrence: number): number {
  return occurrence < indexes.length ? unsignedField(record, indexes[occurrence]) : -1;
}
