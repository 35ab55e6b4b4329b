import type { Connection } from '../connection';
import { keyColumnsOf, MEASURE_NAMES } from '../schema/columns';
import { DEDUPLICATION_WINDOW } from '../schema/version-1';
import type { Batch } from './batcher';
import { MAX_BATCH_ROWS } from './pending-buckets';
import { narrowRows } from './row-binary';

/** A batch takes a place in the window for each day that it spans. The rest is room for inserts under way. */
const SURELY_REMEMBERED = 0.9 * DEDUPLICATION_WINDOW;

/** Whatever the user's profile says, a batch is one block in every table, and every table checks for a repeat. */
export const BATCH_SETTINGS = {
  insert_deduplicate: 1,
  deduplicate_blocks_in_dependent_materialized_views: 1,
  materialized_views_ignore_errors: 0,
  max_insert_block_size: String(2 * MAX_BATCH_ROWS),
  min_insert_block_size_rows: String(2 * MAX_BATCH_ROWS),
  // It would make an insert several times dearer, and find next to nothing to merge.
  optimize_on_insert: 0,
} as const;

/**
 * Sending a batch again is best while the tables remember it, since that also completes one that reached only some
 * of them. Once other collectors may have pushed it out of their memory, its receipt decides.
 */
async function arrivedLongAgo(connection: Connection, batch: Batch, signal?: AbortSignal): Promise<boolean> {
  const receipts = connection.table('receipts');
  const [[found, later]] = await connection.rows({
    sql: `WITH (SELECT (count(), min(receivedAt)) FROM ${receipts}
        WHERE writer = {writer:UInt64} AND batch = {batch:UInt32}) AS receipt
      SELECT receipt.1, sum(days) FROM ${receipts} WHERE receipt.1 > 0 AND receivedAt > receipt.2`,
    parameters: { writer: BigInt(`0x${batch.writer}`).toString(), batch: batch.sequence },
    signal,
  });
  return Number(found) > 0 && Number(later) >= SURELY_REMEMBERED;
}

/** Stores a batch exactly once, however often it is called with it. The batch may be older or newer than the schema. */
export async function deliverBatch(
  connection: Connection,
  schemaVersion: number,
  { batch, chunks, wasTried }: { batch: Batch; chunks: Buffer[]; wasTried: boolean },
  signal?: AbortSignal,
): Promise<void> {
  if (wasTried && (await arrivedLongAgo(connection, batch, signal))) return;
  const version = Math.min(batch.version, schemaVersion);
  const rows = version < batch.version ? chunks.map((chunk) => narrowRows(chunk, batch.version, version)) : chunks;
  const columns = ['writer', 'batch', 'seconds', ...keyColumnsOf(version), ...MEASURE_NAMES];
  const sql = `INSERT INTO ${connection.table('incoming')} (${columns.join(', ')}) FORMAT RowBinary`;
  const settings = { ...BATCH_SETTINGS, insert_deduplication_token: `${batch.writer}-${batch.sequence}` };
  await connection.command({ sql, settings, signal }, rows);
}
