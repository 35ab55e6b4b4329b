// The interface through which queries read the store. It hides how buckets are laid out in memory.
import type { Measure } from '../ingest/observation';
import type { KeyReader } from '../keys/flow-key';

/** The most rows that a page can have. */
export const PAGE_ROWS = 1024;

/** Rows of one page, each with the group that it belongs to. A row may appear once for each of several groups. */
export class Selection {
  readonly rows: Int32Array;
  readonly groups: Int32Array;
  length = 0;

  constructor(readonly capacity: number) {
    this.rows = new Int32Array(capacity);
    this.groups = new Int32Array(capacity);
  }
}

/** Some buckets, one in each row. It stays valid while the work queue is running the query. */
export interface BucketPage {
  /** By row, the id of the bucket's flow key. */
  readonly keyIds: Readonly<Int32Array>;
  /** By row, the bucket's maximum. A query for the top maxima can skip most rows by reading only these. */
  readonly maxima: Readonly<Float64Array>;
  /** Merges one measure of the selected rows into `totals`, by group. */
  mergeInto(totals: Float64Array, measure: Measure, selection: Selection): void;
  read(row: number): Record<Measure, number>;
}

/** The rows of a page in `[start, end)`. */
export interface PageRows {
  page: BucketPage;
  start: number;
  end: number;
}

/** A time slot. All its buckets have `startMs` as their time. */
export interface Period {
  readonly startMs: number;
  readonly endMs: number;
  readonly resolutionMs: number;
}

/** What is stored for one range. */
export interface StoredRange {
  /** Oldest first. */
  readonly periods: readonly Period[];
  readonly bucketCount: number;
  /**
   * Pages that hold each measurement of the periods `[first, end)` exactly once. Without `needsFlowDetail` they may be
   * summaries: far fewer buckets, whose keys lack addresses and ports. Buckets added during the scan may be left out.
   */
  pages(needsFlowDetail: boolean, first?: number, end?: number): Iterable<PageRows>;
}

export interface StoredKeys {
  /** Every id is below this. It grows while a query is paused. */
  readonly idLimit: number;
  open(id: number, reader: KeyReader): KeyReader;
  /** Whether any key has a value for that part. */
  holds(part: number): boolean;
}

export interface StoreReader {
  readonly keys: StoredKeys;
  /** Some buckets before this time were dropped to stay within the memory budget. */
  readonly shortenedUntilMs: number;
  /** The periods that overlap `[fromMs, toMs)`. */
  range(fromMs: number, toMs: number): StoredRange;
}
