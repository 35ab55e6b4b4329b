import type { Layout } from '../ipfix/layout';
import type { RecordCursor } from '../ipfix/records';
import { PacketHeaders } from '../packet/headers';
import { anyLength, exactly, findField, findFields, MISSING, unsignedField, upTo } from './fields';
import { isZero } from './key-writer';

/** Where a record keeps one IP header's addresses, and its numbers. Each is -1 when absent. */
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

const IP_HEADER_SECTION = 313;
const FRAME_SECTION = 315;
const FRAME_TYPE = 408;
const ETHERNET_FRAME = 1;
const SECTION_OFFSET = 409;
const SECTION_EXPORTED_OCTETS = 410;
/** Section 5 of the RFC prints 13 for destinationIPv4Address. The real element 13 has a single octet. */
const MISPRINTED_DESTINATION = 13;

const noHeader = (): MutableHeader => ({
  addressLength: -1,
  sourceAt: -1,
  destinationAt: -1,
  sourcePort: -1,
  destinationPort: -1,
  protocol: -1,
});

function findPairs(layout: Layout): AddressPair[] {
  const pairUp = (addressLength: number, sourceId: number, destinationIds: number[]): AddressPair[] => {
    const sources = findFields(layout, sourceId, exactly(addressLength));
    const destinations = destinationIds.flatMap((id) => findFields(layout, id, exactly(addressLength)));
    // A lone address counts as the first header, but a second header needs both.
    const count = Math.min(sources.length, destinations.length) || Math.min(1, sources.length + destinations.length);
    return Array.from({ length: Math.min(count, 4) }, (_, i) => ({
      addressLength,
      source: sources[i] ?? MISSING,
      destination: destinations[i] ?? MISSING,
    }));
  };
  const position = ({ source, destination }: AddressPair): number => (source === MISSING ? destination : source);
  const pairs = [...pairUp(4, 8, [12, MISPRINTED_DESTINATION]), ...pairUp(16, 27, [28])];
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
  private readonly section: number;
  private readonly isFrame: boolean;
  private readonly frameType: number;
  private readonly sectionOffset: number;
  private readonly sectionOctets: number;

  constructor(layout: Layout) {
    this.pairs = findPairs(layout);
    this.sourcePorts = findFields(layout, 7, upTo(2));
    this.destinationPorts = findFields(layout, 11, upTo(2));
    this.protocols = findFields(layout, 4, upTo(1));
    this.section = findField(layout, [IP_HEADER_SECTION, FRAME_SECTION], anyLength);
    this.isFrame = layout.fields[this.section]?.id === FRAME_SECTION;
    this.frameType = findField(layout, [FRAME_TYPE], upTo(2));
    this.sectionOffset = findField(layout, [SECTION_OFFSET], upTo(2));
    this.sectionOctets = findField(layout, [SECTION_EXPORTED_OCTETS], upTo(2));
  }

  locate(record: RecordCursor): void {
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

    this.packet = found === 0 && this.section !== MISSING && this.parseSection(record) ? packet : null;
    if (this.packet) {
      this.outer = packet.outer;
      this.inner = packet.inner;
      return;
    }
    const outer = (this.outer = fieldHeaders[0]);
    const inner = (this.inner = fieldHeaders[1]);
    if (found === 0) outer.addressLength = -1;
    if (found < 2) inner.addressLength = inner.sourcePort = inner.destinationPort = inner.protocol = -1;
    this.readNumbers(record, outer, 0);
    if (found === 2) this.readNumbers(record, inner, 1);
  }

  private readNumbers(record: RecordCursor, header: MutableHeader, occurrence: number): void {
    header.sourcePort = nthNumber(record, this.sourcePorts, occurrence);
    header.destinationPort = nthNumber(record, this.destinationPorts, occurrence);
    header.protocol = nthNumber(record, this.protocols, occurrence);
  }

  private parseSection(record: RecordCursor): boolean {
    if (this.sectionOffset !== MISSING && unsignedField(record, this.sectionOffset) !== 0) return false;
    if (this.isFrame && this.frameType !== MISSING && unsignedField(record, this.frameType) > ETHERNET_FRAME)
      return false;
    const start = record.start + record.offsets[this.section];
    const realOctets = this.sectionOctets === MISSING ? Infinity : unsignedField(record, this.sectionOctets);
    const end = start + Math.min(record.lengths[this.section], realOctets);
    if (this.isFrame) packet.parseEthernet(record.bytes, start, end);
    else packet.parseIp(record.bytes, start, end);
    return true;
  }
}

function nthNumber(record: RecordCursor, indexes: number[], occurrence: number): number {
  return occurrence < indexes.length ? unsignedField(record, indexes[occurrence]) : -1;
}
