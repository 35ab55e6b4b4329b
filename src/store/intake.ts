import { Observation } from '../ingest/observation';
import type { ObservationBatch } from '../ingest/observation-batch';
import { addEachKey, EXPIRED, type DelaySet, type ObservationSink } from '../ingest/observation-sink';
import { NOT_FOUND, type WordTable } from '../keys/word-table';
import type { Buckets } from './buckets';
import { Note, ROW_HINTS, OUTPUT_ROWS } from './flow-keys';
import { Member } from './key-sets';
import { prefetchKeys, prefetchRows, prefetchSets, type Peekable } from './prefetch';
import type { Rings } from './rings';
import { FINEST_RESOLUTION_MS, type Slot } from './tiers';

/** With fewer keys than this, they stay in the CPU cache and need no prefetching. */
const CACHED_KEYS = 2000;
const FINEST_SECONDS = FINEST_RESOLUTION_MS / 1000;

export interface Budget {
  readonly hasRoomForSets: boolean;
  keepWithinBudget(): void;
}

/** Receives every observation that the rings do. Each key stores the sink's latest rows, which saves it a lookup. */
export interface OutputSink extends Peekable {
  /** `lastRow` is what an earlier call for that key returned, or 0. */
  add(keys: WordTable, keyOffset: number, observation: Observation, lastRow: number): number;
}

/** Adds observations to the rings. */
export class Intake implements ObservationSink {
  /** Counts observations, so that long work can tell whether the sockets are busy. */
  added = 0;
  output: OutputSink | undefined;
  /** Most records fall in the same slot as the one before. */
  private latestSlot: Slot | null = null;
  private latestSlotNumber = 0;
  /** The notes in which a key remembers its row in that slot, and the output's. */
  private hintNote: number = Note.rowHints;
  private outputNote: number = Note.outputRows;
  private readonly packet = new Observation();

  constructor(
    private readonly rings: Rings,
    private readonly budget: Budget,
  ) {}

  add(key: Int32Array, keyLength: number, observation: Observation, owner: number, hash?: number): number {
    const { seconds } = observation;
    const buckets = this.bucketsAt(seconds);
    if (!buckets) return EXPIRED;
    const { length } = buckets;
    const offset = this.rings.keys.intern(key, 0, keyLength, owner, hash);
    buckets.add(this.rowOf(offset, buckets), observation);
    if (this.output) this.passOn(this.output, offset, observation);
    const gapSeconds = this.rings.keys.noteReport(offset, seconds);
    if (buckets.length > length) this.budget.keepWithinBudget();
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
    if (!this.latestSlot || table.size < CACHED_KEYS) return;
    prefetchKeys(batch, table);
    prefetchRows(batch, table, this.latestSlot.buckets, this.hintNote);
    if (this.output) prefetchRows(batch, table, this.output, this.outputNote);
  }

  /** Call this when the latest slot may have been removed. */
  forgetSlot(): void {
    this.latestSlot = null;
  }

  private addSet(set: DelaySet): number {
    const { keys } = this.rings;
    let offset = keys.sets.find(set);
    if (offset === NOT_FOUND && !this.budget.hasRoomForSets) return addEachKey(this, set);
    const { seconds, delaysUs, size } = set;
    const buckets = this.bucketsAt(seconds);
    if (!buckets) return EXPIRED;
    if (offset === NOT_FOUND) offset = this.learn(set);

    const { packet, output } = this;
    packet.seconds = seconds;
    const { length } = buckets;
    const { data } = keys.sets.table;
    let gapSeconds = keys.sets.notePacket(offset, seconds);
    for (let member = 0, at = offset + set.length; member < size; member++, at += Member.words) {
      if (!buckets.holds(data[at + Member.row], data[at + Member.id])) {
        const keyOffset = keys.table.offsetOf(data[at + Member.id]);
        data[at + Member.row] = this.rowOf(keyOffset, buckets);
        const keyGapSeconds = keys.noteReport(keyOffset, seconds);
        // Other sets may share the key, so use the key's own gap: that is how often its series has a point.
        if (member === 0) gapSeconds = keyGapSeconds;
      }
      packet.setPacket(delaysUs[member]);
      buckets.add(data[at + Member.row], packet);
      if (output) this.passOn(output, keys.table.offsetOf(data[at + Member.id]), packet);
    }
    // Not before the loop has ended, because folding clears the sets.
    if (buckets.length > length) this.budget.keepWithinBudget();
    return gapSeconds;
  }

  private learn(set: DelaySet): number {
    const { keys } = this.rings;
    return keys.sets.add(set, (key, length) => keys.table.idAt(keys.intern(key, 0, length, set.owner)));
  }

  private passOn(output: OutputSink, keyOffset: number, observation: Observation): void {
    const { table } = this.rings.keys;
    const note = table.notesAt(keyOffset) + this.outputNote;
    table.data[note] = output.add(table, keyOffset, observation, table.data[note]);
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
      this.outputNote = Note.outputRows + (slotNumber & (OUTPUT_ROWS - 1));
      this.latestSlot = this.rings.slotFor(slotNumber * FINEST_RESOLUTION_MS, 0) ?? null;
      if (!this.latestSlot) return undefined;
    }
    this.added++;
    return this.latestSlot.buckets;
  }
}
