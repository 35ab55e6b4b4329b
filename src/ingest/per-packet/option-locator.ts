import { readUint16 } from '../../ipfix/bytes';
import type { Layout } from '../../ipfix/layout';
import type { RecordCursor } from '../../ipfix/records';
import { mixWord } from '../../keys/word-table';
import { PacketHeaders } from '../../packet/headers';
import { IpHeader } from '../../packet/ip-header';
import { IPV6_ADDRESS_SIZE, PROTOCOL, SRH_FIXED_SIZE } from '../../packet/numbers';
import { isIoamOption, OptionKind, type TelemetryOptions } from '../../packet/telemetry-options';
import { anyLength, exactly, findField, MISSING, unsignedField, upTo } from '../fields';
import type { Header } from '../key-plan/header-locator';
import { OBSERVATION_POINT_ID } from '../key-plan/ioam-node-field';
import { PacketSection } from '../key-plan/packet-section';
import type { DelayRules } from '../rules';
import { LiegeFields } from './liege-fields';
import { findRawField } from './rules';
import { NS_PER_US, type Instant } from './timestamps';

const IP_PAYLOAD_SECTION = 314;
const SRH_SECTION = 499;
const NEXT_HEADER = 193;
const INGRESS_INTERFACE = 10;
const EGRESS_INTERFACE = 14;
const FLOW_DIRECTION = 61;
const OBSERVATION_MICROSECONDS = 324;
const OBSERVATION_NANOSECONDS = 325;

/** The values of ioamEncapsulationType that are read. */
const BARE_IOAM_DATA = 0;
const IPV6_OPTION = 2;
const RAW_DATA = [
  ['ioamPreallocatedTraceData', OptionKind.preallocatedTrace],
  ['ioamIncrementalTraceData', OptionKind.incrementalTrace],
  ['ioamE2EData', OptionKind.edgeToEdge],
  ['ioamDirectExportData', OptionKind.directExport],
] as const;

/** Two octets of padding, as PadN or as two Pad1, put an IOAM option on its boundary. */
const LEADING_PADDING = [0x0100, 0x0000];

// One record is read at a time, so every template shares these.
const packet = new PacketHeaders();
const payload = new IpHeader();

/** Finds the IOAM and Alternate Marking options in the records of one template. */
export class OptionLocator {
  /** The last record's packet section, if it could be parsed. */
  packet: PacketHeaders | undefined;
  /** For the last record: the IP header that had the options, and the innermost one, if the record holds them. */
  header: IpHeader | undefined;
  innermost: Header | undefined;
  /** The position of the final segment in the SRH that goes with those options, or -1. */
  lastSegmentAt = -1;
  /** Whether the options came from a raw export element, in which the exporter's own entry may follow Direct Export. */
  hasOwnEntry = false;
  readonly liege: LiegeFields | undefined;
  private readonly section: PacketSection;
  private readonly payloadSection: number;
  private readonly srhSection: number;
  private readonly rawData: { index: number; kind: number }[];
  private readonly encapsulation: number;
  private readonly nextHeader: number;
  private readonly time: number;
  private readonly timeUnitNs: number;
  private readonly pointFields: number[];

  private constructor(layout: Layout, rules: DelayRules) {
    const { perPacket } = rules;
    this.liege = LiegeFields.find(layout);
    this.section = new PacketSection(layout, rules);
    this.payloadSection = findField(layout, [IP_PAYLOAD_SECTION], anyLength);
    this.srhSection = findField(layout, [SRH_SECTION], anyLength);
    this.rawData = RAW_DATA.map(([name, kind]) => ({ index: findRawField(layout, perPacket, name), kind })).filter(
      ({ index }) => index !== MISSING,
    );
    this.encapsulation = findRawField(layout, perPacket, 'ioamEncapsulationType');
    this.nextHeader = findField(layout, [NEXT_HEADER], exactly(1));
    this.time = findField(layout, [OBSERVATION_NANOSECONDS, OBSERVATION_MICROSECONDS], exactly(8));
    this.timeUnitNs = layout.fields[this.time]?.id === OBSERVATION_NANOSECONDS ? 1 : NS_PER_US;
    this.pointFields = [OBSERVATION_POINT_ID, FLOW_DIRECTION, INGRESS_INTERFACE, EGRESS_INTERFACE]
      .map((id) => findField(layout, [id], upTo(8)))
      .filter((index) => index !== MISSING);
  }

  /** Undefined for a template that has no field that could hold options. */
  static find(layout: Layout, rules: DelayRules): OptionLocator | undefined {
    const locator = new OptionLocator(layout, rules);
    const { liege, section, payloadSection, srhSection, rawData } = locator;
    const hasSection = [section.index, payloadSection, srhSection].some((index) => index !== MISSING);
    return liege || hasSection || rawData.length > 0 ? locator : undefined;
  }

  /** Uses the first field that has any options. Raw export elements come first, since sections are often truncated. */
  findOptions(record: RecordCursor, into: TelemetryOptions): void {
    const { bytes, start, offsets, lengths } = record;
    const { section } = this;
    into.clear();
    this.packet = this.header = this.innermost = undefined;
    this.lastSegmentAt = -1;
    for (let i = 0; i < this.rawData.length; i++) this.addRawData(record, this.rawData[i], into);
    this.hasOwnEntry = !into.isEmpty;

    if (section.parse(record, packet)) {
      this.packet = packet;
      this.header = into.isEmpty ? into.addPacket(bytes, packet, section.end) : packet.outer;
      if (section.mayBePadded && !this.hasOwnEntry) into.dropIfPadded(bytes, Math.min(section.end, this.header.end));
      this.innermost = packet.inner.at >= 0 ? packet.inner : packet.outer;
      this.noteSegments(this.header.segmentRoutingAt, section.end);
    }
    if (into.count === 0 && this.payloadSection !== MISSING && !section.hasOffset(record))
      this.addPayload(record, into);
    if (into.count === 0 && this.srhSection !== MISSING) {
      const at = start + offsets[this.srhSection];
      into.addSegmentRoutingHeader(bytes, at, at + lengths[this.srhSection]);
      this.noteSegments(at, at + lengths[this.srhSection]);
    }
  }

  /** Reads when the exporter saw the packet. Returns false unless the record says so to the microsecond or better. */
  readTime({ bytes, start, offsets }: RecordCursor, nearSeconds: number, into: Instant): boolean {
    return this.time !== MISSING && into.readNtp(bytes, start + offsets[this.time], this.timeUnitNs, nearSeconds);
  }

  /** Mixes into `hash` the fields that identify the observation point within the exporter. */
  mixPoint(record: RecordCursor, hash: number): number {
    const { pointFields } = this;
    for (let i = 0; i < pointFields.length; i++) hash = mixWord(hash, unsignedField(record, pointFields[i]) | 0);
    return hash;
  }

  private noteSegments(srhAt: number, end: number): void {
    if (srhAt >= 0 && srhAt + SRH_FIXED_SIZE + IPV6_ADDRESS_SIZE <= end) this.lastSegmentAt = srhAt + SRH_FIXED_SIZE;
  }

  private addRawData(record: RecordCursor, { index, kind }: OptionLocator['rawData'][0], into: TelemetryOptions): void {
    const at = record.start + record.offsets[index];
    const end = at + record.lengths[index];
    if (at === end) return;
    const encapsulation = this.encapsulation === MISSING ? BARE_IOAM_DATA : unsignedField(record, this.encapsulation);
    if (encapsulation === BARE_IOAM_DATA) into.add(kind, at, end);
    else if (encapsulation === IPV6_OPTION) into.addIoamOption(record.bytes, at, end);
    else into.isMalformed = true;
  }

  private addPayload(record: RecordCursor, into: TelemetryOptions): void {
    const { bytes } = record;
    const at = record.start + record.offsets[this.payloadSection];
    const end = this.section.endOf(record, this.payloadSection);
    let nextHeader = this.nextHeader === MISSING ? -1 : unsignedField(record, this.nextHeader);
    if (nextHeader < 0 && opensWithIoam(bytes, at, end)) nextHeader = PROTOCOL.hopByHop;
    payload.clear();
    payload.parseIpv6Payload(bytes, nextHeader, at, end);
    into.addHeader(bytes, payload, end);
    this.noteSegments(payload.segmentRoutingAt, end);
  }
}

/**
 * A payload section does not name its first header. An options header that starts with IOAM can be recognised by five
 * of its octets: the padding, the option type, the reserved octet and the IOAM Option-Type.
 */
function opensWithIoam(bytes: Uint8Array, at: number, end: number): boolean {
  if (at + 8 > end || !LEADING_PADDING.includes(readUint16(bytes, at + 2))) return false;
  return isIoamOption(bytes[at + 4]) && readUint16(bytes, at + 6) <= OptionKind.directExport;
}
