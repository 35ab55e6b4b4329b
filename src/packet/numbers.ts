/** IANA's protocol numbers, IPv6 extension headers among them. */
export const PROTOCOL = {
  hopByHop: 0,
  ipv4: 4,
  tcp: 6,
  udp: 17,
  dccp: 33,
  ipv6: 41,
  routing: 43,
  fragment: 44,
  gre: 47,
  authentication: 51,
  destinationOptions: 60,
  sctp: 132,
  udpLite: 136,
  mpls: 137,
  ethernet: 143,
} as const;

export const ETHER_TYPE = {
  ipv4: 0x0800,
  bridgedEthernet: 0x6558,
  vlan: 0x8100,
  ipv6: 0x86dd,
  mpls: 0x8847,
  mplsMulticast: 0x8848,
  serviceVlan: 0x88a8,
  legacyServiceVlan: 0x9100,
} as const;

export const IPV4_HEADER_SIZE = 20;
export const IPV6_HEADER_SIZE = 40;
export const SRH_FIXED_SIZE = 8;
export const IPV4_ADDRESS_SIZE = 4;
export const IPV6_ADDRESS_SIZE = 16;

/** A big-endian 16-bit field, or -1 where the packet ends before it does. */
export function field16(bytes: Uint8Array, at: number, end: number): number {
  return at + 2 <= end ? (bytes[at] << 8) | bytes[at + 1] : -1;
}
