/** Tables of an earlier version that a collector could not upgrade. It writes to them without the later columns. */
export interface OutdatedSchema {
  version: number;
  cause: string;
}

/** The state of writing to ClickHouse: for one collector, or added up over all collectors that a reader knows. */
export interface ClickHouseStatus {
  url: string;
  /** Whether the latest attempt to write failed. */
  isFailing: boolean;
  /** Stays after writing has recovered. */
  lastError: { message: string; time: number } | null;
  /** Epoch milliseconds. */
  lastWrittenAt: number | null;
  /** Records that are in no batch yet. */
  unbatchedRecords: number;
  /** Batches that are waiting to be written. A crash loses only the `recordsInMemory` among them. */
  backlog: { batches: number; records: number; bytes: number; recordsInMemory: number; oldestAt: number | null };
  written: { batches: number; records: number };
  /** Batches that were dropped because the spool was full or damaged. */
  dropped: { batches: number; records: number; lastAt: number | null };
  /** Only in a collector's status, and only while the schema is outdated. */
  outdatedSchema?: OutdatedSchema;
  /** Only in a reader's status. */
  collectors?: { name: string; reportedAt: number; isWorking: boolean }[];
}
