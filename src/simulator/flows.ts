import { MAIN_PATH, SECOND_PATH, type Path } from './topology';

export interface Customer {
  /** Also the name of its VRF. */
  name: string;
  vrf: number;
  communities: readonly string[];
  extendedCommunities: readonly string[];
  largeCommunities: readonly string[];
  /** An SRv6 policy lists every node as a segment; best effort lists only the last. */
  tunnel: 'srv6-policy' | 'srv6-best-effort' | 'mpls';
  path: Path;
}

export interface Application {
  protocol: number;
  destinationPort: number;
  dscp: number;
  packetOctets: number;
  /** Counts only the packets that carry a timestamp. */
  packetsPerSecond: number;
}

/** One customer's 5-tuple. */
export interface Flow extends Application {
  customer: Customer;
  sourceAddress: string;
  destinationAddress: string;
  sourcePort: number;
}

/** Two customers share it, so that totals by community overlap as they do in a real network. */
const PREMIUM_COMMUNITY = '65000:900';

function customer(name: string, vrf: number, tunnel: Customer['tunnel'], path: Path, more: string[] = []): Customer {
  return {
    name,
    vrf,
    communities: [`65000:${vrf}`, ...more],
    extendedCommunities: [`RT:65000:${vrf}`],
    largeCommunities: [`65000:1:${vrf}`],
    tunnel,
    path,
  };
}

const BANK = customer('bank', 100, 'srv6-policy', MAIN_PATH, [PREMIUM_COMMUNITY]);
export const STUDIO = customer('studio', 200, 'srv6-policy', MAIN_PATH);
const CLINIC = customer('clinic', 300, 'mpls', MAIN_PATH, [PREMIUM_COMMUNITY]);
const ARCHIVE = customer('archive', 400, 'srv6-best-effort', SECOND_PATH);
export const CUSTOMERS = [BANK, STUDIO, CLINIC, ARCHIVE];

const TCP = 6;
const UDP = 17;
const HTTPS: Application = { protocol: TCP, destinationPort: 443, dscp: 0, packetOctets: 900, packetsPerSecond: 8 };
const DATABASE: Application = {
  protocol: TCP,
  destinationPort: 5432,
  dscp: 18,
  packetOctets: 400,
  packetsPerSecond: 4,
};
const VOICE: Application = { protocol: UDP, destinationPort: 5004, dscp: 46, packetOctets: 200, packetsPerSecond: 5 };
const DNS: Application = { protocol: UDP, destinationPort: 53, dscp: 0, packetOctets: 80, packetsPerSecond: 2 };
const BACKUP: Application = { protocol: TCP, destinationPort: 873, dscp: 8, packetOctets: 1400, packetsPerSecond: 10 };

const FIRST_SOURCE_PORT = 49152;

export const FLOWS: readonly Flow[] = (
  [
    [BANK, HTTPS],
    [BANK, DATABASE],
    [STUDIO, HTTPS],
    [STUDIO, VOICE],
    [CLINIC, HTTPS],
    [CLINIC, VOICE],
    [CLINIC, DNS],
    [ARCHIVE, BACKUP],
  ] as const
).map(([customer, application], i) => ({
  ...application,
  customer,
  sourceAddress: `198.51.100.${i + 1}`,
  destinationAddress: `203.0.113.${i + 1}`,
  sourcePort: FIRST_SOURCE_PORT + i,
}));
