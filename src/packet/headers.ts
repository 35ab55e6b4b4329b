import { IpHeader } from './ip-header';
import { ETHER_TYPE, field16, IPV6_ADDRESS_SIZE, PROTOCOL, SRH_FIXED_SIZE } from './numbers';

export type { IpHeader };

const ETHERNET_HEADER_SIZE = 14;
const VLAN_TAG_SIZE = 4;
const MPLS_ENTRY_SIZE = 4;
const CONTROL_WORD_SIZE = 4;
const GRE_FIXED_SIZE = 4;
const GRE_OPTION_SIZE = 4;
const GRE_CHECKSUM = 0x8000;
const GRE_KEY = 0x2000;
const GRE_SEQUENCE = 0x1000;
const GRE_ROUTING_OR_VERSION = 0x4007;
/** Pseudowires can nest, and each is a level of recursion. */
const MAX_LABEL_STACKS = 4;

function isVlan(type: number): boolean {
  return type === ETHER_TYPE.vlan || type === ETHER_TYPE.serviceVlan || type === ETHER_TYPE.legacyServiceVlan;
}

/**
 * Finds the headers of one packet. It is reusable, allocates nothing and never throws. From a truncated packet it gives
 * the headers that are there. Positions are indexes into the given octets, and every number is -1 when absent.
 */
export class PacketHeaders {
  /** The first label ahead of the outer IP header. */
  mplsTopLabel = -1;
  /** The outer header's SRv6 segment list, in wire order: the last segment first. */
  segmentsAt = -1;
  /** Also -1 if the list is truncated. */
  segmentCount = -1;
  segmentsLeft = -1;
  /** The first IP header. */
  readonly outer = new IpHeader();
  /** The second one, where the first carries a tunnel. */
  readonly inner = new IpHeader();

  private labelStacks = 0;

  parseEthernet(bytes: Uint8Array, start: number, end: number): void {
    this.clear();
    this.readEthernet(bytes, start, end);
  }

  parseIp(bytes: Uint8Array, start: number, end: number): void {
    this.clear();
    this.readIp(bytes, start, end);
  }

  /** For link layers that name their payload by an EtherType. */
  parseEtherType(type: number, bytes: Uint8Array, start: number, end: number): void {
    this.clear();
    this.readEtherType(type, bytes, start, end);
  }

  private clear(): void {
    this.mplsTopLabel = this.segmentsAt = this.segmentCount = this.segmentsLeft = -1;
    this.labelStacks = 0;
    this.outer.clear();
    this.inner.clear();
  }

  // Each read method returns whether it reached an IP header.

  private readEthernet(bytes: Uint8Array, at: number, end: number): boolean {
    const payloadAt = at + ETHERNET_HEADER_SIZE;
    return this.readEtherType(field16(bytes, payloadAt - 2, end), bytes, payloadAt, end);
  }

  private readEtherType(type: number, bytes: Uint8Array, at: number, end: number): boolean {
    for (; isVlan(type); at += VLAN_TAG_SIZE) type = field16(bytes, at + 2, end);
    if (type === ETHER_TYPE.ipv4 || type === ETHER_TYPE.ipv6) return this.readIp(bytes, at, end);
    return (type === ETHER_TYPE.mpls || type === ETHER_TYPE.mplsMulticast) && this.readMpls(bytes, at, end);
  }

  // Each entry: label 20 bits, traffic class 3, bottom of stack 1, time to live 8.
  private readMpls(bytes: Uint8Array, at: number, end: number): boolean {
    if (at + 3 > end || ++this.labelStacks > MAX_LABEL_STACKS) return false;
    if (this.mplsTopLabel < 0 && this.outer.at < 0) {
      this.mplsTopLabel = (field16(bytes, at, end) << 4) | (bytes[at + 2] >> 4);
    }
    while (at + MPLS_ENTRY_SIZE < end && (bytes[at + 2] & 1) === 0) at += MPLS_ENTRY_SIZE;
    at += MPLS_ENTRY_SIZE;
    if (at >= end) return false;
    // MPLS does not name its payload. Like a router, go by the first four bits: an IP version, or 0 for a control word.
    if (this.readIp(bytes, at, end)) return true;
    if (bytes[at] >> 4 === 0 && this.readEthernet(bytes, at + CONTROL_WORD_SIZE, end)) return true;
    return this.readEthernet(bytes, at, end);
  }

  private readIp(bytes: Uint8Array, at: number, end: number): boolean {
    const { outer } = this;
    if (outer.at >= 0) return this.inner.parse(bytes, at, end);
    if (!outer.parse(bytes, at, end)) return false;
    const packetEnd = Math.min(end, outer.end);
    if (outer.segmentRoutingAt >= 0) this.readSegments(bytes, outer.segmentRoutingAt, packetEnd);
    if (outer.payloadAt >= 0) this.readTunnel(outer.protocol, bytes, outer.payloadAt, packetEnd);
    return true;
  }

  // next header 1, length 1, routing type 1, segments left 1, last entry 1, flags 1, tag 2, segments, TLVs
  private readSegments(bytes: Uint8Array, at: number, end: number): void {
    if (at + 3 < end) this.segmentsLeft = bytes[at + 3];
    if (at + SRH_FIXED_SIZE > end) return;
    this.segmentsAt = at + SRH_FIXED_SIZE;
    const count = bytes[at + 4] + 1;
    const room = Math.min(bytes[at + 1] * 8, end - this.segmentsAt);
    if (count * IPV6_ADDRESS_SIZE <= room) this.segmentCount = count;
  }

  private readTunnel(protocol: number, bytes: Uint8Array, at: number, end: number): void {
    if (protocol === PROTOCOL.ipv4 || protocol === PROTOCOL.ipv6) this.readIp(bytes, at, end);
    else if (protocol === PROTOCOL.gre) this.readGre(bytes, at, end);
    else if (protocol === PROTOCOL.ethernet) this.readEthernet(bytes, at, end);
    else if (protocol === PROTOCOL.mpls) this.readMpls(bytes, at, end);
  }

  // flags and version 2, EtherType 2, then checksum 4, key 4 and sequence number 4, each only if flagged
  private readGre(bytes: Uint8Array, at: number, end: number): void {
    const flags = field16(bytes, at, end);
    const type = field16(bytes, at + 2, end);
    if (flags & GRE_ROUTING_OR_VERSION) return;
    at += GRE_FIXED_SIZE;
    if (flags & GRE_CHECKSUM) at += GRE_OPTION_SIZE;
    if (flags & GRE_KEY) at += GRE_OPTION_SIZE;
    if (flags & GRE_SEQUENCE) at += GRE_OPTION_SIZE;
    if (type === ETHER_TYPE.bridgedEthernet) this.readEthernet(bytes, at, end);
    else this.readEtherType(type, bytes, at, end);
  }
}
