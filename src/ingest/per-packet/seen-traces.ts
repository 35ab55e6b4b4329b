import { mixWord } from '../../keys/word-table';
import { US_PER_SECOND } from './timestamps';
import { MAX_TRACE_ENTRIES, type Trace } from './trace';

/** 16 MiB: about 380,000 reports of four-node traces. */
const LOG_WORDS = 1 << 22;
/** Several captures of one network are read one after the other, so their reports of a packet lie far apart. */
export const FILE_LOG_WORDS = 1 << 25;
const LOG_WORDS_PER_HEAD = 8;
const MAX_AGE_MS = 120_000;
/** Bounds the work where very many packets share their first timestamp. */
const MAX_COMPARED = 256;
export const UNKNOWN_FLOW = 0;

/** A report in the log. `previous` and `first` are distances back: to the last report in its chain, and of its packet. */
const Word = { previous: 0, anchor: 1, flow: 2, point: 3, length: 4, first: 5, ruledOutFor: 6, hashes: 7 } as const;
/** The word `length` of a packet's first report also holds, above these bits, how many of its entries have counted. */
const LENGTH_BITS = 8;
const LENGTH_MASK = (1 << LENGTH_BITS) - 1;

/**
 * Remembers traces, so that a packet counts once at each node however many nodes report it. Two reports are of one
 * packet if one trace continues or equals the other, their flows do not differ, and they are not the same length at the
 * same observation point: a point sees a packet once, so a repeat there is another packet with the same timestamps.
 *
 * Reports lie in a circular log, chained by a hash of their first entry, with a hash of each of their trace's beginnings.
 */
export class SeenTraces {
  private log = new Int32Array(0);
  private heads = new Float64Array(0);
  /** Positions only grow, and wrap when used. Zero is none. */
  private end = 1;
  private oldest = 1;
  private readonly marks: { timeMs: number; end: number }[] = [];
  private readonly hashes = new Int32Array(MAX_TRACE_ENTRIES);

  /** `logWords` is a power of two. */
  constructor(private readonly logWords = LOG_WORDS) {}

  /** Nothing until the first trace comes. */
  get usedBytes(): number {
    return this.log.byteLength + this.heads.byteLength;
  }

  /** Notes a report, and tells how many entries of its trace, from the first on, were reported before. */
  add(trace: Trace, flow: number, point: number): number {
    if (this.log.length === 0) this.allocate();
    const { log, heads, hashes } = this;
    const { length } = trace;
    const size = Word.hashes + length;
    // A report is never split by the wrap.
    const room = this.logWords - this.indexOf(this.end);
    const position = room < size ? this.end + room : this.end;
    this.end = position + size;
    this.oldest = Math.max(this.oldest, this.end - this.logWords);

    const anchor = this.hash(trace);
    const head = heads[anchor & (heads.length - 1)];
    heads[anchor & (heads.length - 1)] = position;
    const at = this.indexOf(position);
    log[at + Word.previous] = head >= this.oldest ? position - head : 0;
    log[at + Word.anchor] = anchor;
    log[at + Word.flow] = flow;
    log[at + Word.point] = point;
    log[at + Word.length] = length;
    log[at + Word.ruledOutFor] = -1;
    for (let i = 0; i < length; i++) log[at + Word.hashes + i] = hashes[i];

    const first = this.findPacket(position);
    log[at + Word.first] = position - first;
    const lengths = this.indexOf(first) + Word.length;
    const counted = log[lengths] >> LENGTH_BITS;
    log[lengths] = (log[lengths] & LENGTH_MASK) | (Math.max(counted, length) << LENGTH_BITS);
    return counted;
  }

  /** Forgets what is too old. To be called about once a second. */
  advance(nowMs: number): void {
    const { marks } = this;
    if (this.end > (marks.at(-1)?.end ?? this.oldest)) marks.push({ timeMs: nowMs, end: this.end });
    while (marks.length > 0 && Math.abs(nowMs - marks[0].timeMs) > MAX_AGE_MS)
      this.oldest = Math.max(this.oldest, marks.shift()?.end ?? 0);
  }

  private allocate(): void {
    this.log = new Int32Array(this.logWords);
    this.heads = new Float64Array(this.logWords / LOG_WORDS_PER_HEAD);
  }

  private indexOf(position: number): number {
    return position & (this.logWords - 1);
  }

  /** Fills `hashes`, and returns the hash by which the trace is found. */
  private hash(trace: Trace): number {
    let hash = trace.namespace;
    for (let i = 0; i < trace.length; i++) {
      const { idHigh, idLow, seconds, fraction, onPathDelayUs } = trace.at(i);
      hash = mixWord(mixWord(mixWord(hash, idHigh), idLow), seconds);
      this.hashes[i] = hash = mixWord(mixWord(hash, fraction), onPathDelayUs);
    }
    // Without a timestamp, the first entry is the same in every packet.
    const origin = trace.at(0);
    if (!origin.hasTimestamp) return mixWord(this.hashes[Math.min(1, trace.length - 1)], trace.length > 1 ? 1 : 0);
    // Packets that follow each other get neighbouring heads, which the processor has in its cache.
    const fraction = origin.fraction >>> 0;
    const aboutMicroseconds = fraction < US_PER_SECOND ? fraction : fraction >>> 10;
    return (mixWord(mixWord(origin.seconds, 1), origin.idLow) + aboutMicroseconds) | 0;
  }

  /** The first report of the oldest packet that the report at `position` can be of; itself if there is none. */
  private findPacket(position: number): number {
    const { log } = this;
    const own = this.indexOf(position);
    let found = position;
    // A packet's first report is its oldest, so the walk has met all its others by then.
    for (let other = position, at = own, steps = 0; steps < MAX_COMPARED; steps++) {
      const previous = log[at + Word.previous];
      other -= previous;
      if (previous === 0 || other < this.oldest) break;
      at = this.indexOf(other);
      const first = other - log[at + Word.first];
      if (log[at + Word.anchor] !== log[own + Word.anchor] || first < this.oldest) continue;
      if (!this.canBeOnePacket(own, at)) log[this.indexOf(first) + Word.ruledOutFor] = own;
      else if (first === other && log[at + Word.ruledOutFor] !== own) found = other;
    }
    return found;
  }

  private canBeOnePacket(a: number, b: number): boolean {
    const { log } = this;
    const lengthA = log[a + Word.length] & LENGTH_MASK;
    const lengthB = log[b + Word.length] & LENGTH_MASK;
    if (lengthA === lengthB && log[a + Word.point] === log[b + Word.point]) return false;
    const flowA = log[a + Word.flow];
    const flowB = log[b + Word.flow];
    if (flowA !== flowB && flowA !== UNKNOWN_FLOW && flowB !== UNKNOWN_FLOW) return false;
    const lastShared = Word.hashes + Math.min(lengthA, lengthB) - 1;
    return log[a + lastShared] === log[b + lastShared];
  }
}
