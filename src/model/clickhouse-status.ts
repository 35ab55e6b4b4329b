/** Tables of an earlier version that a collector could not upgrade. It writes to them without the later columns. */
export interface OutdatedSchema {
  version: number;
  cause: string;
}

/** How writing to ClickHouse goes: for one collector, or added up over all that a reader knows. */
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
  /** Batches that wait. A crash loses only the `recordsInMemory` among them. */
  backlog: { batches: number; records: number; bytes: number; recordsInMemory: number; oldestAt: number | null };
  written: { batches: number; records: number };
  /** What a full spool gave up, or a damaged one lost. */
  dropped: { batches: number; records: number; lastAt: number | null };
  /** Only in a collector's status, and only while it is so. */
  outdatedSchema?: OutdatedSchema;
  /** Only in a reader's status. */
  collectors?: { name: string; reportedAt: number; isWorking: boolean }[];
}
