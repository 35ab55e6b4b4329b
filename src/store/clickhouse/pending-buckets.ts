import { MAX_KEY_WORDS } from '../../delay/key-writer';
import type { Observation } from '../../delay/observation';
import type { ObservationBatch } from '../../delay/observation-batch';
import { WordTable } from '../../delay/word-table';
import { MIB, SECOND_MS, WORD_BYTES } from '../../model/units';
import { COLUMNS } from '../block';
import { ROW_HINTS } from '../flow-keys';
import { prefetch } from '../prefetch';
import { FINEST_RESOLUTION_MS } from '../tiers';

/** Well below the million rows at which the server would split an insert, which then would not be all or nothing. */
export const MAX_BATCH_ROWS = 200_000;
/** Of all rows' keys, as they will be sent. */
const MAX_KEY_BYTES = 24 * MIB;
const BUCKET_SECONDS = FINEST_RESOLUTION_MS / SECOND_MS;
const NOTHING = new Uint8Array(0);

export const MEASURE_COUNT = COLUMNS.length;
/** A row is its measures, in the order of `COLUMNS`, and its bucket's start in seconds: one line of the cache. */
export const ROW_CELLS = MEASURE_COUNT + 1;

/** What came since the last batch, merged by flow key and bucket. It makes no object for a record. */
export class PendingBuckets {
  /** As in the rings, a key notes a guess at its row for each of the latest buckets. A wrong one only costs a row. */
  readonly keys = new WordTable(ROW_HINTS, (2 * MAX_KEY_BYTES) / WORD_BYTES + MAX_KEY_WORDS);
  /** Memory that is never written costs nothing. */
  readonly cells = new Float64Array(MAX_BATCH_ROWS * ROW_CELLS);
  readonly keyOffsets = new Int32Array(MAX_BATCH_ROWS);
  rows = 0;
  records = 0;
  private keyWords = 0;
  private latestHint = 0;

  get isFull(): boolean {
    return this.rows >= MAX_BATCH_ROWS || this.keyWords * WORD_BYTES >= MAX_KEY_BYTES;
  }

  add(key: Int32Array, keyLength: number, observation: Observation, hash?: number): void {
    const { keys, cells } = this;
    const bucket = Math.floor(observation.seconds / BUCKET_SECONDS);
    const offset = keys.intern(key, 0, keyLength, hash);
    const hint = keys.notesAt(offset) + (this.latestHint = bucket & (ROW_HINTS - 1));
    let row = keys.data[hint];
    // A note that was never written reads as row 0.
    const isOwn = row < this.rows && (row > 0 || this.keyOffsets[0] === offset);
    if (!isOwn || cells[row * ROW_CELLS + MEASURE_COUNT] !== bucket * BUCKET_SECONDS) {
      keys.data[hint] = row = this.append(offset, bucket * BUCKET_SECONDS);
      this.keyWords += keyLength;
    }
    const at = row * ROW_CELLS;
    if (observation.min < cells[at]) cells[at] = observation.min;
    if (observation.max > cells[at + 1]) cells[at + 1] = observation.max;
    cells[at + 2] += observation.sum;
    cells[at + 3] += observation.weight;
    cells[at + 4] += observation.packets;
    cells[at + 5] += observation.records;
    cells[at + 6] += observation.clockFaults;
    this.records++;
  }

  prefetch(batch: ObservationBatch): void {
    prefetch(batch, this.keys, this, this.latestHint);
  }

  /** Reads both ends of a row, for `prefetch`. */
  peek(row: number): number {
    return row < this.rows ? (this.cells[row * ROW_CELLS + 2] + this.cells[row * ROW_CELLS + MEASURE_COUNT]) | 0 : 0;
  }

  clear(): void {
    this.keys.retain(NOTHING);
    this.rows = this.records = this.keyWords = 0;
  }

  private append(keyOffset: number, seconds: number): number {
    const { cells } = this;
    const at = this.rows * ROW_CELLS;
    cells[at] = Infinity;
    cells[at + 1] = -Infinity;
    for (let i = 2; i < MEASURE_COUNT; i++) cells[at + i] = 0;
    cells[at + MEASURE_COUNT] = seconds;
    this.keyOffsets[this.rows] = keyOffset;
    return this.rows++;
  }
}
