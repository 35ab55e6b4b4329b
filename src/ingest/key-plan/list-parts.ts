import { BasicList } from '../../ipfix/basic-list';
import { readWord } from '../../ipfix/bytes';
import { VARIABLE_LENGTH, type Layout } from '../../ipfix/layout';
import type { RecordCursor } from '../../ipfix/records';
import { isZero, type KeyWriter } from '../../keys/key-writer';
import { COMMUNITY_WORDS, Part } from '../../keys/parts';
import type { CommunityType, PartRow, Reading } from '../../model/dimension-row';
import { VPP_ACTIVE_SEGMENT } from '../../model/dimension-table';
import { WORD_BYTES } from '../../model/units';
import { IPV6_ADDRESS_SIZE } from '../../packet/numbers';
import { anyLength, exactly, findElements, findField, MISSING } from '../fields';
import type { DelayRules, PrefixCommunities } from '../rules';
import type { CodeStep, WritePart } from './field-steps';
import type { Header, HeaderLocator } from './header-locator';

const HUAWEI = 2011;
/** The number that Huawei and VPP gave the segment list before IANA gave it one. */
const EARLY_SEGMENT_LIST = 505;

/** The parts that the setting `prefixes` can fill, in the order of `PrefixCommunities`. */
const PREFIX_PARTS = [Part.bgpCommunity, Part.bgpExtendedCommunity, Part.bgpLargeCommunity];

const list = new BasicList();
const addressWords = new Int32Array(4);

/** Writes the segment list from the first field that has one, else from the packet section. */
export function segmentSteps(layout: Layout, row: Reading & PartRow, headers: HeaderLocator | undefined): CodeStep[] {
  const isVpp = findField(layout, [VPP_ACTIVE_SEGMENT], exactly(IPV6_ADDRESS_SIZE)) !== MISSING;
  const fields = [
    ...findElements(layout, row.elements).map(({ index }) => index),
    findField(layout, [EARLY_SEGMENT_LIST], anyLength, HUAWEI),
    isVpp ? findField(layout, [EARLY_SEGMENT_LIST], anyLength) : MISSING,
  ].filter((index) => index !== MISSING);

  const write: WritePart = (record, key) => {
    const { bytes } = record;
    for (let i = 0; i < fields.length; i++) {
      const at = record.start + record.offsets[fields[i]];
      const length = record.lengths[fields[i]];
      // A basicList has a header of 5 or 9 octets, so its length is never that of a plain run of segments.
      const isBare = length % IPV6_ADDRESS_SIZE === 0;
      if (!isBare && !(list.open(bytes, at, length) && list.elementLength === IPV6_ADDRESS_SIZE)) continue;
      if (writeInTravelOrder(bytes, isBare ? at : list.start, isBare ? at + length : list.end, key) > 0) return;
    }
    const packet = headers?.packet;
    if (packet && packet.segmentCount > 0)
      writeInTravelOrder(bytes, packet.segmentsAt, packet.segmentsAt + packet.segmentCount * IPV6_ADDRESS_SIZE, key);
  };
  return fields.length > 0 || headers ? [{ part: row.part, write }] : [];
}

export function communitySteps(layout: Layout, row: Reading & PartRow & { type: CommunityType }): CodeStep[] {
  const { part } = row;
  const octets = WORD_BYTES * COMMUNITY_WORDS[row.type];
  return findElements(layout, row.elements)
    .slice(0, 1)
    .map(({ index }) => ({ part, write: (record, key) => writeCommunities(record, index, octets, part, key) }));
}

/** If a record has no communities, adds those that the setting `prefixes` gives for its destination address. */
export function prefixStep({ prefixes }: DelayRules, headers: HeaderLocator): CodeStep {
  const communitiesOf = (
    bytes: Uint8Array,
    { addressLength, destinationAt }: Header,
  ): PrefixCommunities | undefined => {
    if (addressLength < 0 || destinationAt < 0 || isZero(bytes, destinationAt, addressLength)) return undefined;
    for (let i = 0; i < addressLength / 4; i++) addressWords[i] = readWord(bytes, destinationAt + 4 * i);
    const isMapped = addressLength === 16 && (addressWords[0] | addressWords[1]) === 0 && addressWords[2] === 0xffff;
    return prefixes.match(addressWords, isMapped ? 3 : 0, isMapped ? 1 : addressLength / 4);
  };
  const write: WritePart = ({ bytes }, key) => {
    for (const part of PREFIX_PARTS) if (key.has(part)) return;
    // In a tunnel the customer's destination is the inner one, so that is tried first.
    const byKind = communitiesOf(bytes, headers.inner) ?? communitiesOf(bytes, headers.outer);
    for (let kind = 0; byKind && kind < PREFIX_PARTS.length; kind++) {
      key.beginList();
      for (const word of byKind[kind]) key.appendWord(word);
      key.endList(PREFIX_PARTS[kind]);
    }
  };
  return { part: Part.bgpLargeCommunity, write };
}

/** The SRH lists the last segment first. Unused slots are zero. */
function writeInTravelOrder(bytes: Uint8Array, start: number, end: number, key: KeyWriter): number {
  key.beginList();
  for (let at = end - IPV6_ADDRESS_SIZE; at >= start; at -= IPV6_ADDRESS_SIZE) {
    if (!isZero(bytes, at, IPV6_ADDRESS_SIZE)) key.append(bytes, at, IPV6_ADDRESS_SIZE);
  }
  return key.endList(Part.segmentList);
}

function writeCommunities(record: RecordCursor, index: number, octets: number, part: number, key: KeyWriter): void {
  const { bytes } = record;
  if (!list.open(bytes, record.start + record.offsets[index], record.lengths[index])) return;
  key.beginList();
  if (list.elementLength === octets) {
    key.append(bytes, list.start, list.end - list.start);
  } else if (list.elementLength === VARIABLE_LENGTH) {
    for (let at = list.start; at < list.end;) {
      const isLong = bytes[at] === 255;
      const length = isLong ? (bytes[at + 1] << 8) | bytes[at + 2] : bytes[at];
      at += (isLong ? 3 : 1) + length;
      if (length === octets && at <= list.end) key.append(bytes, at - length, length);
    }
  }
  key.endList(part);
}
