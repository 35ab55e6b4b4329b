import { readUint16, readWord } from '../../ipfix/bytes';
import { MINUTE_MS } from '../../model/units';
import type { ExporterDelay } from './exporter-delay';
import { EntryLayout, isTimestamp, UNFILLED } from './node-entry';
import type { OptionResult } from './packet-report';
import { NS_PER_US } from './timestamps';

const HEADER_OCTETS = 8;
const FLOW_ID_BIT = 0;
const SEQUENCE_BIT = 1;
const EXTENSION_BITS = 8;
/** Postcards with one sequence number are of one packet within this time. It repeats only after a restart or a wrap. */
const SAME_PACKET_MS = MINUTE_MS;

const layout = new EntryLayout();

const isSet = (flags: number, bit: number): boolean => (flags & (0x80 >> bit)) !== 0;

/** The offset of an extension field. Every set flag, known to us or not, has a field of four octets. */
function octetsBefore(flags: number, bit: number): number {
  let octets = HEADER_OCTETS;
  for (let i = 0; i < bit; i++) if (isSet(flags, i)) octets += 4;
  return octets;
}

// RFC 9326, section 3.2: namespace 2, flags 1, extension flags 1, Trace-Type 3, reserved 1, extensions
/** `mayHaveEntry` is set for raw export, in which the exporter's own node entry may follow the option. */
export function readDirectExport(
  bytes: Uint8Array,
  at: number,
  end: number,
  mayHaveEntry: boolean,
  exporter: ExporterDelay,
): OptionResult {
  const flags = bytes[at + 3];
  const entryAt = at + octetsBefore(flags, EXTENSION_BITS);
  if (entryAt > end) return 'optionsMalformed';
  const { onPathDelayBit, dexTimestamp } = exporter.report.context.rules.perPacket;
  const { entry } = exporter;
  if (mayHaveEntry && entryAt < end) {
    layout.setTraceType(readWord(bytes, at + 4) >>> 8);
    if (entryAt + layout.octets > end) return 'optionsMalformed';
    layout.read(bytes, entryAt, onPathDelayBit, entry);
    if (entry.onPathDelayUs !== UNFILLED) return exporter.store(entry.onPathDelayUs * NS_PER_US);
  }

  const extension = (bit: number | undefined): number | undefined =>
    bit !== undefined && isSet(flags, bit) ? readWord(bytes, at + octetsBefore(flags, bit)) : undefined;
  const namespace = readUint16(bytes, at);
  const seconds = extension(dexTimestamp.secondsBit) ?? UNFILLED;
  const fraction = extension(dexTimestamp.fractionBit) ?? UNFILLED;
  if (isTimestamp(seconds, fraction)) return exporter.storeSince(namespace, seconds, fraction);
  return holdPostcard(namespace, extension(FLOW_ID_BIT), extension(SEQUENCE_BIT), exporter);
}

export function holdPostcard(
  namespace: number,
  flowId: number | undefined,
  sequence: number | undefined,
  exporter: ExporterDelay,
): OptionResult {
  if (sequence === undefined) return 'fieldsMissing';
  const timestamps = exporter.report.openNamespace(namespace);
  if (!exporter.findTime()) return 'observationTimeMissing';
  if (exporter.entry.hasTimestamp && !timestamps.isTrusted()) return 'nothing';
  const traits = exporter.traits();
  const flow = `dex ${namespace} ${flowId === undefined ? `from ${traits.source}` : flowId >>> 0}`;
  // Compressed SRv6 segments change the destination along the path, so it is compared only if there is no flow id.
  return exporter.hold(
    { flow, mark: sequence >>> 0, spanMs: SAME_PACKET_MS, isMarkReused: false },
    flowId === undefined ? traits : { ...traits, destination: '' },
  );
}
