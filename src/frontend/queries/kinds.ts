import { canonicalName, findDimension, HOP_ENDS } from '../../model/dimensions';
import { isOverTime, KINDS, type QueryKind, type View } from '../../model/query-kinds';
import type { PanelQuery } from '../types';

/** The keys of a query that only some kinds use. */
const OPTIONAL_KEYS = ['view', 'flowBy', 'limit', 'stepMs', 'legend', 'live'] as const;
export type OptionalKey = (typeof OPTIONAL_KEYS)[number];

const OVER_TIME_KEYS: readonly OptionalKey[] = ['stepMs', 'legend', 'live'];

export interface KindView {
  title: string;
  description: string;
  /** The keys that the editor shows controls for. It adds `OVER_TIME_KEYS` when the answer is a time series. */
  keys: readonly OptionalKey[];
  /** The label of the limit's control. */
  limitLabel: string;
  /** Set if the kind supports only these dimensions. */
  dimensions?: readonly string[];
  /** Its delays add up along the path, which is easily misread when grouped by where traffic goes next. */
  isCumulative?: boolean;
}

export const KIND_VIEWS: Record<QueryKind, KindView> = {
  series: {
    title: 'Time series',
    description: 'Delay over time, one line for each group',
    limitLabel: 'Top N',
    keys: ['limit'],
    isCumulative: true,
  },
  table: {
    title: 'Table',
    description: 'One row for each group, over the whole time range',
    limitLabel: 'Top N',
    keys: ['limit'],
    isCumulative: true,
  },
  hops: {
    title: 'Hops',
    description: 'The delay that each link adds',
    limitLabel: 'Top N',
    keys: ['view', 'flowBy', 'limit'],
  },
  changes: {
    title: 'Changes',
    description: 'When a flow took another path, with its delay before and after',
    limitLabel: 'Most rows',
    keys: ['view', 'flowBy', 'limit'],
  },
  health: {
    title: 'Health',
    description: 'Silence, loss and clock offset of each exporter, as of now',
    limitLabel: 'Top N',
    keys: ['limit'],
    dimensions: ['node', 'exporter'],
  },
};

export const VIEW_TITLES: Record<View, string> = {
  table: 'Table',
  series: 'Over time',
  graph: 'Node graph',
  events: 'Events',
  count: 'Count',
};

export const kindOf = (query: PanelQuery): QueryKind => query.kind ?? 'series';
export const metricsOf = (query: PanelQuery): string[] => query.metrics ?? [...KINDS[kindOf(query)].defaultMetrics];
export const groupByOf = (query: PanelQuery): string[] => query.groupBy ?? [...KINDS[kindOf(query)].defaultGroupBy];
/** Whether it takes metrics and a group-by. */
export const isGrouped = (kind: QueryKind): boolean => KINDS[kind].metrics.length > 0;

export function keysOf(query: PanelQuery): readonly OptionalKey[] {
  const { keys } = KIND_VIEWS[kindOf(query)];
  return isOverTime({ kind: kindOf(query), view: query.view }) ? [...keys, ...OVER_TIME_KEYS] : keys;
}

export function withoutUnusedKeys(query: PanelQuery): PanelQuery {
  const trimmed = { ...query };
  for (const key of OPTIONAL_KEYS) if (!keysOf(query).includes(key)) delete trimmed[key];
  return trimmed;
}

export const isHopEnd = (dimension: string): boolean => findDimension(dimension, HOP_ENDS) !== undefined;

export function kindKnows(kind: QueryKind, dimension: string): boolean {
  if (isHopEnd(dimension)) return KINDS[kind].hasHopEnds;
  return KIND_VIEWS[kind].dimensions?.includes(canonicalName(dimension)) ?? true;
}

/**
 * The dimension that an ad hoc or clicked filter applies to in this kind of query, if any. A hop needs the records of
 * both its nodes, so for hops a filter on `node` becomes one on `from`.
 */
export function filterDimensionFor(kind: QueryKind, dimension: string): string | undefined {
  if (KINDS[kind].hasHopEnds && canonicalName(dimension) === 'node') return 'from';
  return kindKnows(kind, dimension) ? dimension : undefined;
}
