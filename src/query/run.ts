import type { Answer, HopsAnswer } from '../model/answer';
import type { ChangesQuery, HopsQuery, Query, SeriesQuery, TableQuery } from '../model/query';
import type { QueryKind } from '../model/query-kinds';
import type { ChangesResult, SeriesResult, TableResult } from '../model/result';
import { answerHealthQuery, type HealthRow } from './health';
import type { TimeRange } from './time-range';

/** What the kinds of query need of a store, be it the rings or ClickHouse. */
export interface QuerySource {
  table: (query: TableQuery, range: TimeRange) => Promise<TableResult>;
  series: (query: SeriesQuery, range: TimeRange) => Promise<SeriesResult>;
  hops: (query: HopsQuery, range: TimeRange) => Promise<HopsAnswer>;
  changes: (query: ChangesQuery, range: TimeRange) => Promise<ChangesResult>;
  healthRows: () => HealthRow[] | Promise<HealthRow[]>;
}

type Runner<Kind extends QueryKind> = (
  query: Query<Kind>,
  range: TimeRange,
  source: QuerySource,
) => Promise<Answer<Kind>>;

const RUNNERS: { [Kind in QueryKind]: Runner<Kind> } = {
  series: async (query, range, source) => ({ kind: 'series', ...(await source.series(query, range)) }),
  table: async (query, range, source) => ({ kind: 'table', ...(await source.table(query, range)) }),
  hops: (query, range, source) => source.hops(query, range),
  changes: async (query, range, source) => ({
    kind: 'changes',
    view: query.view,
    ...(await source.changes(query, range)),
  }),
  health: async (query, _, source) => ({ kind: 'health', ...answerHealthQuery(query, await source.healthRows()) }),
};

export function runQuery<Kind extends QueryKind>(
  query: Query<Kind> & { kind: Kind },
  range: TimeRange,
  source: QuerySource,
): Promise<Answer<Kind>> {
  const run: Runner<Kind> = RUNNERS[query.kind];
  return run(query, range, source);
}
