// An answer is a result that says which kind of query it answers. The API and the command send the result alone.
import { isOverTime, type QueryKind, type View } from './query-kinds';
import type { ChangesResult, HopSeriesResult, HopsResult, SeriesResult, TableResult } from './result';

export type SeriesAnswer = SeriesResult & { kind: 'series' };
export type TableAnswer = TableResult & { kind: 'table' };
export type HopRowsAnswer = HopsResult & { kind: 'hops'; view: Exclude<View<'hops'>, 'series'> };
export type HopSeriesAnswer = HopSeriesResult & { kind: 'hops'; view: 'series' };
export type HopsAnswer = HopRowsAnswer | HopSeriesAnswer;
export type ChangesAnswer = ChangesResult & { kind: 'changes'; view: View<'changes'> };
export type HealthAnswer = TableResult & { kind: 'health' };

export type Answer<Kind extends QueryKind = QueryKind> = {
  series: SeriesAnswer;
  table: TableAnswer;
  hops: HopsAnswer;
  changes: ChangesAnswer;
  health: HealthAnswer;
}[Kind];

export const hasSeries = (answer: Answer): answer is Extract<Answer, SeriesResult> => isOverTime(answer);

/** The answer as it is sent in JSON: without `kind` and `view`, which the caller knows from its query. */
export function resultOf<Given extends Answer>(answer: Given): Omit<Given, 'kind' | 'view'> {
  const entries = Object.entries(answer).filter(([key]) => key !== 'kind' && key !== 'view');
  return Object.fromEntries(entries) as Omit<Given, 'kind' | 'view'>;
}
