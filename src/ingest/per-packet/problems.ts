import type { PerPacketCounter } from '../../model/per-packet-counts';
import type { Problem } from '../../model/status';
import type { DelayStats } from '../exporters/delay-stats';
import { UNMATCHED } from './unmatched';

/** Each message completes a sentence that starts with a count, such as "12 packets". */
const PROBLEMS: [PerPacketCounter, Problem][] = [
  [
    'optionsCut',
    {
      code: 'cutSections',
      severity: 'warning',
      message: 'gave no delay, being cut off before the end of an IOAM or Alternate Marking option.',
      mend: 'Export or capture more of each packet: 400 octets hold the longest trace, and a TLV follows its segment list.',
    },
  ],
  [
    'optionsMalformed',
    {
      code: 'malformedOptions',
      severity: 'warning',
      message: 'had an IOAM or Alternate Marking option that could not be read.',
      mend: 'Check that the nodes follow RFC 9197, and that raw export holds whole options, bare or as in IPv6.',
    },
  ],
  [
    'formatRuledOut',
    {
      code: 'timestampFormat',
      severity: 'warning',
      message: 'gave no delay, for want of the right timestamp format.',
      mend: 'Set the format that the nodes write (posix, ptp or ntp) under perPacket.namespaces, and their taiOffset.',
    },
  ],
  [
    'fieldsMissing',
    {
      code: 'fieldsMissing',
      severity: 'warning',
      message: 'had an IOAM option without the fields that a delay needs.',
      mend:
        'A trace needs node ids and both timestamp fields (trace type 0xB00000), filled from the first node on. ' +
        'Edge-to-Edge needs both timestamp fields, and Direct Export a sequence number.',
    },
  ],
  [
    'observationTimeMissing',
    {
      code: 'noObservationTime',
      severity: 'warning',
      message: 'gave no delay, for want of a precise time at the exporter.',
      mend: 'Export observationTimeMicroseconds (324) or observationTimeNanoseconds (325) with each packet.',
    },
  ],
  [
    'tlvTypeNotSet',
    {
      code: 'unreadTlv',
      severity: 'warning',
      message: 'gave no delay, but had an SRH TLV of type 124, 125 or 126 that is not read.',
      mend: 'If it is Alternate Marking (RFC 9947), set perPacket.altMark.tlvType to its type.',
    },
  ],
  [
    'postcardsUnmatched',
    {
      code: 'unmatchedPostcards',
      severity: 'warning',
      message: 'gave no delay in the join of postcards.',
      mend: UNMATCHED.alone.mend,
    },
  ],
  [
    'tracesOverflowed',
    {
      code: 'traceOverflow',
      severity: 'info',
      message: 'had a full trace, so the last nodes of the path were not measured.',
      mend: 'Make the encapsulating node leave more room, or ask for fewer fields.',
    },
  ],
];

const MERGED_PLACES =
  'The delays to several captures or observation points are merged into one node, since none names its own. ' +
  'If they are of different nodes, read one at a time.';

/** Why some of one sender's packets gave no delay, or not all of it. */
export function perPacketProblems(count: (counter: PerPacketCounter) => number, stats: DelayStats): Problem[] {
  return PROBLEMS.flatMap(([counter, problem]) => {
    const packets = count(counter);
    if (packets === 0) return [];
    const subject = `${packets.toLocaleString('en-US')} ${packets === 1 ? 'packet' : 'packets'}`;
    const message = `${subject} ${problem.message}`;
    if (counter === 'formatRuledOut') return { ...problem, message: `${message} ${stats.lastRuledOut}` };
    if (counter !== 'postcardsUnmatched') return { ...problem, message };
    const { reason, mend } = UNMATCHED[stats.lastUnmatched];
    return { ...problem, message: `${message} The last ${reason}.`, mend };
  });
}

/** The same problems, counted since the start, as sentences for the command line. */
export function perPacketWarnings(stats: DelayStats): string[] {
  const problems = perPacketProblems((name) => stats.perPacket[name], stats);
  const texts = problems.map(({ message, mend }) => `${message} ${mend}`);
  return stats.hasMergedPlaces ? [...texts, MERGED_PLACES] : texts;
}
