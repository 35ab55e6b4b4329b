/*
 * The names that an extra dimension cannot have: those of release 0.1.0's dimensions, and their aliases. The list must
 * never grow, because a settings file may already use any other name. An extra dimension hides a later built-in one.
 */
const RESERVED_NAMES = new Set(
  `node exporter exporterIPv4Address exporterIPv6Address observationDomain observationDomainId
  ingressInterface egressInterface egressPhysicalInterface ingressInterfaceName egressInterfaceName
  nextHop ipNextHopIPv4Address ipNextHopIPv6Address bgpNextHop bgpNextHopIPv4Address bgpNextHopIPv6Address
  mplsTopLabelAddress mplsTopLabelIPv4Address mplsTopLabelIPv6Address mplsTopLabel mplsTopLabelStackSection
  activeSegment srhActiveSegmentIPv6 segmentList srhSegmentIPv6BasicList srhSegmentIPv6ListSection finalDestination
  bgpCommunity bgpDestinationCommunityList bgpExtendedCommunity bgpDestinationExtendedCommunityList
  bgpLargeCommunity bgpDestinationLargeCommunityList
  sourceAddress sourceIPv4Address sourceIPv6Address destinationAddress destinationIPv4Address destinationIPv6Address
  sourcePort sourceTransportPort destinationPort destinationTransportPort protocol protocolIdentifier
  dscp ipDiffServCodePoint ipClassOfService vrf ingressVRFID vrfName
  innerSourceAddress innerDestinationAddress innerSourcePort innerDestinationPort innerProtocol`
    .toLowerCase()
    .split(/\s+/),
);

/** Whether the name means the same built-in dimension in every installation. */
export const isReservedName = (typed: string): boolean => RESERVED_NAMES.has(typed.trim().toLowerCase());
