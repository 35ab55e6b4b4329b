import type { Dimension } from './dimensions';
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
  /** Bucket starts, ascending. A bucket with no record is left out. */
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

export type QueryResult = TableResult | SeriesResult;

export interface DimensionsResult {
  /** `present`: some stored record has a value for it. */
  dimensions: (Dimension & { present: boolean })[];
}

export interface ValuesResult {
  values: string[];
  /** Readable names for values that are an index, where the filters leave only one. */
  names: Record<string, string>;
  notices: Notice[];
}
