/** The outcomes for packets that an exporter reported one by one. Every counter counts packets. */
export const PER_PACKET_COUNTERS = [
  /** The report gave a delay without having to be joined with another. */
  'packetsMeasured',
  /** The whole trace had already been counted from another report. */
  'tracesRepeated',
  /** A node found no room left in the trace. */
  'tracesOverflowed',
  /** The packet section ends inside the option, or before the TLVs of an SRH. */
  'optionsCut',
  'optionsMalformed',
  /** The timestamps cannot be in the format that is set for their namespace. */
  'formatRuledOut',
  /** A trace lacks timestamps or node ids, or a postcard lacks a sequence number. */
  'fieldsMissing',
  /** The record does not say precisely when the packet was observed. */
  'observationTimeMissing',
  /** The SRH has an experimental TLV, but none of the type that is set for Alternate Marking. */
  'tlvTypeNotSet',
  'postcardsJoined',
  /** The same node had already reported the packet. */
  'postcardsRepeated',
  'postcardsUnmatched',
] as const;

export type PerPacketCounter = (typeof PER_PACKET_COUNTERS)[number];
export type PerPacketCounts = Record<PerPacketCounter, number>;

export function noPerPacketCounts(): PerPacketCounts {
  return Object.fromEntries(PER_PACKET_COUNTERS.map((name) => [name, 0])) as PerPacketCounts;
}
