// Builds packets and capture files, from the inside out: udp() or tcp(), then ip(), a link header, and pcap() or pcapng().
import { parseAddress } from '../../src/model/address';

export const LINK = { null: 0, ethernet: 1, raw: 101, loop: 108, cooked: 113, ipv4: 228, ipv6: 229, cooked2: 276 };
export const TCP_FLAG = { fin: 0x01, syn: 0x02, rst: 0x04, ack: 0x10 };
export const CAPTURE_START_MS = Date.UTC(2026, 0, 1);

export interface Endpoints {
  source?: string;
  destination?: string;
  sourcePort?: number;
  destinationPort?: number;
}

export interface IpOptions extends Endpoints {
  dscp?: number;
  hopLimit?: number;
  fragment?: { id: number; offset: number; more: boolean };
}

export interface Packet {
  bytes: Uint8Array;
  /** By default a millisecond after the packet before. */
  timeMs?: number;
}

const concat = (...parts: (Uint8Array | number[])[]) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const zeros = (length: number) => Buffer.alloc(length);
const padded = (bytes: Uint8Array) => concat(bytes, zeros(-bytes.length & 3));

function integer(value: number | bigint, size: number, littleEndian = false) {
  const hex = BigInt.asUintN(size * 8, BigInt(value)).toString(16);
  const bytes = Buffer.from(hex.padStart(size * 2, '0'), 'hex');
  return littleEndian ? bytes.reverse() : bytes;
}
const u16 = (value: number) => integer(value, 2);
const u32 = (value: number) => integer(value, 4);

export function udp(payload: Uint8Array, { sourcePort = 50_000, destinationPort = 4739 }: Endpoints = {}) {
  return concat(u16(sourcePort), u16(destinationPort), u16(payload.length + 8), zeros(2), payload);
}

export function tcp(payload: Uint8Array, options: Endpoints & { sequence: number; flags?: number }) {
  const { sourcePort = 50_000, destinationPort = 4739, sequence, flags = TCP_FLAG.ack } = options;
  const ports = concat(u16(sourcePort), u16(destinationPort));
  return concat(ports, u32(sequence), zeros(4), [0x50, flags], u16(0xffff), zeros(4), payload);
}

/** IPv4 or IPv6, by the source address. Checksums are left at zero. */
export function ip(protocol: number, payload: Uint8Array, options: IpOptions = {}) {
  const { source = '192.0.2.1', dscp = 0, hopLimit = 64, fragment } = options;
  const isIpv6 = source.includes(':');
  const { destination = isIpv6 ? '2001:db8::99' : '192.0.2.99' } = options;
  const addresses = concat(parseAddress(source)!, parseAddress(destination)!);
  if (!isIpv6) {
    const place = fragment ? fragment.offset / 8 + (fragment.more ? 0x2000 : 0) : 0;
    const sizeAndPlace = concat(u16(payload.length + 20), u16(fragment?.id ?? 0), u16(place));
    return concat([0x45, dscp << 2], sizeAndPlace, [hopLimit, protocol], zeros(2), addresses, payload);
  }
  const body = fragment
    ? concat([protocol, 0], u16(fragment.offset + Number(fragment.more)), u32(fragment.id), payload)
    : payload;
  return concat(
    u32(0x60000000 + (dscp << 22)),
    u16(body.length),
    [fragment ? 44 : protocol, hopLimit],
    addresses,
    body,
  );
}

/** The packets that carry `payload` in shares of `size` octets, a multiple of 8. */
export function fragments(protocol: number, payload: Uint8Array, size: number, id: number, options: IpOptions = {}) {
  return Array.from({ length: Math.ceil(payload.length / size) }, (_, i) => {
    const fragment = { id, offset: i * size, more: (i + 1) * size < payload.length };
    return ip(protocol, payload.subarray(i * size, (i + 1) * size), { ...options, fragment });
  });
}

/** A segment routing header (protocol 43). `segments` are in wire order. */
export function srh(nextProtocol: number, segments: string[], segmentsLeft: number, payload: Uint8Array) {
  const fixed = [nextProtocol, segments.length * 2, 4, segmentsLeft, segments.length - 1, 0, 0, 0];
  return concat(fixed, ...segments.map((segment) => parseAddress(segment)!), payload);
}

export function mpls(labels: number[], payload: Uint8Array) {
  return concat(...labels.map((label, i) => u32(label * 4096 + (i === labels.length - 1 ? 0x100 : 0) + 64)), payload);
}

const etherTypeOf = (packet: Uint8Array) => (packet[0] >> 4 === 6 ? 0x86dd : 0x0800);

/** With two VLAN ids, the first is a service tag. */
export function ethernet(payload: Uint8Array, { vlans = [] as number[], type = etherTypeOf(payload) } = {}) {
  const tags = vlans.map((id, i) => concat(u16(i < vlans.length - 1 ? 0x88a8 : 0x8100), u16(id)));
  return concat([2, 0, 0, 0, 0, 2, 2, 0, 0, 0, 0, 1], ...tags, u16(type), payload);
}

/** An IP packet under the header of any link type in LINK. */
export function onLink(linkType: number, packet: Uint8Array) {
  const type = u16(etherTypeOf(packet));
  const family = packet[0] >> 4 === 6 ? 24 : 2;
  switch (linkType) {
    case LINK.ethernet:
      return ethernet(packet);
    case LINK.null:
    case LINK.loop:
      return concat(integer(family, 4, linkType === LINK.null), packet);
    case LINK.cooked:
      return concat(u16(0), u16(1), u16(6), zeros(8), type, packet);
    case LINK.cooked2:
      return concat(type, zeros(2), u32(1), u16(1), [0, 6], zeros(8), packet);
    default:
      return concat(packet);
  }
}

export const udpFrame = (payload: Uint8Array, options: IpOptions = {}) =>
  ethernet(ip(17, udp(payload, options), options));

export const tcpFrame = (payload: Uint8Array, options: IpOptions & { sequence: number; flags?: number }) =>
  ethernet(ip(6, tcp(payload, options), options));

function timed(packets: (Packet | Uint8Array)[]) {
  let timeMs = CAPTURE_START_MS - 1;
  return packets.map((packet) => {
    const given: Packet = 'bytes' in packet ? packet : { bytes: packet };
    timeMs = given.timeMs ?? timeMs + 1;
    return { bytes: given.bytes, timeMs };
  });
}

export function pcap(
  packets: (Packet | Uint8Array)[],
  { linkType = LINK.ethernet, littleEndian = true, nanoseconds = false, snapLength = 262_144 } = {},
) {
  const word = (value: number, size = 4) => integer(value, size, littleEndian);
  const header = [word(nanoseconds ? 0xa1b23c4d : 0xa1b2c3d4), word(2, 2), word(4, 2), zeros(8)];
  const records = timed(packets).map(({ bytes, timeMs }) => {
    const fraction = Math.round((timeMs % 1000) * (nanoseconds ? 1e6 : 1e3));
    const kept = bytes.subarray(0, snapLength);
    return concat(word(Math.floor(timeMs / 1000)), word(fraction), word(kept.length), word(bytes.length), kept);
  });
  return Buffer.concat([...header, word(snapLength), word(linkType), ...records]);
}

/** The blocks of a pcapng section in one byte order. */
export function pcapngBlocks(littleEndian = true) {
  const word = (value: number | bigint, size = 4) => integer(value, size, littleEndian);
  const option = (code: number, value: Uint8Array) => concat(word(code, 2), word(value.length, 2), padded(value));
  const block = (type: number, ...parts: Uint8Array[]) => {
    const body = padded(concat(...parts));
    return concat(word(type), word(body.length + 12), body, word(body.length + 12));
  };
  return {
    block,
    section: () => block(0x0a0d0d0a, word(0x1a2b3c4d), word(1, 2), word(0, 2), word(-1, 8)),
    interface(linkType: number, options: { resolution?: number; offsetSeconds?: number; snapLength?: number } = {}) {
      const { resolution, offsetSeconds, snapLength = 0 } = options;
      const list = [option(2, Buffer.from('eth10'))];
      if (resolution !== undefined) list.push(option(9, Buffer.of(resolution)));
      if (offsetSeconds !== undefined) list.push(option(14, word(offsetSeconds, 8)));
      return block(1, word(linkType, 2), zeros(2), word(snapLength), ...list, zeros(4));
    },
    enhanced: (bytes: Uint8Array, ticks: bigint, interfaceId = 0) =>
      block(6, word(interfaceId), word(ticks >> 32n), word(ticks), word(bytes.length), word(bytes.length), bytes),
    simple: (bytes: Uint8Array, originalLength = bytes.length) => block(3, word(originalLength), bytes),
  };
}

export function pcapng(packets: (Packet | Uint8Array)[], { linkType = LINK.ethernet, littleEndian = true } = {}) {
  const blocks = pcapngBlocks(littleEndian);
  const records = timed(packets).map(({ bytes, timeMs }) => blocks.enhanced(bytes, BigInt(Math.round(timeMs * 1000))));
  return Buffer.concat([blocks.section(), blocks.interface(linkType), ...records]);
}
