import { field16, IPV4_ADDRESS_SIZE, IPV4_HEADER_SIZE, IPV6_ADDRESS_SIZE, IPV6_HEADER_SIZE, PROTOCOL } from './numbers';

const IPV4_MORE_FRAGMENTS = 0x2000;
const IPV4_FRAGMENT_OFFSET = 0x1fff;
const FRAGMENT_HEADER_SIZE = 8;
const SEGMENT_ROUTING_TYPE = 4;
/** Hop-by-Hop, and Destination Options before and after a routing header. */
const MAX_OPTIONS_HEADERS = 3;

function isExtensionHeader(protocol: number): boolean {
  return (
    protocol === PROTOCOL.hopByHop ||
    protocol === PROTOCOL.routing ||
    protocol === PROTOCOL.fragment ||
    protocol === PROTOCOL.authentication ||
    protocol === PROTOCOL.destinationOptions
  );
}

function hasPorts(protocol: number): boolean {
  return (
    protocol === PROTOCOL.udp ||
    protocol === PROTOCOL.tcp ||
    protocol === PROTOCOL.sctp ||
    protocol === PROTOCOL.dccp ||
    protocol === PROTOCOL.udpLite
  );
}

/** One IPv4 or IPv6 header with its extension headers and ports. Every number is -1 when absent or cut off. */
export class IpHeader {
  at = -1;
  /** 4 or 16. */
  addressLength = -1;
  sourceAt = -1;
  destinationAt = -1;
  dscp = -1;
  hopLimit = -1;
  /** The protocol after any extension headers. */
  protocol = -1;
  sourcePort = -1;
  destinationPort = -1;
  /** Where the header of `protocol` starts. Absent in every fragment but the first. */
  payloadAt = -1;
  /** Where the packet ends according to its length field. In a truncated packet this is past the given octets. */
  end = -1;
  segmentRoutingAt = -1;
  /** Where the first `optionsHeaderCount` Hop-by-Hop and Destination Options headers start. */
  readonly optionsHeadersAt = new Int32Array(MAX_OPTIONS_HEADERS);
  optionsHeaderCount = 0;

  /** Where this fragment's data starts. Absent if the packet is not a fragment. */
  fragmentAt = -1;
  fragmentOffset = -1;
  fragmentId = -1;
  /** The protocol that the reassembled octets begin with. */
  fragmentProtocol = -1;
  moreFragments = false;

  clear(): void {
    this.at = this.addressLength = this.sourceAt = this.destinationAt = this.dscp = this.hopLimit = -1;
    this.protocol = this.sourcePort = this.destinationPort = this.payloadAt = this.end = this.segmentRoutingAt = -1;
    this.fragmentAt = this.fragmentOffset = this.fragmentId = this.fragmentProtocol = -1;
    this.moreFragments = false;
    this.optionsHeaderCount = 0;
  }

  /** Fills a cleared header. False, with nothing filled, if the octets are not IP. */
  parse(bytes: Uint8Array, at: number, end: number): boolean {
    if (at + 2 > end) return false;
    const version = bytes[at] >> 4;
    if (version === 6) this.parseIpv6(bytes, at, end);
    else if (version !== 4 || !this.parseIpv4(bytes, at, end)) return false;
    this.at = at;
    if (this.payloadAt >= 0 && hasPorts(this.protocol)) {
      this.sourcePort = field16(bytes, this.payloadAt, Math.min(end, this.end));
      this.destinationPort = field16(bytes, this.payloadAt + 2, Math.min(end, this.end));
    }
    return true;
  }

  /** Fills a cleared header from the payload of an IPv6 packet whose fixed header is not available. */
  parseIpv6Payload(bytes: Uint8Array, nextHeader: number, at: number, end: number): void {
    this.end = end;
    this.skipExtensionHeaders(bytes, nextHeader, at, end);
  }

  // version and header length 1, type of service 1, total length 2, id 2, flags and offset 2,
  // time to live 1, protocol 1, checksum 2, source 4, destination 4, options
  private parseIpv4(bytes: Uint8Array, at: number, end: number): boolean {
    const headerSize = (bytes[at] & 0x0f) * 4;
    const length = field16(bytes, at + 2, end);
    if (headerSize < IPV4_HEADER_SIZE || (length > 0 && length < headerSize)) return false;
    // Segmentation offload leaves the length at zero in a capture taken on the sender.
    this.end = length > 0 ? at + length : end;
    this.dscp = bytes[at + 1] >> 2;
    if (at + 8 < end) this.hopLimit = bytes[at + 8];
    if (at + 9 < end) this.protocol = bytes[at + 9];
    this.locateAddresses(at + 12, IPV4_ADDRESS_SIZE, end);
    if (at + headerSize > end) return true;

    const fragment = field16(bytes, at + 6, end);
    if (fragment & (IPV4_MORE_FRAGMENTS | IPV4_FRAGMENT_OFFSET)) {
      this.fragmentAt = at + headerSize;
      this.fragmentOffset = (fragment & IPV4_FRAGMENT_OFFSET) * 8;
      this.fragmentId = field16(bytes, at + 4, end);
      this.fragmentProtocol = this.protocol;
      this.moreFragments = (fragment & IPV4_MORE_FRAGMENTS) !== 0;
    }
    if (this.fragmentOffset <= 0) this.payloadAt = at + headerSize;
    return true;
  }

  // version, traffic class and flow label 4, payload length 2, next header 1, hop limit 1, source 16, destination 16
  private parseIpv6(bytes: Uint8Array, at: number, end: number): void {
    const length = field16(bytes, at + 4, end);
    this.end = length > 0 ? at + IPV6_HEADER_SIZE + length : end;
    this.dscp = (field16(bytes, at, end) >> 6) & 0x3f;
    if (at + 7 < end) this.hopLimit = bytes[at + 7];
    this.locateAddresses(at + 8, IPV6_ADDRESS_SIZE, end);
    if (at + 6 < end) this.skipExtensionHeaders(bytes, bytes[at + 6], at + IPV6_HEADER_SIZE, Math.min(end, this.end));
  }

  // Each begins: next header 1, length 1.
  private skipExtensionHeaders(bytes: Uint8Array, protocol: number, at: number, end: number): void {
    while (isExtensionHeader(protocol) && this.fragmentOffset <= 0) {
      if (at + 2 > end) return;
      let size = (bytes[at + 1] + 1) * 8;
      if (protocol === PROTOCOL.authentication) {
        size = (bytes[at + 1] + 2) * 4;
      } else if (protocol === PROTOCOL.fragment) {
        size = FRAGMENT_HEADER_SIZE;
        if (at + size > end) return;
        this.readFragmentHeader(bytes, at, end);
      } else if (protocol === PROTOCOL.routing && at + 2 < end && bytes[at + 2] === SEGMENT_ROUTING_TYPE) {
        if (this.segmentRoutingAt < 0) this.segmentRoutingAt = at;
      } else if (protocol !== PROTOCOL.routing && this.optionsHeaderCount < MAX_OPTIONS_HEADERS) {
        this.optionsHeadersAt[this.optionsHeaderCount++] = at;
      }
      protocol = bytes[at];
      at += size;
    }
    if (!isExtensionHeader(protocol)) this.protocol = protocol;
    if (at <= end && this.fragmentOffset <= 0) this.payloadAt = at;
  }

  // next header 1, reserved 1, offset and more-fragments flag 2, id 4
  private readFragmentHeader(bytes: Uint8Array, at: number, end: number): void {
    const offsetAndFlag = field16(bytes, at + 2, end);
    const offset = offsetAndFlag & ~7;
    const more = (offsetAndFlag & 1) !== 0;
    // An atomic fragment (RFC 6946) is a whole packet.
    if (offset === 0 && !more) return;
    this.fragmentAt = at + FRAGMENT_HEADER_SIZE;
    this.fragmentOffset = offset;
    this.fragmentId = field16(bytes, at + 4, end) * 0x10000 + field16(bytes, at + 6, end);
    this.fragmentProtocol = bytes[at];
    this.moreFragments = more;
  }

  private locateAddresses(at: number, length: number, end: number): void {
    this.addressLength = length;
    if (at + length <= end) this.sourceAt = at;
    if (at + 2 * length <= end) this.destinationAt = at + length;
  }
}
