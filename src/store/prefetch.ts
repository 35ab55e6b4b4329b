import type { DelaySet } from '../delay/observation';
import { BATCH_SIZE, type ObservationBatch } from '../delay/observation-batch';
import { NOT_FOUND, type WordTable } from '../delay/word-table';
import type { Buckets } from './buckets';
import type { FlowKeys } from './flow-keys';

const CACHE_LINE_WORDS = 16;

const found = new Int32Array(BATCH_SIZE);
/** Takes what was read, or the compiler would leave the reads out. */
const sink = new Float64Array(1);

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
  let sum = read;
  for (let i = 0; i < length; i++) sum += buckets.peek(found[i]);
  sink[0] = sum;
}

/** The same for sets. Their keys were mostly added together, and so were their buckets, so the two ends stand for all. */
export function prefetchSets(
  sets: readonly DelaySet[],
  count: number,
  keys: FlowKeys,
  buckets: Buckets,
  hintNote: number,
): void {
  const { table, keyOffsets } = keys.sets;
  const { data } = table;
  const keyData = keys.table.data;
  let read = 0;
  for (let i = 0; i < count; i++) read ^= table.peekIndex(sets[i].hash);
  for (let i = 0; i < count; i++) found[i] = table.guess(sets[i].hash);
  for (let i = 0; i < count; i++) {
    const offset = found[i];
    const end = offset === NOT_FOUND ? 0 : Math.min(offset + sets[i].length, data.length);
    for (let at = end - 1; at >= offset; at -= CACHE_LINE_WORDS) read ^= data[at];
    found[i] = offset === NOT_FOUND ? -1 : keys.sets.startAt(offset);
  }
  for (let i = 0; i < count; i++) if (found[i] >= 0) read ^= keyOffsets[found[i]];
  for (let i = 0; i < count; i++) {
    const end = found[i] < 0 ? 0 : Math.min(found[i] + sets[i].size, keyOffsets.length);
    for (let at = Math.max(0, found[i]); at < end; at++)
      if (keyOffsets[at] !== NOT_FOUND) read ^= keyData[keys.table.notesAt(keyOffsets[at]) + hintNote];
  }
  let sum = read;
  for (let i = 0; i < count; i++) {
    if (found[i] < 0) continue;
    const row = keyData[keys.table.notesAt(keyOffsets[found[i]]) + hintNote];
    const { size } = sets[i];
    sum += buckets.peek(row) + buckets.peek(row + (size >> 1)) + buckets.peek(row + size - 1);
  }
  sink[0] = sum;
}
