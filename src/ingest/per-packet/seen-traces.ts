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

/**
 * The words of one report in the log. `previous` is the distance back to the previous report in the same hash chain,
 * and `first` the distance back to the first report of the same packet.
 */
const Word = { previous: 0, anchor: 1, flow: 2, point: 3, length: 4, first: 5, ruledOutFor: 6, hashes: 7 } as const;
/** In a packet's first report, the bits of `length` above these hold how many of its entries have been counted. */
const LENGTH_BITS = 8;
const LENGTH_MASK = (1 << LENGTH_BITS) - 1;

/**
 * Remembers traces, so that a packet counts once at each node however many nodes report it. Two reports are of the same
 * packet if one trace equals or extends the other and their flows do not differ. The exception is two traces of the
 * same length from the same observation point: a point sees a packet only once, so the second is another packet with
 * the same timestamps.
 *
 * Reports are kept in a circular log, and chained by a hash of their first entry. Each holds a hash of every prefix of
 * its trace.
 */
export class SeenTraces {
  private log = new Int32Array(0);
  private heads = new Float64Array(0);
  /** Positions only grow, and `indexOf` maps them into the log. Zero means no position. */
  private end = 1;
  private oldest = 1;
  private readonly marks: { timeMs: number; end: number }[] = [];
  private readonly hashes = new Int32Array(MAX_TRACE_ENTRIES);

  /** `logWords` is a power of two. */
  constructor(private readonly logWords = LOG_WORDS) {}

  /** Zero until the first trace comes. */
  get usedBytes(): number {
    return this.log.byteLength + this.heads.byteLength;
  }

  /** Adds a report, and returns how many leading entries of its trace were reported before. */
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
    // Give consecutive packets neighbouring slots in `heads`, which are then likely to be in the processor's cache.
    const fraction = origin.fraction >>> 0;
    const aboutMicroseconds = fraction < US_PER_SECOND ? fraction : fraction >>> 10;
    return (mixWord(mixWord(origin.seconds, 1), origin.idLow) + aboutMicroseconds) | 0;
  }

  /** The first report of the oldest packet that the report at `position` matches, or `position` if it matches none. */
  private findPacket(position: number): number {
    const { log } = this;
    const own = this.indexOf(position);
    let found = position;
    // The walk goes from new to old, so it reaches a packet's first report after all others that could rule it out.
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
