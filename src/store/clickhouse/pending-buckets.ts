import { MAX_KEY_WORDS } from '../../delay/key-writer';
import type { Observation } from '../../delay/observation';
import { WordTable } from '../../delay/word-table';
import { MIB, SECOND_MS } from '../../model/units';
import { COLUMNS } from '../block';
import { FINEST_RESOLUTION_MS } from '../tiers';

/** Well below the million rows at which the server would split an insert, which then would not be all or nothing. */
export const MAX_BATCH_ROWS = 200_000;
const MAX_KEY_BYTES = 24 * MIB;
const BUCKET_SECONDS = FINEST_RESOLUTION_MS / SECOND_MS;
const NOTHING = new Uint8Array(0);

export const MEASURE_COUNT = COLUMNS.length;

/** What came since the last batch, merged by flow key and bucket. It makes no object for a record. */
export class PendingBuckets {
  /** Each string is a flow key followed by its bucket's start, in seconds. Its id is its row. */
  readonly keys = new WordTable();
  /** Row after row, in the order of `COLUMNS`. Memory that is never written costs nothing. */
  readonly measures = new Float64Array(MAX_BATCH_ROWS * MEASURE_COUNT);
  records = 0;
  private readonly draft = new Int32Array(MAX_KEY_WORDS + 1);

  get isFull(): boolean {
    return this.keys.size >= MAX_BATCH_ROWS || this.keys.bytes >= MAX_KEY_BYTES;
  }

  add(key: Int32Array, keyLength: number, observation: Observation): void {
    const { keys, measures, draft } = this;
    for (let i = 0; i < keyLength; i++) draft[i] = key[i];
    draft[keyLength] = observation.seconds - (observation.seconds % BUCKET_SECONDS);
    const at = keys.idAt(keys.intern(draft, 0, keyLength + 1)) * MEASURE_COUNT;
    if (keys.wasAdded) {
      measures[at] = Infinity;
      measures[at + 1] = -Infinity;
      for (let i = 2; i < MEASURE_COUNT; i++) measures[at + i] = 0;
    }
    if (observation.min < measures[at]) measures[at] = observation.min;
    if (observation.max > measures[at + 1]) measures[at + 1] = observation.max;
    measures[at + 2] += observation.sum;
    measures[at + 3] += observation.weight;
    measures[at + 4] += observation.packets;
    measures[at + 5] += observation.records;
    measures[at + 6] += observation.clockFaults;
    this.records++;
  }

  clear(): void {
    this.keys.retain(NOTHING);
    this.records = 0;
  }
}
