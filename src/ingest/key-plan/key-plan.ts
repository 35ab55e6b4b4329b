import type { Layout } from '../../ipfix/layout';
import type { RecordCursor } from '../../ipfix/records';
import { Part, PART_COUNT } from '../../keys/flow-key';
import type { KeyWriter } from '../../keys/key-writer';
import type { PacketHeaders } from '../../packet/headers';
import { exactly, findAddressFields, findField, upTo } from '../fields';
import type { DelayRules } from '../rules';
import { ExtraParts } from './extra-dimensions';
import { compileSteps, DOMAIN, type FieldStep, type WriteFields } from './field-steps';
import { HeaderLocator, type Header } from './header-locator';
import { IoamNodeField } from './ioam-node-field';
import { ListParts, VPP_ACTIVE_SEGMENT } from './list-parts';

const CLASS_OF_SERVICE = 5;
const LABEL_BITS = 20;
const CUTS_FOR_HEADERS = [Part.activeSegment, Part.segmentList, Part.vrf, Part.sourceAddress];

/** The parts that are one field each, but for those of the IP headers. */
function stepsOf(layout: Layout): FieldStep[] {
  const addresses = (part: number, ipv4Id: number, ipv6Id: number): FieldStep[] =>
    findAddressFields(layout, ipv4Id, ipv6Id).map((field) => ({ part, field }));
  const label = findField(layout, [70], (length) => length === 3 || length === 4);
  const dscp = findField(layout, [195, CLASS_OF_SERVICE], exactly(1));
  return [
    { part: Part.ingressInterface, field: findField(layout, [10], upTo(4)) },
    { part: Part.egressInterface, field: findField(layout, [14], upTo(4)) },
    { part: Part.egressPhysicalInterface, field: findField(layout, [253], upTo(4)) },
    { part: Part.observationDomain, field: DOMAIN, keepsZero: true },
    ...addresses(Part.nextHop, 15, 62),
    ...addresses(Part.bgpNextHop, 18, 63),
    ...addresses(Part.mplsTopLabelAddress, 47, 140),
    // The label leads its stack entry. An entry of all zeros is an unused slot.
    { part: Part.mplsTopLabel, field: label, shift: 8 * (layout.fields[label]?.length ?? 0) - LABEL_BITS },
    { part: Part.activeSegment, field: findField(layout, [495, VPP_ACTIVE_SEGMENT], exactly(16)) },
    { part: Part.dscp, field: dscp, keepsZero: true, shift: layout.fields[dscp]?.id === CLASS_OF_SERVICE ? 2 : 0 },
    { part: Part.vrf, field: findField(layout, [234], upTo(4)), keepsZero: true },
    { part: Part.hopLimit, field: findField(layout, [192, 53, 52], exactly(1)) },
  ];
}

/** The five parts of a header follow each other, from `part` on. */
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

/** Where one template keeps each dimension, worked out once so that a record costs only the reads. */
export class KeyPlan {
  private readonly headers: HeaderLocator;
  /** Whether the header must be looked for in each record, rather than being among the steps. */
  private readonly locatesHeaders: boolean;
  /** The steps, cut at the parts where something else may have to be written. */
  private readonly spans: WriteFields[];
  private readonly ioamNode: IoamNodeField | undefined;
  private readonly lists: ListParts;
  private readonly extras: ExtraParts;

  constructor(layout: Layout, rules: DelayRules) {
    this.headers = new HeaderLocator(layout, rules);
    const headerSteps = rules.prefixes.isEmpty ? this.headers.asSteps() : undefined;
    this.locatesHeaders = headerSteps === undefined;
    this.ioamNode = IoamNodeField.find(layout);
    this.lists = new ListParts(layout, rules);
    this.extras = new ExtraParts(layout, rules.extras);
    const steps = [...stepsOf(layout), ...(headerSteps ?? [])];
    const cuts = this.locatesHeaders ? CUTS_FOR_HEADERS : this.lists.isNeeded ? [Part.segmentList] : [];
    this.spans = [0, ...cuts].map((first, i) => {
      const inSpan = steps.filter(({ part }) => part >= first && part < (cuts[i] ?? PART_COUNT));
      return compileSteps(layout, inSpan, rules.omitted);
    });
  }

  /** Writes every part after the exporter. Returns false if a list was too long to keep. */
  write(record: RecordCursor, domain: number, key: KeyWriter, section?: PacketHeaders): boolean {
    const { spans, lists, headers } = this;
    let areListsKept = true;
    this.ioamNode?.write(record, key);
    if (this.locatesHeaders) {
      headers.locate(record, section);
      areListsKept = this.writeWithHeaders(record, domain, key);
    } else if (lists.isNeeded) {
      spans[0](record, domain, key);
      areListsKept = lists.write(record, headers, key);
      spans[1](record, domain, key);
    } else {
      spans[0](record, domain, key);
    }
    if (this.extras.isNeeded) this.extras.write(record, key);
    return areListsKept;
  }

  /** Of the record that was last written. */
  outerHeader(record: RecordCursor): Header {
    if (!this.locatesHeaders) this.headers.locate(record);
    return this.headers.outer;
  }

  /** What the record's own fields do not give comes from its packet section. */
  private writeWithHeaders(record: RecordCursor, domain: number, key: KeyWriter): boolean {
    const { spans, lists, headers } = this;
    const { packet } = headers;
    spans[0](record, domain, key);
    if (packet && packet.mplsTopLabel >= 0 && !key.has(Part.mplsTopLabel))
      key.number(Part.mplsTopLabel, packet.mplsTopLabel);
    spans[1](record, domain, key);
    // Under a segment routing header, the destination address is the active segment.
    if (packet && packet.segmentsLeft >= 0 && !key.has(Part.activeSegment)) {
      key.address(Part.activeSegment, record.bytes, packet.outer.destinationAt, 16);
    }
    const areListsKept = !(lists.isNeeded || packet) || lists.write(record, headers, key);
    spans[2](record, domain, key);
    if (packet && packet.outer.dscp >= 0 && !key.has(Part.dscp)) key.number(Part.dscp, packet.outer.dscp);
    spans[3](record, domain, key);
    writeHeader(record.bytes, headers.outer, Part.sourceAddress, key);
    if (headers.inner.addressLength > 0) writeHeader(record.bytes, headers.inner, Part.innerSourceAddress, key);
    spans[4](record, domain, key);
    if (packet && packet.outer.hopLimit > 0 && !key.has(Part.hopLimit))
      key.number(Part.hopLimit, packet.outer.hopLimit);
    return areListsKept;
  }
}
