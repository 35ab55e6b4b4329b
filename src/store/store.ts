import { EXPIRED, Observation, type DelaySet, type ObservationSink } from '../delay/observation';
import type { ObservationBatch } from '../delay/observation-batch';
import { NOT_FOUND } from '../delay/word-table';
import { MINUTE_MS } from '../model/units';
import { ageSlots } from './ageing';
import type { Buckets } from './buckets';
import { Note, ROW_HINTS } from './flow-keys';
import { foldOldest } from './folding';
import { Member } from './key-sets';
import { prefetch, prefetchSets } from './prefetch';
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
  /** The note in which a key remembers its row in that slot. */
  private hintNote: number = Note.rowHints;
  private readonly packet = new Observation();

  constructor(tiers: readonly TierSpec[], budgetBytes: number, nowMs: number) {
    // Folding makes new keys before the old ones are swept, so there is room beyond the limit.
    this.rings = new Rings(tiers, budgetBytes * KEYS_SHARE_OF_BUDGET * 1.25);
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

  setBudget(budgetBytes: number): void {
    this.keyLimitBytes = Math.floor(budgetBytes * KEYS_SHARE_OF_BUDGET);
    this.bucketLimitBytes = budgetBytes - this.keyLimitBytes;
    this.keepWithinBudget();
  }

  add(key: Int32Array, keyLength: number, observation: Observation, owner: number, hash?: number): number {
    const { seconds } = observation;
    const buckets = this.bucketsAt(seconds);
    if (!buckets) return EXPIRED;
    const { length } = buckets;
    const offset = this.rings.keys.intern(key, 0, keyLength, owner, hash);
    buckets.add(this.rowOf(offset, buckets), observation);
    const gapSeconds = this.rings.keys.noteReport(offset, seconds);
    if (buckets.length > length) this.keepWithinBudget();
    return gapSeconds;
  }

  addSets(sets: readonly DelaySet[], count: number): void {
    const { keys } = this.rings;
    if (this.latestSlot && keys.table.size >= CACHED_KEYS)
      prefetchSets(sets, count, keys.sets.table, this.latestSlot.buckets);
    for (let i = 0; i < count; i++) sets[i].gapSeconds = this.addSet(sets[i]);
  }

  prefetch(batch: ObservationBatch): void {
    const { table } = this.rings.keys;
    if (this.latestSlot && table.size >= CACHED_KEYS) prefetch(batch, table, this.latestSlot.buckets, this.hintNote);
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

  /** Sets only save time, so they take the room that the keys leave. */
  private get keyAndSetLoad(): number {
    return this.keyLoad + this.rings.keys.sets.table.bytes / this.keyLimitBytes;
  }

  /** Folds on the spot if need be. Whoever adds buckets calls it. */
  keepWithinBudget(): void {
    if (this.keyAndSetLoad > 1) this.rings.keys.sets.clear();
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

  private addSet(set: DelaySet): number {
    const { keys } = this.rings;
    let offset = keys.sets.find(set);
    if (offset === NOT_FOUND && this.keyAndSetLoad >= KEY_MARKS.high) return this.addEachKey(set);
    const { seconds, delaysUs, size } = set;
    const buckets = this.bucketsAt(seconds);
    if (!buckets) return EXPIRED;
    if (offset === NOT_FOUND) offset = this.learn(set);

    const { packet } = this;
    const { length } = buckets;
    const { data } = keys.sets.table;
    for (let member = 0, at = offset + set.length; member < size; member++, at += Member.words) {
      if (!buckets.holds(data[at + Member.row], data[at + Member.id])) {
        const keyOffset = keys.table.offsetOf(data[at + Member.id]);
        data[at + Member.row] = this.rowOf(keyOffset, buckets);
        keys.noteReport(keyOffset, seconds);
      }
      packet.setPacket(delaysUs[member]);
      buckets.add(data[at + Member.row], packet);
    }
    const gapSeconds = keys.sets.notePacket(offset, seconds);
    // Only now, since folding clears the sets.
    if (buckets.length > length) this.keepWithinBudget();
    return gapSeconds;
  }

  private learn(set: DelaySet): number {
    const { keys } = this.rings;
    return keys.sets.add(set, (key, length) => keys.table.idAt(keys.intern(key, 0, length, set.owner)));
  }

  private addEachKey(set: DelaySet): number {
    const { packet } = this;
    let firstGapSeconds = 0;
    packet.seconds = set.seconds;
    set.forEachKey(({ words, length }, member) => {
      packet.setPacket(set.delaysUs[member]);
      const gapSeconds = this.add(words, length, packet, set.owner);
      if (member === 0) firstGapSeconds = gapSeconds;
    });
    return firstGapSeconds;
  }

  /** The key's open bucket in the latest slot, added if need be. */
  private rowOf(keyOffset: number, buckets: Buckets): number {
    const { table } = this.rings.keys;
    const { data } = table;
    const id = table.idAt(keyOffset);
    const hint = table.notesAt(keyOffset) + this.hintNote;
    return buckets.holds(data[hint], id) ? data[hint] : (data[hint] = buckets.append(id));
  }

  /** Makes that time's slot the latest, and counts an observation for it. Undefined if it has expired. */
  private bucketsAt(seconds: number): Buckets | undefined {
    const slotNumber = Math.floor(seconds / FINEST_SECONDS);
    if (slotNumber !== this.latestSlotNumber || !this.latestSlot) {
      this.latestSlotNumber = slotNumber;
      this.hintNote = Note.rowHints + (slotNumber & (ROW_HINTS - 1));
      this.latestSlot = this.rings.slotFor(slotNumber * FINEST_RESOLUTION_MS, 0) ?? null;
      if (!this.latestSlot) return undefined;
    }
    this.added++;
    return this.latestSlot.buckets;
  }
}
