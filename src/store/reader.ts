// All that queries can see of the store. How buckets lie in memory is the store's own business.
import type { Measure } from '../ingest/observation';
import type { KeyReader } from '../keys/flow-key';

/** The rows of a page are numbered from 0 to below this. */
export const PAGE_ROWS = 1024;

/** Rows of one page, each with the group that it goes to. A row may stand in several. */
export class Selection {
  readonly rows: Int32Array;
  readonly groups: Int32Array;
  length = 0;

  constructor(readonly capacity: number) {
    this.rows = new Int32Array(capacity);
    this.groups = new Int32Array(capacity);
  }
}

/** Some buckets, one in each row. It stays readable for as long as the query has the work queue. */
export interface BucketPage {
  /** By row, the id of the bucket's flow key. */
  readonly keyIds: Readonly<Int32Array>;
  /** By row. A query for the top maxima can pass over most rows by these alone. */
  readonly maxima: Readonly<Float64Array>;
  /** Merges one measure of the selected rows into `totals`, by group. */
  mergeInto(totals: Float64Array, measure: Measure, selection: Selection): void;
  read(row: number): Record<Measure, number>;
}

/** The rows of a page from `start` up to, but without, `end`. */
export interface PageRows {
  page: BucketPage;
  start: number;
  end: number;
}

/** A stretch of time whose buckets all have its start as their time. */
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
   * Every measurement of the periods from `first` up to `end`, once. Without `needsFlowDetail` these may be far fewer
   * buckets, whose keys lack addresses and ports. Buckets that are added during the walk may be left out.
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
  /** Buckets before this time were given up for want of memory. */
  readonly shortenedUntilMs: number;
  /** The periods that overlap `[fromMs, toMs)`. */
  range(fromMs: number, toMs: number): StoredRange;
}
