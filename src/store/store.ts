import { MINUTE_MS } from '../model/units';
import { ageSlots } from './ageing';
import { foldOldest } from './folding';
import { Intake, type Budget } from './intake';
import { Rings } from './rings';
import { summarise } from './summaries';
import type { TierSpec } from './tiers';
import { finish, type Work } from './work';

const KEYS_SHARE_OF_BUDGET = 0.25;
/**
 * Shares of the limit. Upkeep starts folding at `high` and stops at `low`. Above 1, ingest blocks and folds at once.
 */
const BUCKET_MARKS = { low: 0.85, high: 0.93 };
const KEY_MARKS = { low: 0.7, high: 0.9 };
/** Limits upkeep's rounds of folding, because a flood refills what they free, and queries wait meanwhile. */
const MAX_PACED_ROUNDS = 3;
const SWEEP_INTERVAL_MS = 5 * MINUTE_MS;

/** Keeps the rings within their memory budget. */
export class Store implements Budget {
  readonly rings: Rings;
  readonly intake: Intake;
  /** Incremented when buckets are moved while other work is paused. That work must then restart. */
  generation = 0;
  private bucketLimitBytes = 0;
  private keyLimitBytes = 0;
  private sweptAtMs = -Infinity;

  constructor(tiers: readonly TierSpec[], budgetBytes: number, nowMs: number) {
    // Folding makes new keys before the old ones are swept, so there is room beyond the limit.
    this.rings = new Rings(tiers, budgetBytes * KEYS_SHARE_OF_BUDGET * 1.25);
    this.intake = new Intake(this.rings, this);
    this.setBudget(budgetBytes);
    this.advance(nowMs);
  }

  get usedBytes(): number {
    const { pool, keys } = this.rings;
    return pool.usedBytes + keys.table.bytes + keys.sets.table.bytes;
  }

  get budgetBytes(): number {
    return this.bucketLimitBytes + this.keyLimitBytes;
  }

  get hasRoomForSets(): boolean {
    return this.keyAndSetLoad < KEY_MARKS.high;
  }

  setBudget(budgetBytes: number): void {
    this.keyLimitBytes = Math.floor(budgetBytes * KEYS_SHARE_OF_BUDGET);
    this.bucketLimitBytes = budgetBytes - this.keyLimitBytes;
    this.keepWithinBudget();
  }

  /** Ages, folds and summarises. It must not overlap a query, or itself. */
  *upkeep(nowMs: number): Work {
    const { rings } = this;
    this.advance(nowMs);
    yield* this.forgettingLatestSlot(ageSlots(rings));
    if (this.bucketLoad > BUCKET_MARKS.high || this.keyLoad > KEY_MARKS.high) {
      yield* this.forgettingLatestSlot(this.reclaim(MAX_PACED_ROUNDS));
    }
    yield* summarise(rings, nowMs);
    if (rings.hasUnusedKeys && Math.abs(nowMs - this.sweptAtMs) >= SWEEP_INTERVAL_MS) {
      this.sweptAtMs = nowMs;
      rings.sweepKeys();
    }
    rings.pool.trim(this.bucketLimitBytes);
  }

  private get bucketLoad(): number {
    return this.rings.pool.usedBytes / this.bucketLimitBytes;
  }

  private get keyLoad(): number {
    return this.rings.keys.table.bytes / this.keyLimitBytes;
  }

  /** Sets are only a cache, so they may use whatever room the keys leave. */
  private get keyAndSetLoad(): number {
    return this.keyLoad + this.rings.keys.sets.table.bytes / this.keyLimitBytes;
  }

  /** Folds at once if the store is over budget. Call it after adding buckets. */
  keepWithinBudget(): void {
    if (this.keyAndSetLoad > 1) this.rings.keys.sets.clear();
    if (this.bucketLoad <= 1 && this.keyLoad <= 1) return;
    this.generation++;
    finish(this.reclaim(Infinity));
    this.intake.forgetSlot();
  }

  private *reclaim(maxRounds: number): Work {
    const { rings } = this;
    let rounds = 0;
    const areKeysScarce = this.keyLoad > KEY_MARKS.high;
    const areBucketsScarce = this.bucketLoad > BUCKET_MARKS.high;
    if (areKeysScarce && rings.hasUnusedKeys) rings.sweepKeys();
    // Each round frees a little more than is needed, or the rounds would approach the low mark without reaching it.
    while (areBucketsScarce && this.bucketLoad > BUCKET_MARKS.low && rounds++ < maxRounds) {
      yield* foldOldest(rings, 'buckets', 1.02 - BUCKET_MARKS.low / this.bucketLoad);
      if (this.keyLoad > KEY_MARKS.high) rings.sweepKeys();
    }
    while (this.keyLoad > (areKeysScarce ? KEY_MARKS.low : KEY_MARKS.high) && rounds++ < maxRounds) {
      yield* foldOldest(rings, 'keys', 1.02 - KEY_MARKS.low / this.keyLoad);
      rings.sweepKeys();
    }
  }

  /** Any step of the work may remove the slot that ingest is about to use. */
  private *forgettingLatestSlot(work: Work): Work {
    while (!work.next().done) {
      this.intake.forgetSlot();
      yield;
    }
    this.intake.forgetSlot();
  }

  private advance(nowMs: number): void {
    this.rings.tiers.forEach((tier, i, tiers) => tier.advance(nowMs, tiers[i + 1]));
  }
}
