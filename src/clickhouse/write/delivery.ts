import type { Connection } from '../connection';
import { keyColumnsOf, MEASURE_NAMES } from '../schema/columns';
import { DEDUPLICATION_WINDOW } from '../schema/ddl';
import { inputTable } from '../schema/input';
import type { Batch } from './batcher';
import { MAX_BATCH_ROWS } from './pending-buckets';
import { narrowRows } from './row-binary';

/**
 * A batch takes one entry in the deduplication window for each day that it spans. The 10% margin is for inserts that
 * are under way.
 */
const SURELY_REMEMBERED = 0.9 * DEDUPLICATION_WINDOW;

/** Overrides the user's profile, so that a batch is one block in every table, and every table deduplicates it. */
export const BATCH_SETTINGS = {
  insert_deduplicate: 1,
  deduplicate_blocks_in_dependent_materialized_views: 1,
  materialized_views_ignore_errors: 0,
  max_insert_block_size: String(2 * MAX_BATCH_ROWS),
  min_insert_block_size_rows: String(2 * MAX_BATCH_ROWS),
  // Merging on insert would make it several times more expensive, and would find almost nothing to merge.
  optimize_on_insert: 0,
} as const;

interface Receipt {
  /** The schema version whose input table received the batch. */
  version: number;
  /** Later inserts may have pushed the batch out of the tables' deduplication window. */
  mayBeForgotten: boolean;
}

/** The schema version in which each batch was first sent. After a restart, only its receipt records this. */
const sentVersions = new WeakMap<Batch, number>();

async function findReceipt(
  connection: Connection,
  schemaVersion: number,
  batch: Batch,
  signal?: AbortSignal,
): Promise<Receipt | undefined> {
  const receipts = connection.table('receipts');
  const [[found, later, version]] = await connection.rows({
    sql: `WITH (SELECT (count(), min(receivedAt), ${schemaVersion > 1 ? 'min(version)' : '1'}) FROM ${receipts}
        WHERE writer = {writer:UInt64} AND batch = {batch:UInt32}) AS receipt
      SELECT receipt.1, sum(days), receipt.3 FROM ${receipts} WHERE receipt.1 > 0 AND receivedAt > receipt.2`,
    parameters: { writer: BigInt(`0x${batch.writer}`).toString(), batch: batch.sequence },
    signal,
  });
  if (Number(found) === 0) return undefined;
  return { version: Number(version), mayBeForgotten: Number(later) >= SURELY_REMEMBERED };
}

/**
 * Stores a batch exactly once, however often it is called with it. The batch may be older or newer than the schema.
 *
 * A retry sends the batch again while the tables can still deduplicate it, since that also completes a batch that
 * reached only some of them. Deduplication works only through the same input table, so the batch keeps its first
 * version even if the schema was upgraded meanwhile.
 */
export async function deliverBatch(
  connection: Connection,
  schemaVersion: number,
  { batch, chunks, wasTried }: { batch: Batch; chunks: Buffer[]; wasTried: boolean },
  signal?: AbortSignal,
): Promise<void> {
  const receipt = wasTried ? await findReceipt(connection, schemaVersion, batch, signal) : undefined;
  if (receipt?.mayBeForgotten) return;
  const version = Math.min(receipt?.version ?? sentVersions.get(batch) ?? batch.version, schemaVersion);
  sentVersions.set(batch, version);
  const rows = version < batch.version ? chunks.map((chunk) => narrowRows(chunk, batch.version, version)) : chunks;
  const columns = ['writer', 'batch', 'seconds', ...keyColumnsOf(version), ...MEASURE_NAMES];
  const sql = `INSERT INTO ${connection.table(inputTable(version))} (${columns.join(', ')}) FORMAT RowBinary`;
  const settings = { ...BATCH_SETTINGS, insert_deduplication_token: `${batch.writer}-${batch.sequence}` };
  await connection.command({ sql, settings, signal }, rows);
}
