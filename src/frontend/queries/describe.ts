import { formatDuration } from '../../model/units';
import type { PanelQuery } from '../types';
import { operatorOf } from './filters';
import { groupByOf, KIND_VIEWS, kindOf, metricsOf } from './kinds';

/** One line for a collapsed query row and for Explore's history. */
export function describeQuery(query: PanelQuery): string {
  const metrics = metricsOf(query);
  const groupBy = groupByOf(query);
  const filters = (query.filters ?? []).map(
    (filter) => `${filter.dimension} ${operatorOf(filter).symbol} ${filter.values.join(' or ')}`,
  );
  return [
    KIND_VIEWS[kindOf(query)].title,
    metrics.length > 0 && `: ${metrics.join(', ')}`,
    groupBy.length > 0 && ` by ${groupBy.join(', ')}`,
    filters.length > 0 && ` where ${filters.join(' and ')}`,
    query.limit && `, top ${query.limit}`,
    query.stepMs && `, every ${formatDuration(query.stepMs)}`,
    query.live && ', live',
  ]
    .filter(Boolean)
    .join('');
}
