import type { DelaySet } from '../ingest/observation-sink';
import { WordTable } from '../keys/word-table';

/** The words stored for each key of a set: its id, and a hint of its row in the latest slot. `words` is their count. */
export const enum Member {
  id,
  row,
  words,
}
const LAST_SECONDS = 0;

/**
 * Remembers the keys of each `DelaySet`, so that they need not be made and looked up again. A set's members follow its
 * own words in `table.data`. It must be cleared when any flow key is forgotten.
 */
export class KeySets {
  table = new WordTable(1);

  /** The set's offset in the table, or `NOT_FOUND`. */
  find({ words, length, hash }: DelaySet): number {
    return this.table.find(words, 0, length, hash);
  }

  /** Adds a new set, and returns its offset. */
  add(set: DelaySet, idOf: (key: Int32Array, length: number) => number): number {
    const { table } = this;
    const offset = table.intern(set.words, 0, set.length, set.hash);
    table.extendLast(set.size * Member.words);
    set.forEachKey(({ words, length }, member) => {
      table.data[offset + set.length + member * Member.words + Member.id] = idOf(words, length);
    });
    return offset;
  }

  /** Notes a packet of the set at that offset. Returns the seconds since its last one, or 0. */
  notePacket(offset: number, seconds: number): number {
    const { data } = this.table;
    const at = this.table.notesAt(offset) + LAST_SECONDS;
    const gapSeconds = data[at] === 0 ? 0 : (seconds - data[at]) | 0;
    if (gapSeconds < 0) return 0;
    data[at] = seconds;
    return gapSeconds;
  }

  clear(): void {
    if (this.table.size > 0) this.table = new WordTable(1);
  }
}
