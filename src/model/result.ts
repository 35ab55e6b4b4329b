import type { DimensionInfo } from './dimensions';
import type { Metric } from './metrics';

export interface Notice {
  severity: 'info' | 'warning' | 'error';
  text: string;
}

export type Labels = Record<string, string>;

export interface Labelled {
  labels: Labels;
  /** Readable names for labels that are an index, where one is known. For legends only: they may change. */
  names?: Labels;
}

export type TableRow = Labelled & { [metric in Metric]?: number | null };

export interface Series extends Labelled {
  /** The start times of the buckets, ascending. A bucket with no record is left out. */
  times: number[];
  values: { [metric in Metric]?: (number | null)[] };
}

/** The answer to `table` and `health` queries. */
export interface TableResult {
  rows: TableRow[];
  notices: Notice[];
}

export interface SeriesResult {
  stepMs: number;
  series: Series[];
  notices: Notice[];
}

/** The evidence for the order of a hop's two nodes, strongest first. */
export const ORDER_EVIDENCE = ['trace', 'nextHop', 'segment', 'hopLimit', 'delay'] as const;
export type OrderEvidence = (typeof ORDER_EVIDENCE)[number];

export interface Hop {
  from: string;
  to: string;
  /** The weakest evidence that any of the hop's flows had. */
  order: OrderEvidence;
  /** The two nodes did not measure the same packets over the same time. */
  estimate: boolean;
}

export type HopRow = Hop & TableRow;

export interface HopsResult {
  rows: HopRow[];
  notices: Notice[];
}

export interface HopSeriesResult extends SeriesResult {
  series: (Hop & Series)[];
}

export interface Move {
  node: string;
  dimension: string;
  before: string;
  after: string;
}

export interface ChangeRow extends Move {
  time: number;
  labels: Labels;
  meanBefore: number | null;
  meanAfter: number | null;
}

/** Path changes that are taken to have one cause, however many flows they affect. */
export interface ChangeEvent {
  time: number;
  timeEnd: number;
  flows: number;
  /** The few moves that affected the most flows. */
  moves: (Move & { flows: number })[];
  /** Averages over the flows. */
  meanBefore: number | null;
  meanAfter: number | null;
}

export interface ChangesResult {
  rows: ChangeRow[];
  events: ChangeEvent[];
  /** Counted before the query's limit is applied to the lists. */
  count: { changes: number; flows: number; events: number };
  notices: Notice[];
}

export interface DimensionsResult {
  /** `present`: some stored record has a value for it. */
  dimensions: (DimensionInfo & { present: boolean })[];
}

export interface ValuesResult {
  values: string[];
  /** Readable names for values that are an index, where the filtered records of that value are from one router. */
  names: Record<string, string>;
  notices: Notice[];
}
