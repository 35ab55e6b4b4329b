import { EXPIRED, type Observation, type ObservationSink } from '../delay/observation';
import type { ObservationBatch } from '../delay/observation-batch';
import { MINUTE_MS } from '../model/units';
import { ageSlots } from './ageing';
import { Note, REPORTED_SOMETIME, ROW_HINTS } from './flow-keys';
import { foldOldest } from './folding';
import { prefetch } from './prefetch';
import { Rings } from './rings';
import { summarise } from './summaries';
import { FINEST_RESOLUTION_MS, type Slot, type TierSpec } from './tiers';
import { finish, type Work } from './work';

const KEYS_SHARE_OF_BUDGET = 0.25;
/** Upkeep starts folding at `high`, and stops at `low`. At 1, ingest stops to do it on the spot. */
const BUCKET_MARKS = { low: 0.85, high: 0.93 };
const KEY_MARKS = { low: 0.7, high: 0.9 };
/** A flood refills what paced folding frees, and queries wait meanwhile. */
const MAX_PACED_ROUNDS = 3;
const SWEEP_INTERVAL_MS = 5 * MINUTE_MS;
/** So few keys stay in the processor's cache by themselves. */
const CACHED_KEYS = 2000;
const FINEST_SECONDS = FINEST_RESOLUTION_MS / 1000;

/** The rings within their memory budget. */
export class Store implements ObservationSink {
  readonly rings: Rings;
  /** Counts observations, so that long work can tell whether the sockets are busy. */
  added = 0;
  /** Changes when buckets were moved without waiting for paused work, which must then start again. */
  generation = 0;
  private bucketLimitBytes = 0;
  private keyLimitBytes = 0;
  private sweptAtMs = -Infinity;
  /** Most records fall in the same slot as the one before. */
  private latestSlot: Slot | null = null;
  private latestSlotNumber = 0;

  constructor(tiers: readonly TierSpec[], budgetBytes: number, nowMs: number) {
    // Folding makes new keys before the old ones are swept, so there is room beyond the limit.
    this.rings = new Rings(tiers, budgetBytes * KEYS_SHARE_OF_BUDGET * 1.25);
    this.setBudget(budgetBytes);
    this.advance(nowMs);
  }

  get usedBytes(): number {
    return this.rings.pool.usedBytes + this.rings.keys.table.bytes;
  }

  get budgetBytes(): number {
    return this.bucketLimitBytes + this.keyLimitBytes;
  }

  setBudget(budgetBytes: number): void {
    this.keyLimitBytes = Math.floor(budgetBytes * KEYS_SHARE_OF_BUDGET);
    this.bucketLimitBytes = budgetBytes - this.keyLimitBytes;
    this.keepWithinBudget();
  }

  add(key: Int32Array, keyLength: number, observation: Observation, owner: number, hash?: number): number {
    const { seconds } = observation;
    const slotNumber = Math.floor(seconds / FINEST_SECONDS);
    const slot = (slotNumber === this.latestSlotNumber && this.latestSlot) || this.findSlot(slotNumber);
    if (!slot) return EXPIRED;
    this.added++;

    const { keys } = this.rings;
    const { table } = keys;
    const offset = keys.intern(key, 0, keyLength, owner, hash);
    const { data } = table;
    const id = table.idAt(offset);
    const notes = table.notesAt(offset);

    // Stored as a wrapping 32-bit number, which a difference survives.
    const lastSeconds = data[notes + Note.lastSeconds];
    const hasNoTime = lastSeconds >>> 0 <= REPORTED_SOMETIME;
    const gapSeconds = hasNoTime ? 0 : (seconds - lastSeconds) | 0;
    if (lastSeconds === 0) keys.reported++;
    if (hasNoTime || gapSeconds > 0) data[notes + Note.lastSeconds] = seconds || REPORTED_SOMETIME;

    const { buckets } = slot;
    const hint = notes + Note.rowHints + (slotNumber & (ROW_HINTS - 1));
    const isNew = !buckets.holds(data[hint], id);
    if (isNew) data[hint] = buckets.append(id);
    buckets.add(data[hint], observation);
    if (isNew) this.keepWithinBudget();
    return gapSeconds > 0 ? gapSeconds : 0;
  }

  prefetch(batch: ObservationBatch): void {
    const { table } = this.rings.keys;
    if (!this.latestSlot || table.size < CACHED_KEYS) return;
    prefetch(batch, table, this.latestSlot.buckets, Note.rowHints + (this.latestSlotNumber & (ROW_HINTS - 1)));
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
    if (rings.hasLooseKeys && Math.abs(nowMs - this.sweptAtMs) >= SWEEP_INTERVAL_MS) {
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

  /** Folds on the spot if need be. Whoever adds buckets calls it. */
  keepWithinBudget(): void {
    if (this.bucketLoad <= 1 && this.keyLoad <= 1) return;
    this.generation++;
    finish(this.reclaim(Infinity));
    this.latestSlot = null;
  }

  private *reclaim(maxRounds: number): Work {
    const { rings } = this;
    let rounds = 0;
    const areKeysScarce = this.keyLoad > KEY_MARKS.high;
    const areBucketsScarce = this.bucketLoad > BUCKET_MARKS.high;
    if (areKeysScarce && rings.hasLooseKeys) rings.sweepKeys();
    // Each round asks for a little more than is needed, so that the rounds do not creep up on the mark.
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
      this.latestSlot = null;
      yield;
    }
    this.latestSlot = null;
  }

  private advance(nowMs: number): void {
    this.rings.tiers.forEach((tier, i, tiers) => tier.advance(nowMs, tiers[i + 1]));
  }

  private findSlot(slotNumber: number): Slot | null {
    const timeMs = slotNumber * FINEST_RESOLUTION_MS;
    this.latestSlotNumber = slotNumber;
    return (this.latestSlot = this.rings.slotFor(timeMs, 0) ?? null);
  }
}
