import { MIB, MINUTE_MS, SECOND_MS } from '../model/units';

export interface Segment {
  /** Its position in the stream. Unlike a sequence number, it does not wrap. */
  offset: number;
  /** Its length on the wire, which the snap length may have made longer than `bytes`. */
  length: number;
  bytes: Buffer;
  timeMs: number;
}

export interface OrderedStream {
  /** `bytes` is valid only during the call. */
  write(bytes: Buffer, timeMs: number): void;
  /** Octets are missing here. */
  skip(cause: 'gap' | 'snap length'): void;
}

/** How long to wait for a missing segment (TCP's longest retransmission timeout), and how many later ones to hold. */
const GAP_WAIT = { ms: 2 * MINUTE_MS, segments: 4096 };
/** Without a SYN, the first segment captured need not be the earliest. */
const START_WAIT = { ms: SECOND_MS, segments: 32 };
const MAX_HELD_BYTES = 8 * MIB;
/** Roughly what the objects of a held segment take. */
const SEGMENT_OVERHEAD = 256;

/** Puts the segments of one direction of a TCP connection in order, and drops retransmitted data. */
export class SegmentOrder {
  heldBytes = 0;
  /** The offset of the next octet to deliver; -Infinity until the start is known. */
  next = -Infinity;
  /** Sorted by offset. */
  private held: Segment[] = [];

  constructor(private readonly stream: OrderedStream) {}

  /** A SYN says where the stream starts. */
  startAt(offset: number): void {
    if (this.next !== -Infinity) return;
    this.next = offset;
    this.release();
  }

  add(segment: Segment): void {
    if (segment.offset <= this.next) {
      this.deliver(segment);
      this.release();
      return;
    }
    const place = this.held.findLastIndex((held) => held.offset <= segment.offset) + 1;
    this.held.splice(place, 0, { ...segment, bytes: Buffer.from(segment.bytes) });
    this.heldBytes += segment.bytes.length + SEGMENT_OVERHEAD;
    while (this.held.length > 0 && this.hasWaitedEnough(segment.timeMs)) this.skipGap();
  }

  /** Stops waiting for what is missing. */
  flush(): void {
    while (this.held.length > 0) this.skipGap();
  }

  private hasWaitedEnough(nowMs: number): boolean {
    const { ms, segments } = this.next === -Infinity ? START_WAIT : GAP_WAIT;
    return this.held.length > segments || this.heldBytes > MAX_HELD_BYTES || nowMs - this.held[0].timeMs > ms;
  }

  private skipGap(): void {
    if (this.next !== -Infinity) this.stream.skip('gap');
    this.next = this.held[0].offset;
    this.release();
  }

  private release(): void {
    let count = 0;
    for (; count < this.held.length && this.held[count].offset <= this.next; count++) {
      this.heldBytes -= this.held[count].bytes.length + SEGMENT_OVERHEAD;
      this.deliver(this.held[count]);
    }
    if (count > 0) this.held.splice(0, count);
  }

  private deliver({ offset, length, bytes, timeMs }: Segment): void {
    const repeated = this.next - offset;
    if (repeated >= length) return;
    this.next = offset + length;
    if (repeated < bytes.length) this.stream.write(repeated > 0 ? bytes.subarray(repeated) : bytes, timeMs);
    if (bytes.length < length) this.stream.skip('snap length');
  }
}
