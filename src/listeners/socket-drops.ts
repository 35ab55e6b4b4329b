// Linux lists every UDP socket in /proc/net/udp and udp6, one a line:
//   sl  local_address rem_address st tx:rx tr:when retrnsmt uid timeout inode ref pointer drops
// The local address is hexadecimal ADDRESS:PORT, the address in 32-bit words of the machine's byte order.
import { readFileSync } from 'node:fs';
import { endianness } from 'node:os';
import { canonicalAddress, formatAddress, type HostPort } from '../model/address';

const LOCAL_ADDRESS_COLUMN = 1;
const DROPS_COLUMN = 12;

function hostOf(hex: string): string {
  const octets = Buffer.from(hex, 'hex');
  return formatAddress(endianness() === 'LE' ? octets.swap32() : octets);
}

/** Finds our socket's line by its local address, which is unique because the socket is bound exclusively. */
export function findSocketDrops(table: string, { host, port }: HostPort): number | undefined {
  const portSuffix = `:${port.toString(16).toUpperCase().padStart(4, '0')}`;
  for (const line of table.split('\n')) {
    if (!line.includes(portSuffix)) continue;
    const columns = line.trim().split(/\s+/);
    const local = columns[LOCAL_ADDRESS_COLUMN];
    if (local.endsWith(portSuffix) && hostOf(local.split(':')[0]) === canonicalAddress(host)) {
      return Number(columns[DROPS_COLUMN]);
    }
  }
  return undefined;
}

/** Returns a function that reads the kernel's drop count for this socket, or undefined where there is none. */
export function socketDropCounter(address: HostPort): () => number | undefined {
  const path = address.host.includes(':') ? '/proc/net/udp6' : '/proc/net/udp';
  let drops: number | undefined;
  return () => {
    try {
      // A line can be missed while other sockets come and go.
      drops = findSocketDrops(readFileSync(path, 'latin1'), address) ?? drops;
    } catch {
      // Not Linux, or /proc is hidden.
    }
    return drops;
  };
}
