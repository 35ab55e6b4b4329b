import type { DimensionName } from '../../model/dimensions';
import type { PanelQuery } from '../types';
import { KIND_VIEWS, kindOf, withKind } from './kinds';

/** A ready-made query. */
export interface Start {
  title: string;
  description: string;
  groupBy: DimensionName[];
}

const WORST = 10;

// prettier-ignore
/** The use cases of RFC 9951 section 5, after the plainest question. */
export const STARTS: readonly Start[] = [
  { title: 'Nodes', description: 'How late traffic is when it reaches each router', groupBy: ['node'] },
  { title: 'Egress interfaces', description: 'By the logical interface where traffic leaves', groupBy: ['node', 'egressInterface'] },
  { title: 'Physical ports', description: 'By the port where traffic leaves, such as a bundle member', groupBy: ['node', 'egressPhysicalInterface'] },
  { title: 'Next hops', description: 'By the neighbour that traffic is forwarded to', groupBy: ['node', 'nextHop'] },
  { title: 'MPLS paths', description: 'By the address that the top label leads to', groupBy: ['node', 'mplsTopLabelAddress'] },
  { title: 'SRv6 segments', description: 'By destination and active segment', groupBy: ['node', 'destinationAddress', 'activeSegment'] },
  { title: 'BGP communities', description: 'By customer or service, such as 65000:100', groupBy: ['node', 'bgpCommunity'] },
  { title: 'BGP extended communities', description: 'By VPN, such as RT:65000:100', groupBy: ['node', 'bgpExtendedCommunity'] },
  { title: 'BGP large communities', description: 'By customer or service, such as 65000:1:2', groupBy: ['node', 'bgpLargeCommunity'] },
  { title: 'Applications', description: 'By source, destination, protocol and port', groupBy: ['node', 'sourceAddress', 'destinationAddress', 'protocol', 'destinationPort'] },
];

/** Max delay of the worst ten groups. The filters stay, and so does a kind that can show it. */
export function applyStart(query: PanelQuery, { groupBy }: Start): PanelQuery {
  const kind = KIND_VIEWS[kindOf(query)].dimensions ? 'series' : kindOf(query);
  return { ...withKind(query, kind), metrics: ['max'], groupBy: [...groupBy], limit: WORST, legend: undefined };
}
