import { isAllZero, readUint16, readUint32, readWord } from './bytes';
import { MalformedError } from './malformed';
import type { MessageInfo } from './records';
import { IPFIX, IPFIX_HEADER_LENGTH, NETFLOW_9, NETFLOW_9_HEADER_LENGTH, type Version } from './wire';

/**
 * The header of the current message. One object is reused for all messages.
 *
 *     IPFIX       version 2 | length 2 | export time 4 | sequence 4 | observation domain 4
 *     NetFlow v9  version 2 | count 2 | uptime 4 | export time 4 | sequence 4 | source id 4
 */
export class MessageHeader implements MessageInfo {
  version: Version = IPFIX;
  domain = 0;
  exportSeconds = 0;
  uptimeMs = NaN;
  arrivalMs = NaN;
  /** As a signed word, so that differences wrap as the counter does. */
  sequence = 0;
  setsStart = 0;
  end = 0;

  /** Throws a MalformedError unless a whole message starts at `at`. */
  read(bytes: Uint8Array, at: number, arrivalMs: number): void {
    const available = bytes.length - at;
    const version = available < 2 ? IPFIX : readUint16(bytes, at);
    if (version !== IPFIX && version !== NETFLOW_9) {
      throw new MalformedError('version', `The version number ${version} is that of no flow export protocol.`);
    }
    this.version = version;
    this.arrivalMs = arrivalMs;
    this.setsStart = at + (version === IPFIX ? IPFIX_HEADER_LENGTH : NETFLOW_9_HEADER_LENGTH);
    if (this.setsStart > bytes.length) {
      throw new MalformedError('messageLength', `A message of ${available} octets is shorter than a header.`);
    }
    // Both headers end in the same three words.
    this.exportSeconds = readUint32(bytes, this.setsStart - 12);
    this.sequence = readWord(bytes, this.setsStart - 8);
    this.domain = readUint32(bytes, this.setsStart - 4);
    this.uptimeMs = version === IPFIX ? NaN : readUint32(bytes, at + 4);
    // Exporters disagree on what NetFlow v9's count field counts, so the message is taken to end with the datagram.
    this.end = version === IPFIX ? at + readUint16(bytes, at + 2) : bytes.length;
    if (this.end < this.setsStart || !isBoundary(bytes, this.end)) {
      const lengths = `${this.end - at} octets, but ${available} came`;
      throw new MalformedError('messageLength', `The header gives the message's length as ${lengths}.`);
    }
  }

  copy(): MessageInfo {
    const { version, domain, exportSeconds, uptimeMs, arrivalMs } = this;
    return { version, domain, exportSeconds, uptimeMs, arrivalMs };
  }
}

/** Only padding or another IPFIX message may follow a message in its datagram. */
function isBoundary(bytes: Uint8Array, at: number): boolean {
  if (at > bytes.length) return false;
  return (
    isAllZero(bytes, at, bytes.length) || (at + IPFIX_HEADER_LENGTH <= bytes.length && readUint16(bytes, at) === IPFIX)
  );
}
