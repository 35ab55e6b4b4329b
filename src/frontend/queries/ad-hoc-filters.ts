import type { AdHocVariableFilter } from '@grafana/data';
import { PathDelayError, quote } from '../../model/errors';
import { FILTER_OPS, type FilterInput, type FilterOp } from '../../model/query';
import type { PanelQuery } from '../types';
import { OPERATORS } from './filters';
import { filterDimensionFor, kindOf } from './kinds';

const MULTI_VALUE_OPS = new Map<string, FilterOp>([
  ['=|', 'in'],
  ['!=|', 'notIn'],
]);

/** Every series has this label, so Grafana offers to filter on it, but it is no dimension. */
const METRIC_LABEL = 'metric';

function fromAdHocFilter({ key, operator, value, values }: AdHocVariableFilter): FilterInput {
  const multiValueOp = MULTI_VALUE_OPS.get(operator);
  if (multiValueOp) return { dimension: key, op: multiValueOp, values: (values ?? [value]).map(String) };
  const op = FILTER_OPS.find((name) => OPERATORS[name].symbol === operator);
  if (op) return { dimension: key, op, values: [String(value)] };
  throw new PathDelayError(
    'invalid_query',
    `The ad hoc filter on ${quote(key)} has the unknown operator ${quote(operator)}. Choose another.`,
  );
}

export function fromAdHocFilters(filters: AdHocVariableFilter[] = []): FilterInput[] {
  const isFinished = ({ key, value, values }: AdHocVariableFilter): boolean =>
    key !== '' && (Boolean(values?.length) || value !== '');
  return filters.filter((filter) => isFinished(filter) && filter.key !== METRIC_LABEL).map(fromAdHocFilter);
}

/** A dashboard's filters reach all its panels, so those on a dimension that this kind lacks are skipped. */
export function withAdHocFilters(query: PanelQuery, adHoc?: AdHocVariableFilter[]): PanelQuery {
  const added = fromAdHocFilters(adHoc).flatMap((filter) => {
    const dimension = filterDimensionFor(kindOf(query), filter.dimension);
    return dimension ? [{ ...filter, dimension }] : [];
  });
  return { ...query, filters: [...(query.filters ?? []), ...added] };
}
