import { addHeldParts, KeyReader, levelOf } from '../keys/flow-key';
import { hasPart, Level, MASK_COUNT, MAX_KEY_WORDS, type PartSet } from '../keys/parts';
import { NOT_FOUND, WordTable } from '../keys/word-table';
import { KeySets } from './key-sets';
import type { StoredKeys } from './reader';

/** A key's records reach the latest few slots in any order, so the key remembers its row in each of them. */
export const ROW_HINTS = 4;
/** The same for the rows of the batch being built for ClickHouse, which covers only a few seconds. */
export const OUTPUT_ROWS = 2;

/** The words stored beside each key, by offset. */
export const Note = {
  rowHints: 0,
  lastSeconds: ROW_HINTS,
  owner: ROW_HINTS + 1,
  foldedId: ROW_HINTS + 2,
  outputRows: ROW_HINTS + 3,
} as const;
const NOTE_WORDS = Note.outputRows + OUTPUT_ROWS;
/** The `lastSeconds` of a key loaded after a restart, so that the downtime is not mistaken for its cadence. */
const REPORTED_SOMETIME = 1;

/** The flow keys that some bucket refers to. */
export class FlowKeys implements StoredKeys {
  readonly table: WordTable;
  readonly sets = new KeySets();
  /** The parts that some key has a value for. */
  private readonly heldParts: PartSet = new Int32Array(MASK_COUNT);
  /** The number of keys that came from records, as opposed to those made by folding. */
  reported = 0;
  private readonly reader = new KeyReader();
  private readonly scratch = new Int32Array(MAX_KEY_WORDS);

  constructor(reservedBytes: number) {
    this.table = new WordTable(NOTE_WORDS, Math.ceil(reservedBytes / 4));
  }

  get idLimit(): number {
    return this.table.idLimit;
  }

  open(id: number, reader: KeyReader): KeyReader {
    return reader.open(this.table.data, this.table.offsetOf(id));
  }

  holds(part: number): boolean {
    return hasPart(this.heldParts, part);
  }

  /** Returns the key's offset in the table. */
  intern(words: Int32Array, start: number, length: number, owner: number, hash?: number): number {
    const { table } = this;
    const offset = table.intern(words, start, length, hash);
    if (table.wasAdded) {
      table.data[table.notesAt(offset) + Note.owner] = owner;
      addHeldParts(words, start, this.heldParts);
    }
    return offset;
  }

  /** Notes a record of the key at that offset. Returns the seconds since its last one, or 0. */
  noteReport(offset: number, seconds: number): number {
    const { data } = this.table;
    const at = this.table.notesAt(offset) + Note.lastSeconds;
    // Stored as a wrapping 32-bit number, which a difference survives.
    const lastSeconds = data[at];
    const hasNoTime = lastSeconds >>> 0 <= REPORTED_SOMETIME;
    const gapSeconds = hasNoTime ? 0 : (seconds - lastSeconds) | 0;
    if (lastSeconds === 0) this.reported++;
    if (hasNoTime || gapSeconds > 0) data[at] = seconds || REPORTED_SOMETIME;
    return gapSeconds > 0 ? gapSeconds : 0;
  }

  /** Marks the key at that offset as one that came from records before a restart. */
  markReported(offset: number): void {
    const { table } = this;
    const at = table.notesAt(offset) + Note.lastSeconds;
    if (table.data[at] !== 0) return;
    table.data[at] = REPORTED_SOMETIME;
    this.reported++;
  }

  levelOf(id: number): number {
    return levelOf(this.table.data, this.table.offsetOf(id));
  }

  ownerOf(id: number): number {
    return this.noteOf(id, Note.owner);
  }

  /** The id of the key with its finest level of detail folded away. Not for a key at the level of the node. */
  fold(id: number): number {
    const { table } = this;
    const remembered = this.noteOf(id, Note.foldedId) - 1;
    if (remembered >= 0) return remembered;
    const length = this.open(id, this.reader).fold(this.levelOf(id), this.scratch);
    const folded = table.idAt(this.intern(this.scratch, 0, length, this.ownerOf(id)));
    table.data[table.notesAt(table.offsetOf(id)) + Note.foldedId] = folded + 1;
    return folded;
  }

  /** The id of the key without addresses and ports. */
  pathOf(id: number): number {
    return this.levelOf(id) === Level.flow ? this.fold(id) : id;
  }

  /** Forgets the keys whose `isUsed[id]` is zero. */
  retain(isUsed: Uint8Array): void {
    const { table } = this;
    table.retain(isUsed);
    this.sets.clear();
    this.heldParts.fill(0);
    this.reported = 0;
    for (let id = 0; id < table.idLimit; id++) {
      const offset = table.offsetOf(id);
      if (offset === NOT_FOUND) continue;
      const notes = table.notesAt(offset);
      addHeldParts(table.data, offset, this.heldParts);
      if (table.data[notes + Note.lastSeconds] !== 0) this.reported++;
      const folded = table.data[notes + Note.foldedId];
      if (folded > 0 && !isUsed[folded - 1]) table.data[notes + Note.foldedId] = 0;
    }
  }

  private noteOf(id: number, note: number): number {
    const { table } = this;
    return table.data[table.notesAt(table.offsetOf(id)) + note];
  }
}
