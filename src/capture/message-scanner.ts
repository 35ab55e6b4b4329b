import { readUint16 } from '../ipfix/bytes';
import { IPFIX, IPFIX_HEADER_LENGTH } from '../ipfix/wire';
import { IPFIX_OPENING_LENGTH, isIpfixShaped } from './export-shape';

const VERSION_SIZE = 2;
const VERSION_AND_LENGTH_SIZE = 4;

export interface ScannerOptions {
  /**
   * A read from a file can end anywhere, so the scanner waits for the next header to confirm a message's end. A TCP
   * segment usually ends with a message, and the next may be long in coming, so in a stream it does not wait.
   */
  medium: 'file' | 'stream';
  /** The first octet is known to start a message. */
  inSync: boolean;
  /** The octets are known to be IPFIX, so even a damaged first message is delivered. */
  isExport: boolean;
}

/**
 * Splits a run of IPFIX messages. After damage or a gap it resynchronises as RFC 5655 suggests, by searching for a
 * header whose length leads to another header. A damaged message is delivered too, so that the decoder counts it.
 */
export class MessageScanner {
  isExport: boolean;
  inSync: boolean;
  skippedBytes = 0;
  /** How many unread octets the next `scan` needs to get any further. */
  wantedBytes = 0;
  private readonly lookahead: number;
  /** If the last search ran out of octets, the offset up to which it needs them. Otherwise 0. */
  private undecidedUntil = 0;

  constructor(
    options: ScannerOptions,
    private readonly onMessage: (bytes: Buffer, start: number, end: number) => void,
  ) {
    this.isExport = options.isExport;
    this.inSync = options.inSync;
    this.lookahead = options.medium === 'file' ? IPFIX_OPENING_LENGTH : 0;
  }

  /** Returns how many octets it has consumed. With `isLast`, the remaining octets are a truncated message. */
  scan(bytes: Buffer, isLast: boolean): number {
    let at = 0;
    this.undecidedUntil = 0;
    while (this.undecidedUntil === 0 && at + VERSION_AND_LENGTH_SIZE <= bytes.length) {
      at = this.inSync ? this.takeMessage(bytes, at, isLast) : this.skipToMessage(bytes, at, isLast);
    }
    this.wantedBytes = Math.max(this.undecidedUntil - at, VERSION_AND_LENGTH_SIZE);
    return at;
  }

  private takeMessage(bytes: Buffer, at: number, isLast: boolean): number {
    const isShaped = isIpfixShaped(bytes, at, bytes.length);
    if (!isShaped && (!this.isExport || readUint16(bytes, at) !== IPFIX)) {
      this.inSync = false;
      return at;
    }
    let end = at + Math.max(readUint16(bytes, at + 2), IPFIX_HEADER_LENGTH);
    if (!isLast && end + this.lookahead > bytes.length) {
      this.undecidedUntil = end + this.lookahead;
      return at;
    }
    if (!isShaped || !this.isSureBoundary(bytes, end)) {
      // A truncated message's length reaches into the next message, whose octets must not be read as its records.
      const next = this.search(bytes, at + 1, end, isLast);
      if (this.undecidedUntil > 0) return at;
      if (next > bytes.length) {
        this.undecidedUntil = end;
        return at;
      }
      end = next;
    }
    this.isExport = true;
    this.inSync = this.isBoundary(bytes, end);
    this.onMessage(bytes, at, end);
    return end;
  }

  private skipToMessage(bytes: Buffer, at: number, isLast: boolean): number {
    const limit = bytes.length - VERSION_AND_LENGTH_SIZE + 1;
    const next = this.search(bytes, at, limit, isLast);
    this.skippedBytes += next - at;
    this.inSync = next < limit && this.undecidedUntil === 0;
    return next;
  }

  /** The first place in `[from, limit)` where a message starts or, with more octets, may start; else `limit`. */
  private search(bytes: Buffer, from: number, limit: number, isLast: boolean): number {
    for (let at = from; ; at++) {
      at = bytes.indexOf(IPFIX, at + 1) - 1;
      if (at < 0 || at >= limit || at + VERSION_AND_LENGTH_SIZE > bytes.length) return limit;
      const end = at + readUint16(bytes, at + 2);
      // A header without any set is too weak evidence of a message.
      if (end <= at + IPFIX_HEADER_LENGTH || !isIpfixShaped(bytes, at, bytes.length)) continue;
      if (!isLast && end + this.lookahead > bytes.length) {
        this.undecidedUntil = end + this.lookahead;
        return at;
      }
      if (this.isBoundary(bytes, end)) return at;
    }
  }

  /** The two octets of the version also occur in records, so this also requires a plausible length and first set. */
  private isSureBoundary(bytes: Buffer, at: number): boolean {
    if (at + VERSION_AND_LENGTH_SIZE > bytes.length) return at === bytes.length;
    return isIpfixShaped(bytes, at, Math.min(at + IPFIX_OPENING_LENGTH, bytes.length));
  }

  /** Whether the octets end at `at`, or go on with what can be a message. */
  private isBoundary(bytes: Buffer, at: number): boolean {
    if (at + VERSION_SIZE <= bytes.length) return readUint16(bytes, at) === IPFIX;
    return at === bytes.length || bytes[at] === 0;
  }
}
