import type { DelaySet } from '../delay/observation';
import { BATCH_SIZE, type ObservationBatch } from '../delay/observation-batch';
import { NOT_FOUND, type WordTable } from '../delay/word-table';
import type { Buckets } from './buckets';
import { Member } from './key-sets';

const CACHE_LINE_WORDS = 16;

const found = new Int32Array(BATCH_SIZE);
/** Takes what was read, or the compiler would leave the reads out. */
const sink = new Int32Array(1);

/**
 * Adding an observation misses the cache three times in a row: on the index, on the key and on its bucket. This reads
 * those places for a whole batch, one kind after the other, so that the misses overlap. It changes nothing, and a wrong
 * guess only wastes a read. `hintNote` is the note that holds a key's row in `buckets`.
 */
export function prefetch(
  batch: ObservationBatch,
  table: WordTable,
  buckets: Pick<Buckets, 'peek'>,
  hintNote: number,
): void {
  const { length, hashes, keyLengths } = batch;
  const { data } = table;
  let read = 0;
  for (let i = 0; i < length; i++) read ^= table.peekIndex(hashes[i]);
  for (let i = 0; i < length; i++) found[i] = table.guess(hashes[i]);
  for (let i = 0; i < length; i++) {
    const offset = found[i];
    if (offset === NOT_FOUND) continue;
    read ^= data[Math.min(offset + keyLengths[i], data.length) - 1] ^ data[offset];
    found[i] = data[table.notesAt(offset) + hintNote];
  }
  for (let i = 0; i < length; i++) read ^= buckets.peek(found[i]);
  sink[0] = read;
}

/** The same for sets. The buckets of one were mostly added together, so the two ends and the middle stand for all. */
export function prefetchSets(sets: readonly DelaySet[], count: number, table: WordTable, buckets: Buckets): void {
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
