import { readUint16 } from '../ipfix/bytes';
import { IPFIX } from '../ipfix/wire';
import { counted } from '../model/wording';
import type { FileReport, FormatParser } from './format-parser';
import { MessageScanner } from './message-scanner';

export function startsLikeIpfix(head: Buffer): boolean {
  return head.length >= 2 && readUint16(head, 0) === IPFIX;
}

/** Whether a file that does not start like IPFIX has IPFIX messages further on. */
export function holdsIpfix(head: Buffer, isWholeFile: boolean): boolean {
  const scanner = new MessageScanner({ medium: 'file', inSync: false, isExport: false }, () => {});
  scanner.scan(head, isWholeFile);
  return scanner.isExport;
}

/** An IPFIX file (RFC 5655): messages back to back, with no header of its own. */
export class IpfixFileParser implements FormatParser {
  private readonly scanner: MessageScanner;

  constructor(onMessage: (bytes: Uint8Array) => void) {
    this.scanner = new MessageScanner({ medium: 'file', inSync: true, isExport: true }, (bytes, start, end) =>
      onMessage(bytes.subarray(start, end)),
    );
  }

  parse(bytes: Buffer, isLast: boolean): number {
    const count = this.scanner.scan(bytes, isLast);
    if (!isLast || this.scanner.inSync) return count;
    // Octets left over from a search for the next message belong to the damage. They are not a truncated message.
    this.scanner.skippedBytes += bytes.length - count;
    return bytes.length;
  }

  finish(report: FileReport): void {
    const { skippedBytes } = this.scanner;
    if (skippedBytes === 0) return;
    report.warn(`is damaged: skipped ${counted(skippedBytes, 'byte')} outside any IPFIX message, and read the rest.`);
  }
}
