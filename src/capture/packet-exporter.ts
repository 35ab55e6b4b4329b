import { encodeMessage, encodeTemplateSet, field } from '../ipfix/encoder';
import { VARIABLE_LENGTH } from '../ipfix/layout';
import { FIRST_TEMPLATE_ID, LONG_LENGTH_MARK, NTP_TO_UNIX_SECONDS, SET_HEADER_LENGTH } from '../ipfix/wire';
import { SECOND_MS } from '../model/units';
import type { PacketHeaders } from '../packet/headers';
import { TelemetryOptions } from '../packet/telemetry-options';
import type { CapturedMessage } from './captured-message';
import type { Frame } from './frame';

/** observationTimeMicroseconds, observationPointId, ipHeaderPacketSection. */
const FIELDS = [field(324, 8), field(138, 4), field(313, VARIABLE_LENGTH)];
const FIXED_OCTETS = 8 + 4 + 3;
/** Every message has the template, so that a collector can start at any time. */
const OPENING = encodeMessage({ exportSeconds: 0 }, [encodeTemplateSet({ id: FIRST_TEMPLATE_ID, fields: FIELDS })]);
const FIRST_RECORD_AT = OPENING.length + SET_HEADER_LENGTH;
/** Fits a 1500-octet link under IPv6 and UDP. */
export const USUAL_MESSAGE_OCTETS = 1400;
/** Room for four extension headers of the maximum length. */
const MAX_SECTION_OCTETS = 8192;
const PORTS_OCTETS = 4;
/** The session name of all messages that are made from captured packets. */
export const PACKETS_SESSION = 'packets';

/**
 * Does for a capture what a sampling router does: each packet with IOAM or Alternate Marking becomes an IPFIX record
 * with its headers and its capture time. The rest of ingest therefore needs no special code for captured packets.
 */
export class PacketExporter {
  /** The observationPointId. Each file gets its own, since each may have been captured at a different place. */
  point = 0;
  private readonly options = new TelemetryOptions();
  private readonly message = Buffer.alloc(FIRST_RECORD_AT + FIXED_OCTETS + MAX_SECTION_OCTETS);
  private end = FIRST_RECORD_AT;
  private records = 0;
  private sequence = 0;
  private timeMs = NaN;

  constructor(private readonly onMessage: (message: CapturedMessage) => void) {
    this.message.set(OPENING);
    this.message.writeUInt16BE(FIRST_TEMPLATE_ID, OPENING.length);
  }

  add({ bytes, end: capturedEnd, timeMs }: Frame, headers: PacketHeaders): void {
    const { options, message } = this;
    options.clear();
    options.addPacket(bytes, headers, capturedEnd);
    if (options.isEmpty && !options.areTlvsCut) return;

    const { outer, inner } = headers;
    const last = inner.at >= 0 ? inner : outer;
    // The payload is left out, since it may be private and is not needed.
    const headersEnd = last.payloadAt >= 0 ? last.payloadAt + PORTS_OCTETS : last.fragmentAt;
    const end = Math.min(headersEnd < 0 ? capturedEnd : headersEnd, capturedEnd, outer.at + MAX_SECTION_OCTETS);
    const length = end - outer.at;
    if (this.end + FIXED_OCTETS + length > USUAL_MESSAGE_OCTETS || secondOf(timeMs) !== secondOf(this.timeMs))
      this.flush();

    writeNtpTime(message, this.end, timeMs);
    let at = message.writeUInt32BE(this.point, this.end + 8);
    at = message.writeUInt16BE(length, message.writeUInt8(LONG_LENGTH_MARK, at));
    this.end = at + bytes.copy(message, at, outer.at, end);
    this.records++;
    this.timeMs = timeMs;
  }

  flush(): void {
    const { message, end, timeMs } = this;
    if (this.records === 0) return;
    message.writeUInt16BE(end, 2);
    message.writeUInt32BE(secondOf(timeMs), 4);
    message.writeUInt32BE(this.sequence, 8);
    message.writeUInt16BE(end - OPENING.length, OPENING.length + 2);
    this.sequence = (this.sequence + this.records) >>> 0;
    this.records = 0;
    this.end = FIRST_RECORD_AT;
    this.onMessage({
      bytes: message.subarray(0, end),
      sender: null,
      session: PACKETS_SESSION,
      transport: 'file',
      timeMs,
    });
  }
}

const secondOf = (timeMs: number): number => Math.floor(timeMs / SECOND_MS) >>> 0;

/** Writes an NTP timestamp, or zero if `timeMs` is NaN. */
export function writeNtpTime(into: Buffer, at: number, timeMs: number): void {
  const microseconds = Math.round(timeMs * 1000);
  const seconds = Math.floor(microseconds / 1e6);
  into.writeUInt32BE((seconds + NTP_TO_UNIX_SECONDS) >>> 0, at);
  into.writeUInt32BE(Math.ceil(((microseconds - seconds * 1e6) / 1e6) * 2 ** 32) >>> 0, at + 4);
}
