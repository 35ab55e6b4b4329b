// The export of a node that computes RFC 9951's elements itself: one record for each flow and interval.
import { encodeBasicList, field } from '../ipfix/encoder';
import { VARIABLE_LENGTH } from '../ipfix/layout';
import { parseCommunity, parseExtendedCommunity, parseLargeCommunity } from '../model/communities';
import { recordFormat, type Column, type ExportRecord } from './export-record';
import type { Flow } from './flows';
import type { Encapsulation, FlowAtNode } from './forwarding';
import { ENTRY, EXIT, type NetworkNode } from './topology';
import type { FlowTraffic, Packet } from './traffic';

const IPV4_IN_IP = 4;
const BOTTOM_OF_STACK = 1;
const INGRESS = 0;

interface Measurement extends FlowAtNode {
  flow: Flow;
  packets: Packet[];
  /** The delay of each packet at this node. */
  delaysUs: number[];
}

type Tunnelled<Kind> = Measurement & Extract<Encapsulation, { kind: Kind }>;

function communityList(
  id: number,
  length: number,
  texts: readonly string[],
  parse: (text: string) => number[] | undefined,
): Uint8Array {
  const toNumber = (words: number[] = []): bigint => words.reduce((all, word) => (all << 32n) | BigInt(word), 0n);
  return encodeBasicList(
    field(id, length),
    texts.map((text) => toNumber(parse(text))),
  );
}

/** What a node knows of a flow beyond its packets' headers. */
export const NODE_COLUMNS: Column<FlowAtNode & { flow: Flow }>[] = [
  [130, 4, ({ node }) => node.address], // exporterIPv4Address
  [10, 4, ({ ingressInterface }) => ingressInterface],
  [14, 4, ({ egressInterface }) => egressInterface],
  [253, 4, ({ egressPhysicalInterface }) => egressPhysicalInterface],
  [234, 4, ({ flow }) => flow.customer.vrf], // ingressVRFID
  [485, VARIABLE_LENGTH, ({ flow }) => communityList(483, 4, flow.customer.communities, parseCommunity)],
  [
    488,
    VARIABLE_LENGTH,
    ({ flow }) => communityList(486, 8, flow.customer.extendedCommunities, parseExtendedCommunity),
  ],
  [491, VARIABLE_LENGTH, ({ flow }) => communityList(489, 12, flow.customer.largeCommunities, parseLargeCommunity)],
];

const COMMON: Column<Measurement>[] = [
  ...NODE_COLUMNS,
  [61, 1, () => INGRESS], // flowDirection
  [195, 1, ({ flow }) => flow.dscp],
  [192, 1, ({ hopLimit }) => hopLimit], // ipTTL
  [152, 8, ({ packets }) => packets[0].enteredMs], // flowStartMilliseconds
  [153, 8, ({ packets }) => packets[packets.length - 1].enteredMs], // flowEndMilliseconds
  [1, 4, ({ flow, packets }) => packets.length * flow.packetOctets], // octetDeltaCount
  [2, 4, ({ packets }) => packets.length], // packetDeltaCount
  [531, 4, ({ delaysUs }) => Math.min(...delaysUs)],
  [532, 4, ({ delaysUs }) => Math.max(...delaysUs)],
  [533, 8, ({ delaysUs }) => delaysUs.reduce((sum, delay) => sum + delay)],
];

const CUSTOMER_HEADER: Column<Measurement>[] = [
  [8, 4, ({ flow }) => flow.sourceAddress],
  [12, 4, ({ flow }) => flow.destinationAddress],
  [7, 2, ({ flow }) => flow.sourcePort],
  [11, 2, ({ flow }) => flow.destinationPort],
  [4, 1, ({ flow }) => flow.protocol],
];

const SRV6 = recordFormat<Tunnelled<'srv6'>>(256, [
  ...COMMON,
  [62, 16, ({ next }) => next?.ipv6Address ?? '::'], // ipNextHopIPv6Address
  [63, 16, () => EXIT.node.ipv6Address], // bgpNextHopIPv6Address
  [495, 16, ({ activeSegment }) => activeSegment],
  // srhSegmentIPv6BasicList is in the header's order, the last segment first.
  [496, VARIABLE_LENGTH, ({ segments }) => encodeBasicList(field(494, 16), segments.toReversed())],
  // The outer header, which has no ports; the same elements then repeat for the customer's.
  [27, 16, () => ENTRY.node.ipv6Address],
  [28, 16, ({ activeSegment }) => activeSegment],
  [7, 2, () => 0],
  [11, 2, () => 0],
  [4, 1, () => IPV4_IN_IP],
  ...CUSTOMER_HEADER,
]);

const MPLS = recordFormat<Tunnelled<'mpls'>>(257, [
  ...COMMON,
  [15, 4, ({ next }) => next?.address ?? '0.0.0.0'], // ipNextHopIPv4Address
  [18, 4, () => EXIT.node.address], // bgpNextHopIPv4Address
  [47, 4, () => EXIT.node.address], // mplsTopLabelIPv4Address
  [70, 3, ({ label }) => (label << 4) | BOTTOM_OF_STACK], // mplsTopLabelStackSection
  ...CUSTOMER_HEADER,
]);

export const FLOW_TEMPLATES = [SRV6.template, MPLS.template];

/** One node's records for one interval. */
export function flowRecords(node: NetworkNode, traffic: readonly FlowTraffic[]): ExportRecord[] {
  return traffic.flatMap(({ flow, atNodes, packets }) => {
    const position = atNodes.findIndex((atNode) => atNode.node === node);
    if (position < 0) return [];
    const { encapsulation } = atNodes[position];
    const measurement = {
      ...atNodes[position],
      flow,
      packets,
      delaysUs: packets.map(({ delaysUs }) => delaysUs[position]),
    };
    return encapsulation.kind === 'srv6'
      ? SRV6.encode({ ...measurement, ...encapsulation })
      : MPLS.encode({ ...measurement, ...encapsulation });
  });
}
