import { SECOND_MS } from '../model/units';
import type { IpHeader } from '../packet/headers';
import { IPV4_ADDRESS_SIZE, IPV4_HEADER_SIZE, IPV6_HEADER_SIZE } from '../packet/numbers';
import { FlowTable } from './flow-table';

export const MAX_FRAGMENTED_DATAGRAMS = 1024;
const MAX_FRAGMENTS = 256;
const MAX_LENGTH_FIELD = 0xffff;
/** Linux's reassembly timeout. Fragment ids are reused, so older fragments belong to another datagram. */
const LIFETIME_MS = 30 * SECOND_MS;

interface Fragment {
  offset: number;
  bytes: Buffer;
}

/**
 * A datagram in reassembly. Its fragments never overlap, and are kept once it is whole to recognise late duplicates.
 */
class Datagram {
  fragments: Fragment[] = [];
  receivedBytes = 0;
  /** -1 until the last fragment has come. */
  length = -1;
  protocol = -1;
  startedMs = NaN;
  isExport = false;

  has(offset: number, bytes: Buffer): boolean {
    return this.fragments.some((held) => held.offset === offset && held.bytes.equals(bytes));
  }

  canTake(offset: number, end: number, isLast: boolean): boolean {
    if (this.fragments.length === MAX_FRAGMENTS || (this.length >= 0 && (isLast || end > this.length))) return false;
    return this.fragments.every((held) => held.offset + held.bytes.length <= offset || (!isLast && held.offset >= end));
  }
}

/** Builds the reassembled packet, with an IP header that has no options or extension headers. */
function rebuild(bytes: Buffer, ip: IpHeader, { fragments, length, protocol }: Datagram): Buffer {
  const isIpv4 = ip.addressLength === IPV4_ADDRESS_SIZE;
  const headerSize = isIpv4 ? IPV4_HEADER_SIZE : IPV6_HEADER_SIZE;
  const packet = Buffer.allocUnsafe(headerSize + length);
  bytes.copy(packet, 0, ip.at, ip.at + headerSize);
  if (isIpv4) {
    packet[0] = 0x45;
    packet.writeUInt16BE(packet.length, 2);
    packet.writeUInt16BE(0, 6);
  } else {
    packet.writeUInt16BE(length, 4);
    packet[6] = protocol;
  }
  for (const fragment of fragments) packet.set(fragment.bytes, headerSize + fragment.offset);
  return packet;
}

/** Puts IPv4 and IPv6 fragments together, in any order and with duplicates. */
export class Defragmenter {
  private readonly datagrams = new FlowTable<Datagram>(MAX_FRAGMENTED_DATAGRAMS, (datagram) => this.reset(datagram));

  /** `onIncomplete` is called for each datagram of flow export that is dropped with fragments missing. */
  constructor(private readonly onIncomplete: () => void) {}

  /** Takes a fragment that was captured whole, and returns the packet that it completes. */
  add(bytes: Buffer, ip: IpHeader, timeMs: number, isExport: boolean): Buffer | undefined {
    const isIpv4 = ip.addressLength === IPV4_ADDRESS_SIZE;
    const data = bytes.subarray(ip.fragmentAt, ip.end);
    const offset = ip.fragmentOffset;
    const end = offset + data.length;
    if (data.length === 0 || end + (isIpv4 ? IPV4_HEADER_SIZE : 0) > MAX_LENGTH_FIELD) return undefined;

    const tag = ip.fragmentId | (isIpv4 ? ip.fragmentProtocol << 16 : 0);
    const datagram = this.datagrams.get(bytes, ip, tag) ?? this.datagrams.add(bytes, ip, tag, new Datagram());
    if (Math.abs(timeMs - datagram.startedMs) > LIFETIME_MS) this.reset(datagram);
    if (datagram.has(offset, data)) return undefined;
    // A fragment that contradicts those held begins a new datagram with the same id.
    if (!datagram.canTake(offset, end, !ip.moreFragments)) this.reset(datagram);

    if (datagram.fragments.length === 0) datagram.startedMs = timeMs;
    if (offset === 0) datagram.protocol = ip.fragmentProtocol;
    if (!ip.moreFragments) datagram.length = end;
    datagram.isExport ||= isExport;
    datagram.fragments.push({ offset, bytes: Buffer.from(data) });
    datagram.receivedBytes += data.length;
    return datagram.receivedBytes === datagram.length ? rebuild(bytes, ip, datagram) : undefined;
  }

  finish(): void {
    for (const datagram of this.datagrams.values()) this.reset(datagram);
  }

  private reset(datagram: Datagram): void {
    if (datagram.isExport && datagram.receivedBytes !== datagram.length) this.onIncomplete();
    Object.assign(datagram, new Datagram());
  }
}
