import ipaddr from 'ipaddr.js';

/** An address as 4 or 16 octets, with a prefix length. An IPv4-mapped address is held as IPv4. */
export interface Prefix {
  octets: number[];
  length: number;
}

const IPV4_MAPPED_BITS = 96;

/** Parses an IPv4 or IPv6 address. Octal, hexadecimal and short IPv4 forms are refused because they hide typos. */
export function parseAddress(text: string): number[] | undefined {
  const bare = text.trim().replace(/^\[(.*)\]$/, '$1');
  if (ipaddr.IPv4.isValidFourPartDecimal(bare)) return ipaddr.IPv4.parse(bare).toByteArray();
  return ipaddr.IPv6.isValid(bare) ? ipaddr.process(bare).toByteArray() : undefined;
}

/** The canonical text form: dotted decimal for IPv4, RFC 5952 for IPv6. */
export function formatAddress(octets: ArrayLike<number>): string {
  const address = ipaddr.fromByteArray(Array.from(octets));
  if (!(address instanceof ipaddr.IPv6)) return address.toString();
  return address.isIPv4MappedAddress() ? address.toIPv4Address().toString() : address.toRFC5952String();
}

export function canonicalAddress(text: string): string | undefined {
  const octets = parseAddress(text);
  return octets && formatAddress(octets);
}

/** Parses `192.0.2.0/24`. A bare address is taken as a host prefix (/32 or /128). */
export function parsePrefix(text: string): Prefix | undefined {
  const [address, bits, ...rest] = text.trim().split('/');
  const octets = parseAddress(address);
  if (!octets || rest.length > 0) return undefined;
  if (bits === undefined) return { octets, length: octets.length * 8 };
  if (!/^\d{1,3}$/.test(bits)) return undefined;
  const length = Number(bits) - (octets.length === 4 && address.includes(':') ? IPV4_MAPPED_BITS : 0);
  return length >= 0 && length <= octets.length * 8 ? { octets, length } : undefined;
}

export function prefixContains(prefix: Prefix, octets: ArrayLike<number>): boolean {
  if (octets.length !== prefix.octets.length) return false;
  for (let i = 0, bitsLeft = prefix.length; bitsLeft > 0; i++, bitsLeft -= 8) {
    if ((prefix.octets[i] ^ octets[i]) >> Math.max(0, 8 - bitsLeft) !== 0) return false;
  }
  return true;
}

export interface HostPort {
  host: string;
  port: number;
}

/** Reads `HOST:PORT` or `[IPV6]:PORT`. Port 0 lets the system choose. */
export function parseHostPort(text: string): HostPort | undefined {
  const match = /^(?:\[([^\]]+)\]|([\w.-]+)):(\d{1,5})$/.exec(text.trim());
  if (!match || Number(match[3]) > 65535) return undefined;
  if (match[1] !== undefined && !ipaddr.IPv6.isValid(match[1])) return undefined;
  return { host: match[1] ?? match[2], port: Number(match[3]) };
}

export function formatHostPort({ host, port }: HostPort): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}
