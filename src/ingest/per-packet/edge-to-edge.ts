import { readUint16, readWord } from '../../ipfix/bytes';
import type { ExporterDelay } from './exporter-delay';
import { isTimestamp } from './node-entry';
import type { OptionResult } from './packet-report';

const LONG_SEQUENCE = 0x8000;
const SHORT_SEQUENCE = 0x4000;
const TIMESTAMP = 0x3000;

// RFC 9197, section 4.6: namespace 2, E2E-Type 2, then as flagged: sequence number 8 or 4, seconds 4, fraction 4
export function readEdgeToEdge(bytes: Uint8Array, at: number, end: number, exporter: ExporterDelay): OptionResult {
  if (at + 4 > end) return 'optionsMalformed';
  const type = readUint16(bytes, at + 2);
  if ((type & TIMESTAMP) !== TIMESTAMP) return 'fieldsMissing';
  const stampAt = at + 4 + (type & LONG_SEQUENCE ? 8 : 0) + (type & SHORT_SEQUENCE ? 4 : 0);
  if (stampAt + 8 > end || (type & LONG_SEQUENCE && type & SHORT_SEQUENCE)) return 'optionsMalformed';
  const seconds = readWord(bytes, stampAt);
  const fraction = readWord(bytes, stampAt + 4);
  return isTimestamp(seconds, fraction)
    ? exporter.storeSince(readUint16(bytes, at), seconds, fraction)
    : 'fieldsMissing';
}
