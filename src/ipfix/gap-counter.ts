/** A larger jump forward is taken for a restart of the counter, not for loss. */
const MAX_GAP = 2 ** 24;
/** For this many messages after a gap, a late message still counts as filling it. */
const REORDER_WINDOW = 256;

/** A convention is established once it has predicted this many sequence numbers, and at least as many as it missed. */
const HITS_TO_ESTABLISH = 3;

/** The size of a message that holds records which could not be counted. */
export const UNKNOWN_SIZE = -1;

/**
 * Follows sequence numbers under one convention of what they count. Positions are signed 32-bit integers, so that they
 * wrap around as sequence numbers do.
 */
export class GapCounter {
  /** Messages that began exactly where the one before ended, and those that did not. */
  hits = 0;
  misses = 0;
  /** Never goes back to false. Otherwise heavy loss would discredit the convention, and so go unreported. */
  isEstablished = false;
  received = 0;
  lost = 0;
  restarts = 0;

  private isStarted = false;
  private expected = 0;
  /** False when `expected` is only a lower bound. */
  private isExact = false;
  /** Where the last message ended, if it was out of sequence. If the next starts there, the counter has restarted. */
  private strayEnd: number | undefined = undefined;
  /** The number that was expected before the last restart, in case that restart was only a run of duplicates. */
  private abandoned: number | undefined = undefined;
  // The recent gaps, which late messages may yet fill.
  private gapsStart = 0;
  private fillable = 0;
  private sinceGap = 0;

  /** `includesOwn`: whether the sequence number already counts the message that carries it. */
  constructor(private readonly includesOwn: boolean) {}

  /** Call after a message of unknown size was dropped, so that the next gap is not counted as loss. */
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
