import { randomBytes } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Observation } from '../../ingest/observation';
import type { WordTable } from '../../keys/word-table';
import type { OutputSink } from '../../store/intake';
import { finish, type Work } from '../../store/work';
import { SCHEMA_VERSION } from '../schema/columns';
import { PendingBuckets } from './pending-buckets';
import { encodeRows, type BatchId } from './row-binary';

/** A batch never changes once it is made, so that ClickHouse can deduplicate it when it is sent again. */
export interface Batch extends BatchId {
  /** The version of the schema whose columns its rows have. */
  version: number;
  createdAt: number;
  records: number;
  bytes: number;
}

/** Turns observations into batches. One set of buckets fills while the other is encoded, between reads of the sockets. */
export class Batcher implements OutputSink {
  private filling = new PendingBuckets();
  private spare = new PendingBuckets();
  private encoding: Work | undefined;
  private readonly writer = randomBytes(8).toString('hex');
  private sequence = 0;

  constructor(
    private readonly onBatch: (batch: Batch, chunks: Buffer[]) => void,
    private readonly now: () => number,
  ) {}

  get unbatchedRecords(): number {
    return this.filling.records + this.spare.records;
  }

  add(keys: WordTable, keyOffset: number, observation: Observation, lastRow: number): number {
    const row = this.filling.add(keys, keyOffset, observation, lastRow);
    if (this.filling.isFull) void this.seal();
    return row;
  }

  peek(lastRow: number): number {
    return this.filling.peek(lastRow);
  }

  /** Resolves once every observation received so far is in a batch. */
  async seal(): Promise<void> {
    // If the previous batch is still being encoded, finish it without pausing, so that memory stays bounded.
    if (this.encoding) finish(this.encoding);
    if (this.filling.records === 0) return;
    [this.filling, this.spare] = [this.spare, this.filling];
    const encoding = (this.encoding = this.encode(this.spare));
    do await nextTurn();
    while (!encoding.next().done);
  }

  private *encode(pending: PendingBuckets): Work {
    const id = { writer: this.writer, sequence: this.sequence++ };
    const { records } = pending;
    const chunks = yield* encodeRows(pending, id);
    pending.clear();
    const bytes = chunks.reduce((sum, { length }) => sum + length, 0);
    this.onBatch({ ...id, version: SCHEMA_VERSION, createdAt: this.now(), records, bytes }, chunks);
  }
}
