import type { Metric } from '../model/metrics';
import type { Labelled, QueryResult } from '../model/result';

export interface FlatRow extends Labelled {
  /** The bucket's start in ISO 8601, for a series. */
  time?: string;
  values: (number | null)[];
}

/** A result as plain rows: one for each group, or for each bucket of each series. */
export function flattenResult(result: QueryResult, metrics: Metric[]): FlatRow[] {
  if ('rows' in result) {
    return result.rows.map((row) => ({
      labels: row.labels,
      names: row.names,
      values: metrics.map((metric) => row[metric] ?? null),
    }));
  }
  return result.series.flatMap(({ labels, names, times, values }) =>
    times.map((time, i) => ({
      labels,
      names,
      time: new Date(time).toISOString(),
      values: metrics.map((metric) => values[metric]?.[i] ?? null),
    })),
  );
}
