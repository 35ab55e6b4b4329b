/*
 * The one table of dimensions. The flow key's layout, the reading of templates, folding, filters, the editor's lists
 * and the reference page all follow from it. `dimension-row.ts` explains the properties, and CONTRIBUTING.md how to add
 * a row.
 */
import type { DimensionRow, InternalRow } from './dimension-row';

const ANY_LENGTH = [1, 0xffff] as const;
/** VPP numbered its SRv6 elements before IANA did. IANA's own 503 has two octets. */
export const VPP_ACTIVE_SEGMENT = 503;
/** Section 5 of RFC 9951 prints 13 for destinationIPv4Address. The real element 13 has a single octet. */
const MISPRINTED_DESTINATION = 13;

// prettier-ignore
/** In the order in which lists show them. */
export const DIMENSION_TABLE = {
  node: {
    title: 'Node',
    description: 'The router that measured the delay: its configured name, else its address',
    searchWords: ['router', 'device', 'host', 'hostname'],
    source: 'nodeName', type: 'name', subject: 'exporter',
  },
  exporter: {
    title: 'Exporter',
    description: 'The address of the router that exported the record',
    searchWords: ['sender', 'agent'],
    source: 'key', part: 0, level: 'node', subject: 'exporter',
    type: 'address', readFrom: 'sender',
    elements: [
      { id: 130, name: 'exporterIPv4Address', octets: [4, 4] },
      { id: 131, name: 'exporterIPv6Address', octets: [16, 16] },
    ],
  },
  observationDomain: {
    title: 'Observation domain',
    description: 'The part of a router that measured, such as a line card',
    searchWords: ['line card', 'slot'],
    source: 'key', part: 7, level: 'path', subject: 'exporter',
    type: 'number', readFrom: 'messageHeader', zero: 'value', names: null,
    elements: [{ id: 149, name: 'observationDomainId', octets: [4, 4] }],
  },
  direction: {
    title: 'Direction',
    description: 'Whether the record was metered on ingress or on egress',
    searchWords: ['inbound', 'outbound'],
    source: 'key', part: 31, level: 'node', subject: 'arrival',
    type: 'enum', readFrom: 'field', labels: ['ingress', 'egress'],
    elements: [{ id: 61, name: 'flowDirection', octets: [1, 4] }],
  },
  ingressInterface: {
    title: 'Ingress interface',
    description: 'Index of the interface where the traffic arrived',
    searchWords: ['input', 'in port'],
    source: 'key', part: 4, level: 'interfaces', subject: 'arrival',
    type: 'number', readFrom: 'field', zero: 'none', names: 'interfaces',
    elements: [{ id: 10, name: 'ingressInterface', octets: [1, 4] }],
  },
  egressInterface: {
    title: 'Egress interface',
    description: 'Index of the interface where the traffic leaves',
    searchWords: ['output', 'out port', 'interface', 'ifindex'],
    source: 'key', part: 5, level: 'interfaces', subject: 'forwarding',
    type: 'number', readFrom: 'field', zero: 'none', names: 'interfaces',
    elements: [{ id: 14, name: 'egressInterface', octets: [1, 4] }],
  },
  egressPhysicalInterface: {
    title: 'Egress physical interface',
    description: 'Index of the physical port, such as a bundle member',
    searchWords: ['bundle', 'lag', 'member'],
    source: 'key', part: 6, level: 'interfaces', subject: 'forwarding',
    type: 'number', readFrom: 'field', zero: 'none', names: 'interfaces',
    elements: [{ id: 253, name: 'egressPhysicalInterface', octets: [1, 4] }],
  },
  ingressInterfaceName: {
    title: 'Ingress interface name',
    description: 'Name of the interface where the traffic arrived, else its index',
    searchWords: ['input name'],
    source: 'indexName', of: 'ingressInterface', type: 'name', subject: 'arrival',
  },
  egressInterfaceName: {
    title: 'Egress interface name',
    description: 'Name of the interface where the traffic leaves, else its index',
    searchWords: ['output name', 'ifname'],
    source: 'indexName', of: 'egressInterface', type: 'name', subject: 'forwarding',
  },
  nextHop: {
    title: 'Next hop',
    description: 'The neighbour that the traffic is forwarded to',
    searchWords: ['neighbour', 'neighbor', 'gateway'],
    source: 'key', part: 8, level: 'path', subject: 'forwarding',
    type: 'address', readFrom: 'field',
    elements: [
      { id: 15, name: 'ipNextHopIPv4Address', octets: [4, 4] },
      { id: 62, name: 'ipNextHopIPv6Address', octets: [16, 16] },
    ],
  },
  bgpNextHop: {
    title: 'BGP next hop',
    description: 'The BGP next hop of the destination',
    searchWords: ['egress pe', 'remote pe'],
    source: 'key', part: 9, level: 'path', subject: 'route',
    type: 'address', readFrom: 'field',
    elements: [
      { id: 18, name: 'bgpNextHopIPv4Address', octets: [4, 4] },
      { id: 63, name: 'bgpNextHopIPv6Address', octets: [16, 16] },
    ],
  },
  mplsTopLabelAddress: {
    title: 'MPLS top label address',
    description: 'The address that the top MPLS label leads to',
    searchWords: ['lsp', 'fec'],
    source: 'key', part: 10, level: 'path', subject: 'forwarding',
    type: 'address', readFrom: 'field',
    elements: [
      { id: 47, name: 'mplsTopLabelIPv4Address', octets: [4, 4] },
      { id: 140, name: 'mplsTopLabelIPv6Address', octets: [16, 16] },
    ],
  },
  mplsTopLabel: {
    title: 'MPLS top label',
    description: 'The outermost MPLS label',
    searchWords: ['label', 'mpls'],
    source: 'key', part: 11, level: 'path', subject: 'forwarding',
    type: 'number', readFrom: 'field', zero: 'value', names: null,
    elements: [{ id: 70, name: 'mplsTopLabelStackSection', octets: [3, 4], topBits: 20, isUnusedIfZero: true }],
  },
  activeSegment: {
    title: 'Active segment',
    description: 'The SRv6 segment that the traffic is heading for',
    searchWords: ['sid', 'srv6'],
    source: 'key', part: 12, level: 'path', subject: 'forwarding',
    type: 'address', readFrom: 'field',
    elements: [
      { id: 495, name: 'srhActiveSegmentIPv6', octets: [16, 16] },
      { id: VPP_ACTIVE_SEGMENT, octets: [16, 16] },
    ],
  },
  segmentList: {
    title: 'Segment list',
    description: 'The SRv6 segments, in travel order',
    searchWords: ['sid list', 'sr policy'],
    source: 'key', part: 13, level: 'path', subject: 'traffic',
    type: 'segments', readFrom: 'segmentList',
    elements: [
      { id: 496, name: 'srhSegmentIPv6BasicList', octets: ANY_LENGTH },
      { id: 497, name: 'srhSegmentIPv6ListSection', octets: ANY_LENGTH },
    ],
  },
  finalDestination: {
    title: 'Final destination',
    description: 'The last SRv6 segment, else the destination address',
    searchWords: ['endpoint', 'last segment'],
    source: 'finalDestination', type: 'address', subject: 'traffic',
  },
  bgpCommunity: {
    title: 'BGP community',
    description: 'Communities of the destination prefix, such as 65000:100',
    searchWords: ['community', 'customer', 'service'],
    source: 'key', part: 14, level: 'path', subject: 'traffic',
    type: 'community', readFrom: 'basicList',
    elements: [{ id: 485, name: 'bgpDestinationCommunityList', octets: ANY_LENGTH }],
  },
  bgpExtendedCommunity: {
    title: 'BGP extended community',
    description: 'Extended communities of the destination prefix, such as RT:65000:100',
    searchWords: ['route target', 'rt'],
    source: 'key', part: 15, level: 'path', subject: 'traffic',
    type: 'extendedCommunity', readFrom: 'basicList',
    elements: [{ id: 488, name: 'bgpDestinationExtendedCommunityList', octets: ANY_LENGTH }],
  },
  bgpLargeCommunity: {
    title: 'BGP large community',
    description: 'Large communities of the destination prefix, such as 65000:1:2',
    searchWords: ['large community'],
    source: 'key', part: 16, level: 'path', subject: 'traffic',
    type: 'largeCommunity', readFrom: 'basicList',
    elements: [{ id: 491, name: 'bgpDestinationLargeCommunityList', octets: ANY_LENGTH }],
  },
  sourceAddress: {
    title: 'Source address',
    description: 'The source in the outer IP header',
    searchWords: ['src', 'source ip', 'client'],
    source: 'key', part: 19, level: 'flow', subject: 'traffic',
    type: 'address', readFrom: 'outerHeader',
    elements: [
      { id: 8, name: 'sourceIPv4Address', octets: [4, 4] },
      { id: 27, name: 'sourceIPv6Address', octets: [16, 16] },
    ],
  },
  destinationAddress: {
    title: 'Destination address',
    description: 'The destination in the outer IP header',
    searchWords: ['dst', 'destination ip', 'server'],
    source: 'key', part: 20, level: 'flow', subject: 'traffic',
    type: 'address', readFrom: 'outerHeader',
    elements: [
      { id: 12, name: 'destinationIPv4Address', octets: [4, 4] },
      { id: 28, name: 'destinationIPv6Address', octets: [16, 16] },
      { id: MISPRINTED_DESTINATION, octets: [4, 4] },
    ],
  },
  sourcePort: {
    title: 'Source port',
    description: 'The TCP or UDP source port',
    searchWords: ['sport'],
    source: 'key', part: 21, level: 'flow', subject: 'traffic',
    type: 'number', readFrom: 'outerHeader', zero: 'value', names: null,
    elements: [{ id: 7, name: 'sourceTransportPort', octets: [1, 2] }],
  },
  destinationPort: {
    title: 'Destination port',
    description: 'The TCP or UDP destination port, which tells the application',
    searchWords: ['dport', 'application'],
    source: 'key', part: 22, level: 'flow', subject: 'traffic',
    type: 'number', readFrom: 'outerHeader', zero: 'value', names: null,
    elements: [{ id: 11, name: 'destinationTransportPort', octets: [1, 2] }],
  },
  protocol: {
    title: 'Protocol',
    description: 'The IP protocol number: 6 is TCP, 17 is UDP',
    searchWords: ['proto', 'tcp', 'udp'],
    source: 'key', part: 23, level: 'flow', subject: 'traffic',
    type: 'number', readFrom: 'outerHeader', zero: 'value', names: null,
    elements: [{ id: 4, name: 'protocolIdentifier', octets: [1, 1] }],
  },
  dscp: {
    title: 'DSCP',
    description: 'The traffic class',
    searchWords: ['qos', 'class', 'tos', 'queue'],
    source: 'key', part: 17, level: 'path', subject: 'traffic',
    type: 'number', readFrom: 'field', zero: 'value', names: null,
    elements: [
      { id: 195, name: 'ipDiffServCodePoint', octets: [1, 1] },
      { id: 5, name: 'ipClassOfService', octets: [1, 1], topBits: 6 },
    ],
  },
  vrf: {
    title: 'VRF',
    description: 'Id of the VRF where the traffic arrived',
    searchWords: ['vpn', 'l3vpn'],
    source: 'key', part: 18, level: 'path', subject: 'traffic',
    type: 'number', readFrom: 'field', zero: 'value', names: 'vrfs',
    elements: [{ id: 234, name: 'ingressVRFID', octets: [1, 4] }],
  },
  vrfName: {
    title: 'VRF name',
    description: 'Name of the VRF where the traffic arrived, else its id',
    searchWords: ['vpn name', 'routing instance'],
    source: 'indexName', of: 'vrf', type: 'name', subject: 'traffic',
  },
  // A tunnel's inner header is given by the second occurrence of the outer header's elements.
  innerSourceAddress: {
    title: 'Inner source address',
    description: "The source in the customer's header inside a tunnel",
    searchWords: ['inner src'],
    source: 'key', part: 24, level: 'flow', subject: 'traffic',
    type: 'address', readFrom: 'innerHeader',
    elements: [],
  },
  innerDestinationAddress: {
    title: 'Inner destination address',
    description: "The destination in the customer's header inside a tunnel",
    searchWords: ['inner dst'],
    source: 'key', part: 25, level: 'flow', subject: 'traffic',
    type: 'address', readFrom: 'innerHeader',
    elements: [],
  },
  innerSourcePort: {
    title: 'Inner source port',
    description: "The customer's source port inside a tunnel",
    searchWords: ['inner sport'],
    source: 'key', part: 26, level: 'flow', subject: 'traffic',
    type: 'number', readFrom: 'innerHeader', zero: 'value', names: null,
    elements: [],
  },
  innerDestinationPort: {
    title: 'Inner destination port',
    description: "The customer's destination port inside a tunnel",
    searchWords: ['inner dport'],
    source: 'key', part: 27, level: 'flow', subject: 'traffic',
    type: 'number', readFrom: 'innerHeader', zero: 'value', names: null,
    elements: [],
  },
  innerProtocol: {
    title: 'Inner protocol',
    description: "The customer's IP protocol number inside a tunnel",
    searchWords: ['inner proto'],
    source: 'key', part: 28, level: 'flow', subject: 'traffic',
    type: 'number', readFrom: 'innerHeader', zero: 'value', names: null,
    elements: [],
  },
} as const satisfies Record<string, DimensionRow>;

// prettier-ignore
/** The other parts of a flow key. Their numbers come from the same series as those above. */
export const INTERNAL_PARTS = {
  /** An IOAM node id. It stands for the node in place of the exporter. */
  ioamNode: { part: 1, level: 'node', subject: 'arrival', type: 'nodeId', readFrom: 'code' },
  /**
   * The IOAM id of the next node in a trace. A key that has it describes a hop: its buckets hold the hop's own delay,
   * which may be negative, and its other parts describe the node that the hop leaves.
   */
  hopTo: { part: 2, level: 'node', subject: 'forwarding', type: 'nodeId', readFrom: 'code' },
  /** Set in the key of a node whose hops are stored too, so that they need not be inferred. */
  traced: { part: 3, level: 'node', subject: 'arrival', type: 'flag', readFrom: 'code' },
  /** The TTL or hop limit, which helps to put the nodes of a path in order. */
  hopLimit: {
    part: 29, level: 'flow', subject: 'arrival',
    type: 'number', readFrom: 'field', zero: 'none', names: null,
    elements: [
      { id: 192, name: 'ipTTL', octets: [1, 1] },
      { id: 53, name: 'maximumTTL', octets: [1, 1] },
      { id: 52, name: 'minimumTTL', octets: [1, 1] },
    ],
  },
  /** The dimensions that the settings add, each as [ tag | octet count | words... ]. */
  extras: { part: 30, level: 'flow', subject: 'traffic', type: 'extras', readFrom: 'code' },
} as const satisfies Record<string, InternalRow>;
