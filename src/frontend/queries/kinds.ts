import { findDimension } from '../../model/dimensions';
import { KINDS } from '../../model/query';
import type { EditorKind, PanelQuery } from '../types';

/** The keys of a query that only some kinds use. */
const OPTIONAL_KEYS = ['limit', 'stepMs', 'legend', 'live'] as const;
export type OptionalKey = (typeof OPTIONAL_KEYS)[number];

export interface KindView {
  title: string;
  description: string;
  /** The editor shows a control for each. */
  keys: readonly OptionalKey[];
  /** The only dimensions that it knows, where it does not know all. */
  dimensions?: readonly string[];
  /** Its delays add up along the path, which is easily misread when grouped by where traffic goes next. */
  isCumulative?: boolean;
}

export const KIND_VIEWS: Record<EditorKind, KindView> = {
  series: {
    title: 'Time series',
    description: 'Delay over time, one line for each group',
    keys: ['limit', 'stepMs', 'legend', 'live'],
    isCumulative: true,
  },
  table: {
    title: 'Table',
    description: 'One row for each group, over the whole time range',
    keys: ['limit'],
    isCumulative: true,
  },
  health: {
    title: 'Exporter health',
    description: 'Silence, loss and clock offset of each exporter, as of now',
    keys: ['limit'],
    dimensions: ['node', 'exporter'],
  },
};

export const KIND_NAMES = Object.keys(KIND_VIEWS) as EditorKind[];

export const kindOf = (query: PanelQuery): EditorKind => query.kind ?? 'series';
export const metricsOf = (query: PanelQuery): string[] => query.metrics ?? [...KINDS[kindOf(query)].defaultMetrics];
export const groupByOf = (query: PanelQuery): string[] => query.groupBy ?? [...KINDS[kindOf(query)].defaultGroupBy];

/** The spelling that the editor uses; a variable or an added dimension stays as it is. */
export const dimensionName = (typed: string): string => findDimension(typed)?.name ?? typed;

export function kindKnows(kind: EditorKind, dimension: string): boolean {
  return KIND_VIEWS[kind].dimensions?.includes(dimensionName(dimension)) ?? true;
}

/** Changes the kind, keeping whatever still applies. */
export function withKind(query: PanelQuery, kind: EditorKind): PanelQuery {
  const offered: readonly string[] = KINDS[kind].metrics;
  const metrics = metricsOf(query).filter((metric) => offered.includes(metric));
  const groupBy = groupByOf(query);
  const changed: PanelQuery = {
    ...query,
    kind,
    metrics: metrics.length > 0 ? metrics : [...KINDS[kind].defaultMetrics],
    groupBy: groupBy.every((name) => kindKnows(kind, name)) ? groupBy : [...KINDS[kind].defaultGroupBy],
    filters: query.filters?.filter(({ dimension }) => kindKnows(kind, dimension)),
  };
  for (const key of OPTIONAL_KEYS) if (!KIND_VIEWS[kind].keys.includes(key)) delete changed[key];
  return changed;
}
