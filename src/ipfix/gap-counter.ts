/** A longer jump ahead is a counter that started anew. */
const MAX_GAP = 2 ** 24;
/** How many messages after a gap one that is behind still counts as filling it. */
const REORDER_WINDOW = 256;

/** A convention is established once it has foretold this many numbers, and no fewer than it missed. */
const HITS_TO_ESTABLISH = 3;

/** The size of a message that holds records which could not be counted. */
export const UNKNOWN_SIZE = -1;

/** Follows sequence numbers on the assumption of one convention. Positions are signed words, which wrap as they do. */
export class GapCounter {
  /** Messages that began exactly where the one before ended, and those that did not. */
  hits = 0;
  misses = 0;
  /** Stays true, or heavy loss would hide itself. */
  isEstablished = false;
  received = 0;
  lost = 0;
  restarts = 0;

  private isStarted = false;
  private expected = 0;
  /** False when `expected` is only a lower bound. */
  private isExact = false;
  /** Where the last message ended, if it was out of line. If the next one starts there, the counter has restarted. */
  private strayEnd: number | undefined = undefined;
  /** What was expected before the last restart, in case that was only a run of duplicates. */
  private abandoned: number | undefined = undefined;
  // The recent gaps, which late messages may yet fill.
  private gapsStart = 0;
  private fillable = 0;
  private sinceGap = 0;

  /** `includesOwn`: the number counts the message that carries it. */
  constructor(private readonly includesOwn: boolean) {}

  /** Forgets how far the counter has come. */
  interrupt(): void {
    this.isExact = false;
  }

  observe(sequence: number, sizeOrUnknown: number): void {
    const isKnown = sizeOrUnknown !== UNKNOWN_SIZE;
    const size = isKnown ? sizeOrUnknown : 0;
    const start = this.includesOwn ? (sequence - size) | 0 : sequence;
    const end = (start + size) | 0;
    const gap = (start - this.expected) | 0;
    const isComparable = this.isExact && (isKnown || !this.includesOwn);
    const { strayEnd } = this;
    this.strayEnd = undefined;
    this.received += size;
    if (this.fillable > 0 && ++this.sinceGap > REORDER_WINDOW) this.fillable = 0;

    if (isComparable && gap !== 0) this.misses++;

    if (gap === 0 || !this.isStarted) {
      if (isComparable && ++this.hits >= Math.max(HITS_TO_ESTABLISH, this.misses)) this.isEstablished = true;
    } else if (start === strayEnd) {
      this.restarts++;
      this.abandoned = this.expected;
      this.fillable = 0;
    } else if (start === this.abandoned) {
      this.restarts--;
      this.abandoned = undefined;
    } else {
      const isFirstEver = start === 0 || (start === 1 && gap !== 1);
      if (isFirstEver || gap < 0 || gap > MAX_GAP) {
        if (isFirstEver || !this.fill(start, gap, isKnown ? size : this.fillable)) this.strayEnd = end;
        return;
      }
      if (isComparable) this.openGap(gap);
    }
    this.isStarted = true;
    this.expected = end;
    this.isExact = isKnown || this.includesOwn;
  }

  private openGap(gap: number): void {
    if (this.fillable === 0) this.gapsStart = this.expected;
    this.fillable += gap;
    this.sinceGap = 0;
    this.lost += gap;
  }

  private fill(start: number, gap: number, size: number): boolean {
    if (gap > 0 || this.fillable === 0 || ((start - this.gapsStart) | 0) < 0) return false;
    const found = Math.min(size, this.fillable);
    this.fillable -= found;
    this.lost -= found;
    return true;
  }
}
