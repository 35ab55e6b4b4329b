import { BATCH_SIZE, type ObservationBatch } from '../ingest/observation-batch';
import type { DelaySet } from '../ingest/observation-sink';
import { NOT_FOUND, type WordTable } from '../keys/word-table';
import { Member } from './key-sets';

const CACHE_LINE_WORDS = 16;

const found = new Int32Array(BATCH_SIZE);
/** Stores the values that were read, so that the compiler cannot optimise the reads away. */
const sink = new Int32Array(1);

export interface Peekable {
  /** Reads the memory that adding to `row` would write, to bring it into the cache. `row` may be stale. */
  peek(row: number): number;
}

/**
 * Adding an observation causes three cache misses in a row: on the index, the key and its bucket. These functions read
 * each of those for a whole batch, so that the misses overlap. They change nothing, and a wrong guess only wastes a
 * read.
 */
export function prefetchKeys({ length, hashes, keyLengths }: ObservationBatch, table: WordTable): void {
  const { data } = table;
  let read = 0;
  for (let i = 0; i < length; i++) read ^= table.peekIndex(hashes[i]);
  for (let i = 0; i < length; i++) found[i] = table.guess(hashes[i]);
  for (let i = 0; i < length; i++) {
    const offset = found[i];
    if (offset === NOT_FOUND) continue;
    read ^= data[table.notesAt(offset)] ^ data[offset] ^ data[Math.min(offset + keyLengths[i], data.length) - 1];
  }
  sink[0] = read;
}

/** After `prefetchKeys`. `rowNote` is the note that holds a key's row in `rows`. */
export function prefetchRows({ length }: ObservationBatch, table: WordTable, rows: Peekable, rowNote: number): void {
  const { data } = table;
  let read = 0;
  for (let i = 0; i < length; i++)
    if (found[i] !== NOT_FOUND) read ^= rows.peek(data[table.notesAt(found[i]) + rowNote]);
  sink[0] = read;
}

/** Prefetches for sets. A set's buckets are mostly adjacent, so it reads only the first, middle and last. */
export function prefetchSets(sets: readonly DelaySet[], count: number, table: WordTable, buckets: Peekable): void {
  const { data } = table;
  let read = 0;
  for (let i = 0; i < count; i++) read ^= table.peekIndex(sets[i].hash);
  for (let i = 0; i < count; i++) {
    const offset = table.guess(sets[i].hash);
    const end = offset + sets[i].length + sets[i].size * Member.words;
    found[i] = offset === NOT_FOUND || end > data.length ? NOT_FOUND : offset + sets[i].length;
    if (found[i] === NOT_FOUND) continue;
    for (let at = table.notesAt(offset); at < end; at += CACHE_LINE_WORDS) read ^= data[at];
    read ^= data[end - 1];
  }
  for (let i = 0; i < count; i++) {
    if (found[i] === NOT_FOUND) continue;
    const row = data[found[i] + Member.row];
    const { size } = sets[i];
    read ^= buckets.peek(row) ^ buckets.peek(row + (size >> 1)) ^ buckets.peek(row + size - 1);
  }
  sink[0] = read;
}
