/** What became of the packets that an exporter reported one by one. Each counts packets. */
export const PER_PACKET_COUNTERS = [
  /** Gave a delay by itself. */
  'packetsMeasured',
  /** Its whole trace had been counted already, from another report. */
  'tracesRepeated',
  /** Some node found no room in its trace. */
  'tracesOverflowed',
  /** Its section ends inside the option, or before an SRH's TLV. */
  'optionsCut',
  'optionsMalformed',
  /** Its timestamps cannot be of the namespace's format. */
  'formatRuledOut',
  /** Its trace lacks timestamps or node ids, or its postcard a sequence number. */
  'fieldsMissing',
  /** Its record does not say precisely when it was seen. */
  'observationTimeMissing',
  /** Its SRH has an experimental TLV, but none of the type that is set for Alternate Marking. */
  'tlvTypeNotSet',
  'postcardsJoined',
  /** Its node had reported it already. */
  'postcardsRepeated',
  'postcardsUnmatched',
] as const;

export type PerPacketCounter = (typeof PER_PACKET_COUNTERS)[number];
export type PerPacketCounts = Record<PerPacketCounter, number>;

export function noPerPacketCounts(): PerPacketCounts {
  return Object.fromEntries(PER_PACKET_COUNTERS.map((name) => [name, 0])) as PerPacketCounts;
}
