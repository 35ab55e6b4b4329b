import type { DelaySet } from '../delay/observation';
import { NOT_FOUND, withRoom, WordTable } from '../delay/word-table';
import { WORD_BYTES } from '../model/units';

/** Remembers where the keys of each `DelaySet` lie in the table of flow keys, so that they need not be made again. */
export class KeySets {
  /** A set notes where its keys start in `keyOffsets`. */
  table = new WordTable(1);
  keyOffsets: Int32Array = new Int32Array(0);
  private used = 0;

  get bytes(): number {
    return this.table.bytes + this.used * WORD_BYTES;
  }

  /** Where the set's keys start in `keyOffsets`, or -1. */
  find({ words, length, hash }: DelaySet): number {
    const offset = this.table.find(words, 0, length, hash);
    return offset === NOT_FOUND ? -1 : this.startAt(offset);
  }

  startAt(offset: number): number {
    return this.table.data[this.table.notesAt(offset)];
  }

  /** Like `find`, for a new set. Unless it `isKept`, the next one takes its place. */
  add(set: DelaySet, offsetOf: (key: Int32Array, length: number) => number, isKept: boolean): number {
    const { table, used: start } = this;
    const keyOffsets = (this.keyOffsets = withRoom(this.keyOffsets, start + set.size));
    set.forEachKey(({ words, length }, member) => (keyOffsets[start + member] = offsetOf(words, length)));
    if (!isKept) return start;
    const offset = table.intern(set.words, 0, set.length, set.hash);
    table.data[table.notesAt(offset)] = start;
    this.used += set.size;
    return start;
  }

  clear(): void {
    if (this.used === 0) return;
    this.table = new WordTable(1);
    this.keyOffsets = new Int32Array(0);
    this.used = 0;
  }
}
