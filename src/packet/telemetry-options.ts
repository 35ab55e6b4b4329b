import type { IpHeader, PacketHeaders } from './headers';
import { IPV6_ADDRESS_SIZE, SRH_FIXED_SIZE } from './numbers';

/** The first four are IOAM Option-Types. An SRH TLV's kind is its own type. */
export const OptionKind = { preallocatedTrace: 0, incrementalTrace: 1, edgeToEdge: 3, directExport: 4, altMark: 0x12 };

const PAD1 = 0;
/** The two IPv6 option types of RFC 9486. Each IOAM Option-Type belongs in one, but implementations mix them up. */
const IOAM_CHANGING = 0x31;
const IOAM_FIXED = 0x11;
const PROOF_OF_TRANSIT = 2;
/** The experimental types, among which RFC 9947 lets the operator choose. */
const FIRST_ALT_MARK_TLV = 124;
const LAST_ALT_MARK_TLV = 126;
const MAX_OPTIONS = 8;
/**
 * This many zeros after an option can only be an exporter's padding: an extension header's own padding is shorter, and
 * the next header does not start with so many zeros.
 */
const MIN_PADDING_ZEROS = 8;

export function isIoamOption(type: number): boolean {
  return type === IOAM_CHANGING || type === IOAM_FIXED;
}

export function isAltMarkTlv(type: number): boolean {
  return type >= FIRST_ALT_MARK_TLV && type <= LAST_ALT_MARK_TLV;
}

/** The IOAM and Alternate Marking options of one packet. It is reusable, allocates nothing and never throws. */
export class TelemetryOptions {
  count = 0;
  /** Whether the octets ended inside a further option. The end of a trace holds its first nodes, so these are lost. */
  isCut = false;
  /** Whether the octets ended before the last TLV of an SRH, and no Alternate Marking TLV had been found. */
  areTlvsCut = false;
  /** Whether an option has an impossible length, such as one that runs past its extension header. */
  isMalformed = false;
  readonly kinds = new Int32Array(MAX_OPTIONS);
  /** Where each option's data starts: after the IOAM Option-Type, or for other options after the length. */
  readonly starts = new Int32Array(MAX_OPTIONS);
  readonly ends = new Int32Array(MAX_OPTIONS);

  clear(): void {
    this.count = 0;
    this.isCut = this.areTlvsCut = this.isMalformed = false;
  }

  get isEmpty(): boolean {
    return this.count === 0 && !this.isCut && !this.isMalformed;
  }

  /** The position of the first option of that kind, or -1. */
  indexOf(kind: number): number {
    for (let i = 0; i < this.count; i++) if (this.kinds[i] === kind) return i;
    return -1;
  }

  isTrace(index: number): boolean {
    return this.kinds[index] <= OptionKind.incrementalTrace;
  }

  add(kind: number, start: number, end: number): void {
    if (this.count === MAX_OPTIONS) return;
    this.kinds[this.count] = kind;
    this.starts[this.count] = start;
    this.ends[this.count++] = end;
  }

  /**
   * Treats the last option as truncated if zeros run from inside it to `end`. They are then the exporter's padding,
   * which starts where the packet was cut off.
   */
  dropIfPadded(bytes: Uint8Array, end: number): void {
    const optionEnd = this.count === 0 ? end : this.ends[this.count - 1];
    if (end - optionEnd < MIN_PADDING_ZEROS) return;
    for (let at = optionEnd - 1; at < end; at++) if (bytes[at] !== 0) return;
    this.count--;
    this.isCut = true;
  }

  /** Adds the options of the outer header, or of the inner one if the outer has none. Returns the header it used. */
  addPacket(bytes: Uint8Array, { outer, inner }: PacketHeaders, end: number): IpHeader {
    this.addHeader(bytes, outer, end);
    if (!this.isEmpty || inner.at < 0) return outer;
    this.addHeader(bytes, inner, end);
    return inner;
  }

  addHeader(bytes: Uint8Array, header: IpHeader, givenEnd: number): void {
    const end = Math.min(givenEnd, header.end);
    for (let i = 0; i < header.optionsHeaderCount; i++) {
      const at = header.optionsHeadersAt[i];
      this.walk(bytes, at + 2, headerEnd(bytes, at), end, false);
    }
    if (header.segmentRoutingAt >= 0) this.addSegmentRoutingHeader(bytes, header.segmentRoutingAt, end);
  }

  // next header 1, length 1, routing type 1, segments left 1, last entry 1, flags 1, tag 2, segments, TLVs
  addSegmentRoutingHeader(bytes: Uint8Array, at: number, end: number): void {
    if (at + SRH_FIXED_SIZE > end) return;
    const tlvsAt = at + SRH_FIXED_SIZE + (bytes[at + 4] + 1) * IPV6_ADDRESS_SIZE;
    const tlvsEnd = headerEnd(bytes, at);
    if (tlvsAt >= tlvsEnd) return;
    const { count } = this;
    this.walk(bytes, tlvsAt, tlvsEnd, end, true);
    if (tlvsEnd > end && this.count === count) this.areTlvsCut = true;
  }

  // option type 1, data length 1, reserved 1, IOAM Option-Type 1, data
  addIoamOption(bytes: Uint8Array, at: number, end: number): void {
    const optionEnd = at + 2 + bytes[at + 1];
    if (at + 4 > end) this.isCut = true;
    else if (optionEnd < at + 4 || !isIoamOption(bytes[at])) this.isMalformed = true;
    else if (bytes[at + 3] > OptionKind.directExport || bytes[at + 3] === PROOF_OF_TRANSIT) return;
    else if (optionEnd > end) this.isCut = true;
    else this.add(bytes[at + 3], at + 4, optionEnd);
  }

  // Options and TLVs alike: type 1, data length 1, data.
  private walk(bytes: Uint8Array, at: number, listEnd: number, end: number, areTlvs: boolean): void {
    while (at + 2 <= listEnd && at + 2 <= end) {
      const type = bytes[at];
      const next = type === PAD1 ? at + 1 : at + 2 + bytes[at + 1];
      const isIoam = !areTlvs && isIoamOption(type);
      const isAltMark = areTlvs ? isAltMarkTlv(type) : type === OptionKind.altMark;
      if (isIoam || isAltMark) {
        if (next > listEnd) this.isMalformed = true;
        else if (isIoam) this.addIoamOption(bytes, at, end);
        else if (next > end) this.isCut = true;
        else this.add(type, at + 2, next);
      }
      at = next;
    }
  }
}

function headerEnd(bytes: Uint8Array, at: number): number {
  return at + (bytes[at + 1] + 1) * 8;
}
