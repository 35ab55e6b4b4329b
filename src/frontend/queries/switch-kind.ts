import { type FilterInput } from '../../model/query';
import { isOverTime, KINDS, type QueryKind } from '../../model/query-kinds';
import type { PanelQuery } from '../types';
import {
  filterDimensionFor,
  groupByOf,
  isGrouped,
  KIND_VIEWS,
  kindKnows,
  kindOf,
  metricsOf,
  withoutUnusedKeys,
} from './kinds';

/** A hop's metrics mean something different from a node's, so metrics carry over only between series and tables. */
function metricsFor(query: PanelQuery, kind: QueryKind): string[] {
  const carriesOver = KIND_VIEWS[kindOf(query)].isCumulative && KIND_VIEWS[kind].isCumulative;
  return carriesOver ? metricsOf(query) : [...KINDS[kind].defaultMetrics];
}

/** A hop already names its nodes, so `node` is dropped on switching to hops and added on switching away. */
function groupByFor(query: PanelQuery, kind: QueryKind): string[] {
  const groupBy = KINDS[kindOf(query)].hasHopEnds ? [...new Set(['node', ...groupByOf(query)])] : groupByOf(query);
  const carriesOver = isGrouped(kindOf(query)) && isGrouped(kind) && groupBy.every((name) => kindKnows(kind, name));
  if (!carriesOver) return [...KINDS[kind].defaultGroupBy];
  return KINDS[kind].hasHopEnds ? groupBy.filter((name) => name !== 'node') : groupBy;
}

function filtersFor(query: PanelQuery, kind: QueryKind): FilterInput[] {
  return (query.filters ?? []).flatMap((filter) => {
    const dimension = filterDimensionFor(kind, filter.dimension === 'from' ? 'node' : filter.dimension);
    return dimension ? [{ ...filter, dimension }] : [];
  });
}

/** Changes the kind of an upgraded query, keeping whatever still applies. */
export function withKind(query: PanelQuery, kind: QueryKind): PanelQuery {
  if (kind === kindOf(query)) return query;
  const { views } = KINDS[kind];
  return withoutUnusedKeys({
    ...query,
    kind,
    // A query that gave a time series keeps giving one, if the new kind can.
    view: isOverTime({ kind: kindOf(query), view: query.view }) && views.includes('series') ? 'series' : views[0],
    metrics: metricsFor(query, kind),
    groupBy: groupByFor(query, kind),
    filters: filtersFor(query, kind),
  });
}
