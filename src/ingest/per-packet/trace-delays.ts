import { UNFILLED, type NodeEntry } from './node-entry';
import type { PacketReport, OptionResult } from './packet-report';
import { Instant, NS_PER_US } from './timestamps';
import { MAX_TRACE_ENTRIES, type Trace } from './trace';

// One packet is read at a time, so every sender shares these.
const origin = new Instant();
const arrival = new Instant();
const delaysNs = new Float64Array(MAX_TRACE_ENTRIES);

/**
 * The delay at each node of the packet's traces that were already read, or NaN where it is unknown. A node that is in
 * several traces counts once, and a trace that starts at such a node continues from that node's delay.
 */
export type EarlierNodes = Map<bigint, number> | undefined;

export const nodeIdOf = ({ idHigh, idLow }: NodeEntry): bigint => (BigInt(idHigh) << 32n) | BigInt(idLow >>> 0);

/** Stores the delay at each node of a trace, and on each hop between them. */
export function storeTrace(trace: Trace, report: PacketReport, earlier?: EarlierNodes): OptionResult {
  if (trace.length === 0) return 'fieldsMissing';
  const isTrusted = findDelays(trace, report, earlier);
  if (!isTrusted) delaysNs.fill(NaN);
  const result = isTrusted ? storeDelays(trace, report, earlier) : 'nothing';
  if (earlier) noteNodes(trace, earlier);
  return result;
}

function storeDelays(trace: Trace, report: PacketReport, earlier: EarlierNodes): OptionResult {
  let last = trace.length - 1;
  while (last >= 0 && !isMeasured(trace, last)) last--;
  if (last < 0) return 'fieldsMissing';

  const { rules, writer, traces } = report.context;
  const counted = traces.add(trace, report.flow, report.point);
  const path = writer.nextPath;
  path.begin(report.key, rules.omitted, last + 1, report);
  for (let i = 0; i <= last; i++) {
    if (!isMeasured(trace, i)) continue;
    const node = trace.at(i);
    path.pass(node, delaysNs[i], i >= counted && !(earlier && hasDelay(node, earlier)));
  }
  writer.addPath(path);
  return counted > last ? 'tracesRepeated' : 'packetsMeasured';
}

function noteNodes(trace: Trace, earlier: Map<bigint, number>): void {
  for (let i = 0; i < trace.length; i++) {
    const node = trace.at(i);
    // A first node without a delay is not recorded: another trace may start there, independently of this one.
    const isRecorded = isMeasured(trace, i) || (node.hasId && i > 0);
    if (isRecorded && !hasDelay(node, earlier)) earlier.set(nodeIdOf(node), delaysNs[i]);
  }
}

function hasDelay(node: NodeEntry, earlier: Map<bigint, number>): boolean {
  return !Number.isNaN(earlier.get(nodeIdOf(node)) ?? NaN);
}

function isMeasured(trace: Trace, position: number): boolean {
  return trace.at(position).hasId && !Number.isNaN(delaysNs[position]);
}

/** Fills `delaysNs`, with NaN where an entry gives no delay. False if the timestamps do not fit their format. */
function findDelays(trace: Trace, report: PacketReport, earlier: EarlierNodes): boolean {
  const first = trace.at(0);
  const ownNs = first.onPathDelayUs === UNFILLED ? 0 : first.onPathDelayUs * NS_PER_US;
  const firstNs = earlier?.get(nodeIdOf(first)) ?? ownNs;
  const timestamps = report.openNamespace(trace.namespace);
  let usesTimestamps = false;
  if (first.hasTimestamp) timestamps.read(first.seconds, first.fraction, origin);
  for (let i = 0; i < trace.length; i++) {
    const entry = trace.at(i);
    if (entry.onPathDelayUs !== UNFILLED) {
      delaysNs[i] = firstNs - ownNs + entry.onPathDelayUs * NS_PER_US;
    } else if (first.hasTimestamp && entry.hasTimestamp) {
      timestamps.read(entry.seconds, entry.fraction, arrival);
      delaysNs[i] = firstNs + arrival.nanosecondsSince(origin);
      usesTimestamps = true;
    } else {
      delaysNs[i] = NaN;
    }
  }
  return !usesTimestamps || timestamps.isTrusted();
}
