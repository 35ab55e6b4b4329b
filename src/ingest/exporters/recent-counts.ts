import { MINUTE_MS, SECOND_MS } from '../../model/units';

/** What the status and the health metrics mean by "recently". */
export const RECENT_MS = 5 * MINUTE_MS;
const SLOT_MS = 30 * SECOND_MS;

const slotOf = (ms: number): number => Math.floor(ms / SLOT_MS);

/** Turns counters that run since the start into their growth over the recent past. */
export class RecentCounts<Name extends string> {
  private readonly names: Name[];
  /** Only slots in which something changed, oldest first. */
  private slots: { index: number; growth: number[] }[] = [];
  private sampledMs: number;

  constructor(
    private totals: Record<Name, number>,
    private readonly startedMs: number,
  ) {
    this.names = Object.keys(totals) as Name[];
    this.sampledMs = startedMs;
  }

  /**
   * Adds the counters' growth since the last call. It keeps `totals`, so pass a new object each time, with the same
   * keys in the same order.
   */
  sample(totals: Record<Name, number>, nowMs: number): void {
    const index = slotOf(nowMs);
    const oldest = slotOf(nowMs - RECENT_MS);
    // A slot lies in the future if the system clock was set back.
    const isKept = (slot: { index: number }): boolean => slot.index >= oldest && slot.index <= index;
    if (!this.slots.every(isKept)) this.slots = this.slots.filter(isKept);
    // Access by position is several times faster than by name, and this runs for every exporter every second.
    const before = Object.values<number>(this.totals);
    for (const [i, total] of Object.values<number>(totals).entries()) {
      if (total === before[i]) continue;
      if (this.slots.at(-1)?.index !== index) this.slots.push({ index, growth: this.names.map(() => 0) });
      this.slots[this.slots.length - 1].growth[i] += total - before[i];
    }
    this.totals = totals;
    this.sampledMs = nowMs;
  }

  /** The growth over the recent past. It is never negative, although a loss counter falls when a late message comes. */
  count(name: Name): number {
    const i = this.names.indexOf(name);
    const total = this.slots.reduce((sum, slot) => sum + slot.growth[i], 0);
    return Math.max(0, total);
  }

  perSecond(name: Name): number {
    const fromMs = Math.max(this.startedMs, slotOf(this.sampledMs - RECENT_MS) * SLOT_MS);
    return this.count(name) / Math.max(1, (this.sampledMs - fromMs) / SECOND_MS);
  }

  /** `lost` as a share of `lost` and `received` together. */
  percentLost(lost: Name, received: Name): number {
    return this.count(lost) === 0 ? 0 : (100 * this.count(lost)) / (this.count(lost) + this.count(received));
  }
}
