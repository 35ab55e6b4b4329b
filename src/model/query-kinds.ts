import {
  DELAY_METRICS,
  HEALTH_METRICS,
  HOP_BOUNDS,
  type DelayMetric,
  type HealthMetric,
  type HopMetric,
} from './metrics';

/** What each kind of query can ask for. Add a new kind here first: the compiler then lists each table that lacks it. */
export interface KindOptions {
  series: { metric: DelayMetric; view: never };
  table: { metric: DelayMetric; view: never };
  hops: { metric: HopMetric; view: 'table' | 'series' | 'graph' };
  changes: { metric: never; view: 'table' | 'events' | 'count' };
  health: { metric: HealthMetric; view: never };
}

export type QueryKind = keyof KindOptions;
export type MetricOf<Kind extends QueryKind> = KindOptions[Kind]['metric'];
/** How an answer is shown. Only the view `series` changes its content; the others choose among Grafana's frames. */
export type View<Kind extends QueryKind = QueryKind> = KindOptions[Kind]['view'];

export interface KindInfo<Kind extends QueryKind = QueryKind> {
  /** Empty where the kind takes neither `metrics` nor `groupBy`. */
  metrics: readonly MetricOf<Kind>[];
  defaultMetrics: readonly MetricOf<Kind>[];
  defaultGroupBy: readonly string[];
  /** The first is the default. Empty where the kind takes neither `view` nor `flowBy`. */
  views: readonly View<Kind>[];
  /** In which cases the answer is a time series, and so has a step. */
  overTime: 'always' | 'inSeriesView' | 'never';
  /** Whether its rows are hops, so that filters may name `from` and `to`. */
  hasHopEnds: boolean;
}

const namesOf = <Name extends string>(metrics: Record<Name, unknown>): Name[] => Object.keys(metrics) as Name[];

const DELAY_KIND = {
  metrics: namesOf(DELAY_METRICS),
  defaultMetrics: ['max'],
  defaultGroupBy: ['node'],
  views: [],
  hasHopEnds: false,
} as const;

const KIND_TABLE: { [Kind in QueryKind]: KindInfo<Kind> } = {
  series: { ...DELAY_KIND, overTime: 'always' },
  table: { ...DELAY_KIND, overTime: 'never' },
  hops: {
    metrics: [...DELAY_KIND.metrics.filter((name) => name !== 'clockFaults'), ...namesOf(HOP_BOUNDS)],
    defaultMetrics: ['mean'],
    defaultGroupBy: [],
    views: ['table', 'series', 'graph'],
    overTime: 'inSeriesView',
    hasHopEnds: true,
  },
  changes: {
    metrics: [],
    defaultMetrics: [],
    defaultGroupBy: [],
    views: ['table', 'events', 'count'],
    overTime: 'never',
    hasHopEnds: false,
  },
  health: {
    metrics: namesOf(HEALTH_METRICS),
    defaultMetrics: ['silentSeconds'],
    defaultGroupBy: ['node', 'exporter'],
    views: [],
    overTime: 'never',
    hasHopEnds: false,
  },
};

export const KINDS: Record<QueryKind, KindInfo> = KIND_TABLE;
export const KIND_NAMES = namesOf(KINDS);

/** Takes a query or an answer. */
export function isOverTime({ kind, view }: { kind: QueryKind; view?: View | null }): boolean {
  const { overTime } = KINDS[kind];
  return overTime === 'always' || (overTime === 'inSeriesView' && view === 'series');
}
