import type { Layout } from '../ipfix/layout';
import type { RecordCursor } from '../ipfix/records';
import { ExtraParts } from './extra-dimensions';
import { exactly, findAddressFields, findField, MISSING, unsignedField, upTo } from './fields';
import { Part } from './flow-key';
import { HeaderLocator, type Header } from './header-locator';
import { IoamNodeField } from './ioam-node-field';
import type { KeyWriter } from './key-writer';
import { ListParts, VPP_ACTIVE_SEGMENT } from './list-parts';
import type { DelayRules } from './rules';

const CLASS_OF_SERVICE = 5;

/** Writes the first of `indexes` that holds an address. */
export function writeAddress(record: RecordCursor, indexes: number[], part: number, key: KeyWriter): boolean {
  for (let i = 0; i < indexes.length; i++) {
    const index = indexes[i];
    if (key.address(part, record.bytes, record.start + record.offsets[index], record.lengths[index])) return true;
  }
  return false;
}

function writeInterface(record: RecordCursor, index: number, part: number, key: KeyWriter): void {
  const value = unsignedField(record, index);
  if (value !== 0) key.number(part, value);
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
  /** Located in the record that was last written. */
  readonly headers: HeaderLocator;
  private readonly ioamNode: IoamNodeField | undefined;
  private readonly ingressInterface: number;
  private readonly egressInterface: number;
  private readonly egressPhysicalInterface: number;
  private readonly nextHop: number[];
  private readonly bgpNextHop: number[];
  private readonly mplsTopLabelAddress: number[];
  private readonly mplsTopLabel: number;
  private readonly activeSegment: number[];
  private readonly dscp: number;
  private readonly dscpShift: number;
  private readonly vrf: number;
  private readonly hopLimit: number;
  private readonly lists: ListParts;
  private readonly extras: ExtraParts;

  constructor(layout: Layout, rules: DelayRules) {
    this.ioamNode = IoamNodeField.find(layout);
    this.ingressInterface = findField(layout, [10], upTo(4));
    this.egressInterface = findField(layout, [14], upTo(4));
    this.egressPhysicalInterface = findField(layout, [253], upTo(4));
    this.nextHop = findAddressFields(layout, 15, 62);
    this.bgpNextHop = findAddressFields(layout, 18, 63);
    this.mplsTopLabelAddress = findAddressFields(layout, 47, 140);
    this.mplsTopLabel = findField(layout, [70], (length) => length === 3 || length === 4);
    this.activeSegment = [findField(layout, [495, VPP_ACTIVE_SEGMENT], exactly(16))].filter((i) => i !== MISSING);
    this.dscp = findField(layout, [195, CLASS_OF_SERVICE], exactly(1));
    this.dscpShift = layout.fields[this.dscp]?.id === CLASS_OF_SERVICE ? 2 : 0;
    this.vrf = findField(layout, [234], upTo(4));
    this.hopLimit = findField(layout, [192, 53, 52], exactly(1));
    this.headers = new HeaderLocator(layout, rules);
    this.lists = new ListParts(layout, rules);
    this.extras = new ExtraParts(layout, rules.extras);
  }

  /** Writes every part after the exporter. Returns false if a list was too long to keep. */
  write(record: RecordCursor, domain: number, key: KeyWriter): boolean {
    const { headers } = this;
    headers.locate(record);
    const { packet } = headers;

    this.ioamNode?.write(record, key);
    if (this.ingressInterface !== MISSING) writeInterface(record, this.ingressInterface, Part.ingressInterface, key);
    if (this.egressInterface !== MISSING) writeInterface(record, this.egressInterface, Part.egressInterface, key);
    if (this.egressPhysicalInterface !== MISSING) {
      writeInterface(record, this.egressPhysicalInterface, Part.egressPhysicalInterface, key);
    }
    key.number(Part.observationDomain, domain);
    if (this.nextHop.length > 0) writeAddress(record, this.nextHop, Part.nextHop, key);
    if (this.bgpNextHop.length > 0) writeAddress(record, this.bgpNextHop, Part.bgpNextHop, key);
    if (this.mplsTopLabelAddress.length > 0)
      writeAddress(record, this.mplsTopLabelAddress, Part.mplsTopLabelAddress, key);
    if (this.mplsTopLabel !== MISSING || packet) this.writeTopLabel(record, key);
    if (this.activeSegment.length > 0 || packet) this.writeActiveSegment(record, key);
    const areListsKept = !(this.lists.isNeeded || packet) || this.lists.write(record, headers, key);
    if (this.dscp !== MISSING) key.number(Part.dscp, unsignedField(record, this.dscp) >> this.dscpShift);
    else if (packet && packet.outer.dscp >= 0) key.number(Part.dscp, packet.outer.dscp);
    if (this.vrf !== MISSING) key.number(Part.vrf, unsignedField(record, this.vrf));

    writeHeader(record.bytes, headers.outer, Part.sourceAddress, key);
    if (headers.inner.addressLength > 0) writeHeader(record.bytes, headers.inner, Part.innerSourceAddress, key);
    const hopLimit = this.hopLimit === MISSING ? (packet?.outer.hopLimit ?? 0) : unsignedField(record, this.hopLimit);
    if (hopLimit > 0) key.number(Part.hopLimit, hopLimit);
    if (this.extras.isNeeded) this.extras.write(record, key);
    return areListsKept;
  }

  private writeTopLabel(record: RecordCursor, key: KeyWriter): void {
    const index = this.mplsTopLabel;
    // The label is the top 20 bits of its stack entry. An entry of all zeros is an unused slot.
    const entry = index === MISSING ? 0 : unsignedField(record, index);
    const label = entry === 0 ? (this.headers.packet?.mplsTopLabel ?? -1) : entry >>> (8 * record.lengths[index] - 20);
    if (label >= 0) key.number(Part.mplsTopLabel, label);
  }

  private writeActiveSegment(record: RecordCursor, key: KeyWriter): void {
    if (writeAddress(record, this.activeSegment, Part.activeSegment, key)) return;
    const { packet } = this.headers;
    // Under a segment routing header, the destination address is the active segment.
    if (packet && packet.segmentsLeft >= 0)
      key.address(Part.activeSegment, record.bytes, packet.outer.destinationAt, 16);
  }
}
