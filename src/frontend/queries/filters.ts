import { canonicalName } from '../../model/dimensions';
import type { FilterInput, FilterOp } from '../../model/query';
import type { PanelQuery } from '../types';
import { filterDimensionFor, isHopEnd, kindOf } from './kinds';

export interface OperatorView {
  title: string;
  /** The operator's symbol in an ad hoc filter. */
  symbol: string;
  takes: 'values' | 'pattern' | 'bound';
}

export const OPERATORS: Record<FilterOp, OperatorView> = {
  in: { title: 'is', symbol: '=', takes: 'values' },
  notIn: { title: 'is not', symbol: '!=', takes: 'values' },
  matches: { title: 'matches', symbol: '=~', takes: 'pattern' },
  notMatches: { title: 'does not match', symbol: '!~', takes: 'pattern' },
  lt: { title: '<', symbol: '<', takes: 'bound' },
  lte: { title: '<=', symbol: '<=', takes: 'bound' },
  gt: { title: '>', symbol: '>', takes: 'bound' },
  gte: { title: '>=', symbol: '>=', takes: 'bound' },
};

export const operatorOf = (filter: FilterInput): OperatorView => OPERATORS[filter.op ?? 'in'];

export const isComplete = ({ dimension, values }: FilterInput): boolean => dimension !== '' && values.length > 0;

/**
 * The filters that narrow the suggestions for a dimension. It leaves out filters on that dimension, which would hide
 * every other choice, and on a hop's ends, which records do not have.
 */
export function filtersBeside(dimension: string, filters: FilterInput[]): FilterInput[] {
  return filters.filter(
    (filter) =>
      isComplete(filter) && !isHopEnd(filter.dimension) && canonicalName(filter.dimension) !== canonicalName(dimension),
  );
}

/** Changes the operator. Values are kept only where they keep their meaning. */
export function withOperator(filter: FilterInput, op: FilterOp): FilterInput {
  return { ...filter, op, values: OPERATORS[op].takes === operatorOf(filter).takes ? filter.values : [] };
}

/** "Filter for" or "filter out" one clicked value, in an upgraded query. */
export function addValueFilter(query: PanelQuery, key: string, op: 'in' | 'notIn', value: string): PanelQuery {
  const dimension = filterDimensionFor(kindOf(query), canonicalName(key));
  if (!dimension) return query;
  const filters = query.filters ?? [];
  const existing = filters.find((filter) => filter.dimension === dimension && filter.op === op);
  const values = op === 'notIn' ? [...new Set([...(existing?.values ?? []), value])] : [value];
  const added = { dimension, op, values };
  return {
    ...query,
    filters: existing ? filters.map((filter) => (filter === existing ? added : filter)) : [...filters, added],
  };
}
