import { MEASURES, type Observation } from '../../ingest/observation';
import { MAX_KEY_WORDS } from '../../keys/parts';
import type { WordTable } from '../../keys/word-table';
import { MIB, SECOND_MS, WORD_BYTES } from '../../model/units';
import type { OutputSink } from '../../store/intake';
import { FINEST_RESOLUTION_MS } from '../../store/tiers';

/** Well below the million rows at which ClickHouse splits an insert, which would then not be atomic. */
export const MAX_BATCH_ROWS = 200_000;
/** The limit on the total size of all rows' keys. */
const MAX_KEY_BYTES = 24 * MIB;
const BUCKET_SECONDS = FINEST_RESOLUTION_MS / SECOND_MS;

export const MEASURE_COUNT = MEASURES.length;
/** A row holds its measures, in the order of `MEASURES`, and two 32-bit words. It fills one CPU cache line. */
export const ROW_CELLS = MEASURE_COUNT + 1;
const ROW_WORDS = 2 * ROW_CELLS;
const SECONDS_WORD = ROW_WORDS - 2;
const KEY_ID_WORD = ROW_WORDS - 1;

/** The observations since the last batch, merged by flow key and bucket. It allocates no object per record. */
export class PendingBuckets implements OutputSink {
  /** Allocated at full size, because the system commits no memory for pages that are never written. */
  readonly cells = new Float64Array(MAX_BATCH_ROWS * ROW_CELLS);
  /** Each row has a copy of its key, since the rings may forget theirs at any time. */
  readonly keyWords = new Int32Array(MAX_KEY_BYTES / WORD_BYTES + MAX_KEY_WORDS);
  readonly keyOffsets = new Int32Array(MAX_BATCH_ROWS);
  rows = 0;
  records = 0;
  private readonly words = new Uint32Array(this.cells.buffer);
  private usedKeyWords = 0;

  get isFull(): boolean {
    return this.rows >= MAX_BATCH_ROWS || this.usedKeyWords * WORD_BYTES >= MAX_KEY_BYTES;
  }

  /** The start of that row's bucket. */
  secondsOf(row: number): number {
    return this.words[row * ROW_WORDS + SECONDS_WORD];
  }

  /** Returns the row plus one. A key that reuses another's id starts with 0, so it cannot find the old key's row. */
  add(keys: WordTable, keyOffset: number, observation: Observation, lastRow: number): number {
    const { cells } = this;
    const seconds = (Math.floor(observation.seconds / BUCKET_SECONDS) * BUCKET_SECONDS) >>> 0;
    let row = lastRow - 1;
    const isOwn = row >= 0 && row < this.rows && this.words[row * ROW_WORDS + KEY_ID_WORD] === keys.idAt(keyOffset);
    if (!isOwn || this.secondsOf(row) !== seconds) row = this.append(keys, keyOffset, seconds);
    const at = row * ROW_CELLS;
    if (observation.min < cells[at]) cells[at] = observation.min;
    if (observation.max > cells[at + 1]) cells[at + 1] = observation.max;
    cells[at + 2] += observation.sum;
    cells[at + 3] += observation.weight;
    cells[at + 4] += observation.packets;
    cells[at + 5] += observation.records;
    cells[at + 6] += observation.clockFaults;
    this.records++;
    return row + 1;
  }

  peek(lastRow: number): number {
    const end = lastRow * ROW_WORDS;
    return lastRow > 0 && lastRow <= this.rows ? this.words[end - ROW_WORDS] ^ this.words[end - 1] : 0;
  }

  clear(): void {
    this.rows = this.records = this.usedKeyWords = 0;
  }

  private append(keys: WordTable, keyOffset: number, seconds: number): number {
    const { cells, words, keyWords, rows: row, usedKeyWords } = this;
    const at = row * ROW_CELLS;
    cells[at] = Infinity;
    cells[at + 1] = -Infinity;
    for (let i = 2; i < MEASURE_COUNT; i++) cells[at + i] = 0;
    words[row * ROW_WORDS + SECONDS_WORD] = seconds;
    words[row * ROW_WORDS + KEY_ID_WORD] = keys.idAt(keyOffset);

    const { data } = keys;
    const length = keys.lengthAt(keyOffset);
    for (let i = 0; i < length; i++) keyWords[usedKeyWords + i] = data[keyOffset + i];
    this.keyOffsets[row] = usedKeyWords;
    this.usedKeyWords += length;
    return this.rows++;
  }
}
