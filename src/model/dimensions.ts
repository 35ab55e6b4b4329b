import { PathDelayError, quote } from './errors';
import { nearest } from './suggest';

/** The label of a value that the record lacks. */
export const NONE = '(none)';
/** The label of a value that was given up to save memory. */
export const OTHER = '(other)';
/** Where a path starts when its first node already reports a delay. */
export const ENTRY = '(entry)';
export const SEGMENT_SEPARATOR = ' > ';

export type ValueType =
  'name' | 'number' | 'address' | 'segments' | 'community' | 'extendedCommunity' | 'largeCommunity' | 'text';

export interface Dimension {
  name: string;
  title: string;
  description: string;
  type: ValueType;
  /** IANA names of the elements that feed it; accepted in its place. */
  aliases: readonly string[];
}

type Row = readonly [name: string, type: ValueType, title: string, description: string, aliases?: string];

// prettier-ignore
const ROWS = [
  ['node', 'name', 'Node', 'The router that measured the delay: its configured name, else its address'],
  ['exporter', 'address', 'Exporter', 'The address of the router that exported the record', 'exporterIPv4Address exporterIPv6Address'],
  ['observationDomain', 'number', 'Observation domain', 'The part of a router that measured, such as a line card', 'observationDomainId'],
  ['ingressInterface', 'number', 'Ingress interface', 'Index of the interface where the traffic arrived'],
  ['egressInterface', 'number', 'Egress interface', 'Index of the interface where the traffic leaves'],
  ['egressPhysicalInterface', 'number', 'Egress physical interface', 'Index of the physical port, such as a bundle member'],
  ['ingressInterfaceName', 'name', 'Ingress interface name', 'Name of the interface where the traffic arrived, else its index'],
  ['egressInterfaceName', 'name', 'Egress interface name', 'Name of the interface where the traffic leaves, else its index'],
  ['nextHop', 'address', 'Next hop', 'The neighbour that the traffic is forwarded to', 'ipNextHopIPv4Address ipNextHopIPv6Address'],
  ['bgpNextHop', 'address', 'BGP next hop', 'The BGP next hop of the destination', 'bgpNextHopIPv4Address bgpNextHopIPv6Address'],
  ['mplsTopLabelAddress', 'address', 'MPLS top label address', 'The address that the top MPLS label leads to', 'mplsTopLabelIPv4Address mplsTopLabelIPv6Address'],
  ['mplsTopLabel', 'number', 'MPLS top label', 'The outermost MPLS label', 'mplsTopLabelStackSection'],
  ['activeSegment', 'address', 'Active segment', 'The SRv6 segment that the traffic is heading for', 'srhActiveSegmentIPv6'],
  ['segmentList', 'segments', 'Segment list', 'The SRv6 segments, in travel order', 'srhSegmentIPv6BasicList srhSegmentIPv6ListSection'],
  ['finalDestination', 'address', 'Final destination', 'The last SRv6 segment, else the destination address'],
  ['bgpCommunity', 'community', 'BGP community', 'Communities of the destination prefix, such as 65000:100', 'bgpDestinationCommunityList'],
  ['bgpExtendedCommunity', 'extendedCommunity', 'BGP extended community', 'Extended communities of the destination prefix, such as RT:65000:100', 'bgpDestinationExtendedCommunityList'],
  ['bgpLargeCommunity', 'largeCommunity', 'BGP large community', 'Large communities of the destination prefix, such as 65000:1:2', 'bgpDestinationLargeCommunityList'],
  ['sourceAddress', 'address', 'Source address', 'The source in the outer IP header', 'sourceIPv4Address sourceIPv6Address'],
  ['destinationAddress', 'address', 'Destination address', 'The destination in the outer IP header', 'destinationIPv4Address destinationIPv6Address'],
  ['sourcePort', 'number', 'Source port', 'The TCP or UDP source port', 'sourceTransportPort'],
  ['destinationPort', 'number', 'Destination port', 'The TCP or UDP destination port, which tells the application', 'destinationTransportPort'],
  ['protocol', 'number', 'Protocol', 'The IP protocol number: 6 is TCP, 17 is UDP', 'protocolIdentifier'],
  ['dscp', 'number', 'DSCP', 'The traffic class', 'ipDiffServCodePoint ipClassOfService'],
  ['vrf', 'number', 'VRF', 'Id of the VRF where the traffic arrived', 'ingressVRFID'],
  ['vrfName', 'name', 'VRF name', 'Name of the VRF where the traffic arrived, else its id'],
  ['innerSourceAddress', 'address', 'Inner source address', "The source in the customer's header inside a tunnel"],
  ['innerDestinationAddress', 'address', 'Inner destination address', "The destination in the customer's header inside a tunnel"],
  ['innerSourcePort', 'number', 'Inner source port', "The customer's source port inside a tunnel"],
  ['innerDestinationPort', 'number', 'Inner destination port', "The customer's destination port inside a tunnel"],
  ['innerProtocol', 'number', 'Inner protocol', "The customer's IP protocol number inside a tunnel"],
] as const satisfies readonly Row[];

export type DimensionName = (typeof ROWS)[number][0];

export const DIMENSIONS: readonly Dimension[] = ROWS.map(([name, type, title, description, aliases]: Row) => ({
  name,
  type,
  title,
  description,
  aliases: aliases?.split(' ') ?? [],
}));

/** What filters of a `hops` query may name besides. They choose among the hops, after the paths are worked out. */
export const HOP_ENDS: readonly Dimension[] = [
  { name: 'from', title: 'From node', description: 'The node that a hop leaves', type: 'name', aliases: [] },
  { name: 'to', title: 'To node', description: 'The node that a hop reaches', type: 'name', aliases: [] },
];

/** Dimensions that describe a node and its forwarding, rather than the traffic, and so differ along a path. */
export const LOCAL_DIMENSIONS: readonly string[] = [
  'node',
  'exporter',
  'observationDomain',
  'ingressInterface',
  'egressInterface',
  'egressPhysicalInterface',
  'ingressInterfaceName',
  'egressInterfaceName',
  'nextHop',
  'mplsTopLabelAddress',
  'mplsTopLabel',
  'activeSegment',
] satisfies DimensionName[];

const spellings = (dimension: Dimension): string[] => [dimension.name, ...dimension.aliases];

/** Finds a dimension by its name or an IANA alias, in any letter case. */
export function findDimension(typed: string, known: readonly Dimension[] = DIMENSIONS): Dimension | undefined {
  const wanted = typed.trim().toLowerCase();
  return known.find((dimension) => spellings(dimension).some((name) => name.toLowerCase() === wanted));
}

export function unknownDimensionMessage(typed: string, known: readonly Dimension[] = DIMENSIONS): string {
  const guess = nearest(typed, known.flatMap(spellings));
  const mend = guess
    ? `Did you mean "${findDimension(guess, known)?.name}"?`
    : `Choose from: ${known.map(({ name }) => name).join(', ')}.`;
  return `Unknown dimension ${quote(typed)}. ${mend}`;
}

export function requireDimension(typed: string, known: readonly Dimension[] = DIMENSIONS): Dimension {
  const dimension = findDimension(typed, known);
  if (!dimension) throw new PathDelayError('invalid_query', unknownDimensionMessage(typed, known));
  return dimension;
}
