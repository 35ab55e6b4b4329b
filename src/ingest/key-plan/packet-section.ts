import type { Layout } from '../../ipfix/layout';
import type { RecordCursor } from '../../ipfix/records';
import type { PacketHeaders } from '../../packet/headers';
import { anyLength, findField, isVariable, MISSING, unsignedField, upTo } from '../fields';
import { findRawField } from '../per-packet/rules';
import type { DelayRules } from '../rules';

const IP_HEADER_SECTION = 313;
const FRAME_SECTION = 315;
const FRAME_TYPE = 408;
const ETHERNET_FRAME = 1;
const SECTION_OFFSET = 409;
const SECTION_EXPORTED_OCTETS = 410;

/** The start of a packet, as the records of one template hold it: from its IP header or its Ethernet header on. */
export class PacketSection {
  /** `MISSING` if the template has none. */
  readonly index: number;
  /** Where the section that was last parsed ends, without its padding. */
  end = 0;
  /** Whether the field has a fixed length, and no other field says how many of its octets are from the packet. */
  readonly mayBePadded: boolean;
  private readonly isFrame: boolean;
  private readonly frameType: number;
  private readonly offset: number;
  private readonly exportedOctets: number;

  constructor(layout: Layout, { perPacket }: DelayRules) {
    const fromIp = [
      findField(layout, [IP_HEADER_SECTION], anyLength),
      findRawField(layout, perPacket, 'ipHeaderPacketSectionWithPadding'),
    ];
    const fromLink = [
      findField(layout, [FRAME_SECTION], anyLength),
      findRawField(layout, perPacket, 'ethernetFrameSection'),
    ];
    this.index = [...fromIp, ...fromLink].find((index) => index !== MISSING) ?? MISSING;
    this.isFrame = !fromIp.includes(this.index);
    this.frameType = findField(layout, [FRAME_TYPE], upTo(2));
    this.offset = findField(layout, [SECTION_OFFSET], upTo(2));
    this.exportedOctets = findField(layout, [SECTION_EXPORTED_OCTETS], upTo(2));
    this.mayBePadded = this.exportedOctets === MISSING && !isVariable(layout.fields[this.index]?.length);
  }

  /** Returns false, with `into` unchanged, unless the record has a section that starts at a known header. */
  parse(record: RecordCursor, into: PacketHeaders): boolean {
    const { index } = this;
    if (index === MISSING || this.hasOffset(record)) return false;
    if (this.isFrame && this.frameType !== MISSING && unsignedField(record, this.frameType) > ETHERNET_FRAME)
      return false;
    const start = record.start + record.offsets[index];
    this.end = this.endOf(record, index);
    if (this.isFrame) into.parseEthernet(record.bytes, start, this.end);
    else into.parseIp(record.bytes, start, this.end);
    return true;
  }

  /** Whether the record's section leaves out its first octets. */
  hasOffset(record: RecordCursor): boolean {
    return this.offset !== MISSING && unsignedField(record, this.offset) !== 0;
  }

  /** Where the section in field `index` ends, without its padding. */
  endOf(record: RecordCursor, index: number): number {
    const realOctets = this.exportedOctets === MISSING ? Infinity : unsignedField(record, this.exportedOctets);
    return record.start + record.offsets[index] + Math.min(record.lengths[index], realOctets);
  }
}
