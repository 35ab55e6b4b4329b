import { BasicList } from '../../ipfix/basic-list';
import { readWord } from '../../ipfix/bytes';
import { VARIABLE_LENGTH, type Layout } from '../../ipfix/layout';
import type { RecordCursor } from '../../ipfix/records';
import { Part } from '../../keys/flow-key';
import { isZero, MAX_LIST_WORDS, type KeyWriter } from '../../keys/key-writer';
import { IPV6_ADDRESS_SIZE } from '../../packet/numbers';
import { anyLength, exactly, findField, MISSING } from '../fields';
import type { DelayRules, PrefixCommunities } from '../rules';
import type { Header, HeaderLocator } from './header-locator';

const HUAWEI = 2011;
/** VPP numbered its SRv6 elements before IANA did. IANA's own 503 has two octets. */
export const VPP_ACTIVE_SEGMENT = 503;
const EARLY_SEGMENT_LIST = 505;

const COMMUNITY_KINDS = [
  { part: Part.bgpCommunity, id: 485, octets: 4 },
  { part: Part.bgpExtendedCommunity, id: 488, octets: 8 },
  { part: Part.bgpLargeCommunity, id: 491, octets: 12 },
];

const list = new BasicList();
const addressWords = new Int32Array(4);

/** Writes the segment list and the community lists of one template's records into their keys. */
export class ListParts {
  private readonly segmentFields: number[];
  private readonly communityFields: number[];
  /** False if no record of this template can have any of these lists. */
  readonly isNeeded: boolean;

  constructor(
    layout: Layout,
    private readonly rules: DelayRules,
  ) {
    const isVpp = findField(layout, [VPP_ACTIVE_SEGMENT], exactly(IPV6_ADDRESS_SIZE)) !== MISSING;
    this.segmentFields = [
      findField(layout, [496], anyLength),
      findField(layout, [497], anyLength),
      findField(layout, [EARLY_SEGMENT_LIST], anyLength, HUAWEI),
      isVpp ? findField(layout, [EARLY_SEGMENT_LIST], anyLength) : MISSING,
    ].filter((index) => index !== MISSING);
    this.communityFields = COMMUNITY_KINDS.map(({ id }) => findField(layout, [id], anyLength));
    const hasCommunities = this.communityFields.some((index) => index !== MISSING);
    this.isNeeded = this.segmentFields.length > 0 || hasCommunities || !rules.prefixes.isEmpty;
  }

  /** Returns false if a list was too long to keep. */
  write(record: RecordCursor, headers: HeaderLocator, key: KeyWriter): boolean {
    let longest = this.writeSegments(record, headers, key);
    let communityWords = 0;
    for (let kind = 0; kind < COMMUNITY_KINDS.length; kind++) {
      if (this.communityFields[kind] === MISSING) continue;
      const words = writeCommunities(record, this.communityFields[kind], kind, key);
      communityWords += words;
      longest = Math.max(longest, words);
    }
    if (communityWords === 0 && !this.rules.prefixes.isEmpty) this.writePrefixCommunities(record.bytes, headers, key);
    return longest <= MAX_LIST_WORDS;
  }

  private writeSegments(record: RecordCursor, { packet }: HeaderLocator, key: KeyWriter): number {
    const { bytes } = record;
    for (let i = 0; i < this.segmentFields.length; i++) {
      const index = this.segmentFields[i];
      const at = record.start + record.offsets[index];
      const length = record.lengths[index];
      // A basicList has a header of 5 or 9 octets, so its length tells it from bare segments.
      const isBare = length % IPV6_ADDRESS_SIZE === 0;
      if (!isBare && !(list.open(bytes, at, length) && list.elementLength === IPV6_ADDRESS_SIZE)) continue;
      const words = writeInTravelOrder(bytes, isBare ? at : list.start, isBare ? at + length : list.end, key);
      if (words > 0) return words;
    }
    if (!packet || packet.segmentCount <= 0) return 0;
    return writeInTravelOrder(
      bytes,
      packet.segmentsAt,
      packet.segmentsAt + packet.segmentCount * IPV6_ADDRESS_SIZE,
      key,
    );
  }

  /** In a tunnel the customer's destination is the inner one, so that is tried first. */
  private writePrefixCommunities(bytes: Uint8Array, { inner, outer }: HeaderLocator, key: KeyWriter): void {
    const byKind = this.communitiesOf(bytes, inner) ?? this.communitiesOf(bytes, outer);
    for (let kind = 0; byKind && kind < COMMUNITY_KINDS.length; kind++) {
      key.beginList();
      for (const word of byKind[kind]) key.appendWord(word);
      key.endList(COMMUNITY_KINDS[kind].part);
    }
  }

  private communitiesOf(bytes: Uint8Array, { addressLength, destinationAt }: Header): PrefixCommunities | undefined {
    if (addressLength < 0 || destinationAt < 0 || isZero(bytes, destinationAt, addressLength)) return undefined;
    for (let i = 0; i < addressLength / 4; i++) addressWords[i] = readWord(bytes, destinationAt + 4 * i);
    const isMapped = addressLength === 16 && (addressWords[0] | addressWords[1]) === 0 && addressWords[2] === 0xffff;
    return this.rules.prefixes.match(addressWords, isMapped ? 3 : 0, isMapped ? 1 : addressLength / 4);
  }
}

/** The SRH lists the last segment first. Unused slots are zero. */
function writeInTravelOrder(bytes: Uint8Array, start: number, end: number, key: KeyWriter): number {
  key.beginList();
  for (let at = end - IPV6_ADDRESS_SIZE; at >= start; at -= IPV6_ADDRESS_SIZE) {
    if (!isZero(bytes, at, IPV6_ADDRESS_SIZE)) key.append(bytes, at, IPV6_ADDRESS_SIZE);
  }
  return key.endList(Part.segmentList);
}

function writeCommunities(record: RecordCursor, index: number, kind: number, key: KeyWriter): number {
  const { bytes } = record;
  const { part, octets } = COMMUNITY_KINDS[kind];
  if (!list.open(bytes, record.start + record.offsets[index], record.lengths[index])) return 0;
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
  return key.endList(part);
}
