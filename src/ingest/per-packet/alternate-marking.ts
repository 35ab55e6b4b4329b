import { readUint16, readUint32, readWord } from '../../ipfix/bytes';
import type { ExporterDelay } from './exporter-delay';
import type { OptionResult } from './packet-report';
import { isAboutOffset, NS_PER_SECOND } from './timestamps';

const FLOW_ID_SHIFT = 12;
const COLOUR = 0x800;
const DELAY_MARK = 0x400;
const NEXT_HEADER = 0xf;
const EXTENSION_FOLLOWS = 9;
const LATER_FRAGMENT = 0x400;
const HAS_TIMESTAMP = 0x8000;

// RFC 9343, section 3.1: [FlowMonID 20 bits, L 1, D 1, reserved 10] 4
export function readAltMarkOption(bytes: Uint8Array, at: number, end: number, exporter: ExporterDelay): OptionResult {
  return at + 4 > end ? 'optionsMalformed' : holdIfMarked(readWord(bytes, at), 0, exporter);
}

// RFC 9947, section 3: reserved 2, [FlowMonID 20 bits, L 1, D 1, reserved 6, NH 4] 4, and if NH is 9:
// [FlowMonID Ext 20 bits, M 1, F 1, W 1, R 1, Len 4, reserved 4] 4, MetaInfo 2, if flagged: seconds 2, nanoseconds 4
export function readAltMarkTlv(bytes: Uint8Array, at: number, end: number, exporter: ExporterDelay): OptionResult {
  if (at + 6 > end) return 'optionsMalformed';
  const marks = readWord(bytes, at + 2);
  if ((marks & NEXT_HEADER) !== EXTENSION_FOLLOWS) return holdIfMarked(marks, 0, exporter);
  if (at + 12 > end) return 'optionsMalformed';
  const extension = readWord(bytes, at + 6);
  if (extension & LATER_FRAGMENT) return 'nothing';
  if (readUint16(bytes, at + 10) & HAS_TIMESTAMP) {
    if (at + 18 > end) return 'optionsMalformed';
    const seconds = readUint16(bytes, at + 12);
    const nanoseconds = readUint32(bytes, at + 14);
    if (seconds + nanoseconds > 0) return storeSince(seconds, nanoseconds, exporter);
  }
  return holdIfMarked(marks, extension >>> FLOW_ID_SHIFT, exporter);
}

function storeSince(shortSeconds: number, nanoseconds: number, exporter: ExporterDelay): OptionResult {
  if (nanoseconds >= NS_PER_SECOND) return 'optionsMalformed';
  if (!exporter.findTime()) return 'observationTimeMissing';
  const { time, report } = exporter;
  const { taiOffset } = report.context.rules.perPacket.altMark;
  // The difference as a signed 16-bit number, which survives the wrap every 18 hours.
  const seconds = ((time.seconds + taiOffset - shortSeconds) << 16) >> 16;
  const delayNs = seconds * NS_PER_SECOND + time.nanoseconds - nanoseconds;
  if (!isAboutOffset(delayNs, taiOffset)) return exporter.store(delayNs);
  report.stats.perPacket.formatRuledOut++;
  report.stats.lastRuledOut = "Alternate Marking's seconds are UTC, so perPacket.altMark.taiOffset must be 0.";
  return 'nothing';
}

/** One packet in each period has the delay mark, and the colour changes with the period. */
function holdIfMarked(marks: number, flowIdExtension: number, exporter: ExporterDelay): OptionResult {
  if ((marks & DELAY_MARK) === 0) return 'nothing';
  if (!exporter.findTime()) return 'observationTimeMissing';
  return exporter.hold(
    {
      flow: `altmark ${marks >>> FLOW_ID_SHIFT} ${flowIdExtension}`,
      mark: marks & COLOUR,
      spanMs: exporter.report.context.rules.perPacket.altMark.period,
      isMarkReused: true,
    },
    exporter.traits(),
  );
}
