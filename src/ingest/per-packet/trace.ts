import { readUint16, readWord } from '../../ipfix/bytes';
import { EntryLayout, NodeEntry } from './node-entry';

/** As many as a hop limit allows. An IPv6 option has room for 61. */
export const MAX_TRACE_ENTRIES = 255;

const HEADER_OCTETS = 8;
const OVERFLOW = 0x0400;
const REMAINING_LENGTH = 0x7f;

/** The entries of one IOAM trace. It is filled again for each packet. */
export class Trace {
  namespace = 0;
  length = 0;
  hasOverflowed = false;
  /** Newest first, as on the wire. */
  private readonly entries = Array.from({ length: MAX_TRACE_ENTRIES }, () => new NodeEntry());
  private readonly layout = new EntryLayout();

  /** In the order of the path: entry 0 is the first that was written. */
  at(position: number): NodeEntry {
    return this.entries[this.length - 1 - position];
  }

  begin(namespace: number): void {
    this.namespace = namespace;
    this.length = 0;
    this.hasOverflowed = false;
  }

  /** Adds an entry for the node before those added so far, for the caller to fill. Undefined if the trace is full. */
  addOlder(): NodeEntry | undefined {
    return this.length < MAX_TRACE_ENTRIES ? this.entries[this.length++] : undefined;
  }

  // namespace 2, [NodeLen 5 bits, flags 4, RemainingLen 7] 2, Trace-Type 3, reserved 1, unused room, entries
  /** Returns false unless whole entries fill the data. Otherwise the last entry might not be the first node's. */
  parse(bytes: Uint8Array, at: number, end: number, isPreallocated: boolean, onPathDelayBit?: number): boolean {
    if (at + HEADER_OCTETS > end) return false;
    const { layout } = this;
    const sizes = readUint16(bytes, at + 2);
    this.begin(readUint16(bytes, at));
    this.hasOverflowed = (sizes & OVERFLOW) !== 0;
    layout.setTraceType(readWord(bytes, at + 4) >>> 8);
    const { octets, hasSnapshot } = layout;
    if ((sizes >> 11) * 4 !== octets || (octets === 0 && !hasSnapshot)) return false;

    at += HEADER_OCTETS + (isPreallocated ? (sizes & REMAINING_LENGTH) * 4 : 0);
    while (at < end) {
      const entry = this.addOlder();
      if (!entry || at + octets + (hasSnapshot ? 4 : 0) > end) return false;
      layout.read(bytes, at, onPathDelayBit, entry);
      at += octets;
      // A snapshot: length in words 1, schema 3, data.
      if (hasSnapshot) at += 4 + 4 * bytes[at];
    }
    return at === end;
  }
}
