import { canonicalName } from '../../model/dimensions';
import { FILTER_OPS, QUERY_VERSION, type FilterInput } from '../../model/query';
import { KIND_NAMES, KINDS } from '../../model/query-kinds';
import type { PanelQuery, VariableQuery } from '../types';
import { groupByOf, kindOf, metricsOf } from './kinds';

/** The backend takes names in any letter case. */
function canonical<T extends string>(typed: unknown, names: readonly T[]): T | undefined {
  return names.find((name) => typeof typed === 'string' && name.toLowerCase() === typed.trim().toLowerCase());
}

const isText = (value: unknown): boolean => typeof value === 'string';
const isListOf = <T>(list: T[] | undefined, holds: (item: T) => boolean): boolean =>
  Array.isArray(list ?? []) && (list ?? []).every(holds);

function isFilter(filter: FilterInput | null): boolean {
  if (!isText(filter?.dimension) || !Array.isArray(filter?.values)) return false;
  return canonical(filter.op ?? 'in', FILTER_OPS) !== undefined;
}

/** False for a query from a newer release, or one whose JSON was edited into another shape. */
export function isReadable(query: PanelQuery): boolean {
  return (
    (query.version ?? 1) <= QUERY_VERSION &&
    canonical(kindOf(query), KIND_NAMES) !== undefined &&
    isListOf(query.metrics, isText) &&
    isListOf(query.groupBy, isText) &&
    isListOf(query.flowBy, isText) &&
    isListOf(query.filters, isFilter) &&
    isText(query.legend ?? '')
  );
}

function upgradeFilters(filters: FilterInput[] | undefined): FilterInput[] {
  return (filters ?? []).map((filter) => ({
    ...filter,
    dimension: canonicalName(filter.dimension),
    op: canonical(filter.op ?? 'in', FILTER_OPS),
    values: filter.values.map(String),
  }));
}

/** Upgrades a readable query to the current version, with canonical names and its defaults written out. */
export function upgradeQuery(saved: PanelQuery): PanelQuery {
  const query = { ...saved, kind: canonical(kindOf(saved), KIND_NAMES) };
  return {
    ...query,
    version: QUERY_VERSION,
    metrics: metricsOf(query).map((metric) => canonical(metric, KINDS[kindOf(query)].metrics) ?? metric),
    groupBy: groupByOf(query).map(canonicalName),
    flowBy: query.flowBy?.map(canonicalName),
    view: canonical(query.view, KINDS[kindOf(query)].views) ?? query.view,
    filters: upgradeFilters(query.filters),
  };
}

export function newQuery(): Omit<PanelQuery, 'refId'> {
  const { version, kind, metrics, groupBy, filters } = upgradeQuery({ refId: '' });
  return { version, kind, metrics, groupBy, filters };
}

/** A variable that is new, or was written by hand, has plain text as its query: the name of a dimension. */
export function upgradeVariableQuery(
  saved: VariableQuery | string | undefined,
): Required<Pick<VariableQuery, 'refId' | 'version' | 'list' | 'dimension' | 'filters'>> {
  const query: Partial<VariableQuery> = typeof saved === 'object' ? saved : { dimension: saved };
  return {
    refId: query.refId ?? 'variable',
    version: QUERY_VERSION,
    list: query.list ?? 'values',
    dimension: canonicalName(query.dimension || 'node'),
    filters: upgradeFilters(query.filters),
  };
}
