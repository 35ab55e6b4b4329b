import { DAY_MS, HOUR_MS, MINUTE_MS } from '../model/units';
import type { BlockPool } from './block';
import { Buckets } from './buckets';

export interface TierSpec {
  /** A multiple of the tier before it. */
  resolutionMs: number;
  keepMs: number;
}

export const FINEST_RESOLUTION_MS = 10_000;
/** So that a dashboard of exactly the last hour, or day, stays within one tier. */
const SLACK_MS = 5 * MINUTE_MS;

export const LIVE_TIERS: readonly TierSpec[] = [
  { resolutionMs: FINEST_RESOLUTION_MS, keepMs: HOUR_MS + SLACK_MS },
  { resolutionMs: MINUTE_MS, keepMs: DAY_MS + SLACK_MS },
  { resolutionMs: 15 * MINUTE_MS, keepMs: 30 * DAY_MS + SLACK_MS },
];

/** Data read from capture files never ages or expires. */
export const FILE_TIERS: readonly TierSpec[] = [{ resolutionMs: FINEST_RESOLUTION_MS, keepMs: Infinity }];

/** The merged summaries of the slots in one period of the next tier. It is dropped when any of them is dropped. */
export class Rollup {
  constructor(
    readonly slots: readonly Slot[],
    readonly buckets: Buckets,
  ) {}

  release(): void {
    this.buckets.release();
    for (const slot of this.slots) slot.rollup = null;
  }
}

/** The buckets of all keys that reported in one interval of time. */
export class Slot {
  buckets: Buckets;
  /** The frozen buckets merged by path, if that gives far fewer rows. It saves dashboards from scanning every flow. */
  summary: Buckets | null = null;
  rollup: Rollup | null = null;
  /** The number of buckets at the last attempt to summarise. */
  lengthWhenSummarised = 0;
  readonly endMs: number;

  constructor(
    readonly startMs: number,
    readonly resolutionMs: number,
    pool: BlockPool,
  ) {
    this.endMs = startMs + resolutionMs;
    this.buckets = new Buckets(pool);
  }

  dropSummary(): void {
    this.rollup?.release();
    this.summary?.release();
    this.summary = null;
    this.buckets.frozen = this.lengthWhenSummarised = 0;
  }

  release(): void {
    this.dropSummary();
    this.buckets.release();
  }
}

/** The slots of one resolution. Only slots that hold something exist. */
export class Tier {
  readonly resolutionMs: number;
  readonly slots = new Map<number, Slot>();
  /** Anything earlier belongs to the next tier, or has expired. */
  horizonMs = -Infinity;

  constructor(
    private readonly spec: TierSpec,
    private readonly pool: BlockPool,
  ) {
    this.resolutionMs = spec.resolutionMs;
  }

  slotAt(timeMs: number): Slot {
    const number = Math.floor(timeMs / this.resolutionMs);
    let slot = this.slots.get(number);
    if (!slot) this.slots.set(number, (slot = new Slot(number * this.resolutionMs, this.resolutionMs, this.pool)));
    return slot;
  }

  /** Oldest first. Both times are multiples of the resolution. */
  between(fromMs: number, toMs: number): Slot[] {
    const found: Slot[] = [];
    for (let timeMs = fromMs; timeMs < toMs; timeMs += this.resolutionMs) {
      const slot = this.slots.get(timeMs / this.resolutionMs);
      if (slot) found.push(slot);
    }
    return found;
  }

  /** The horizon moves in whole slots of the next tier, so that each of those is filled in one go. */
  advance(nowMs: number, next: Tier | undefined): void {
    const { resolutionMs } = next ?? this;
    this.horizonMs = Math.floor((nowMs - this.spec.keepMs) / resolutionMs) * resolutionMs;
  }

  remove(slot: Slot): void {
    slot.release();
    this.slots.delete(slot.startMs / this.resolutionMs);
  }
}
