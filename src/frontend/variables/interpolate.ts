import { escapeRegex, type ScopedVars, type TypedVariableModel } from '@grafana/data';
import { getTemplateSrv, type VariableInterpolation } from '@grafana/runtime';
import { PathDelayError, quote } from '../../model/errors';
import { MAX_FILTER_VALUES, type FilterInput } from '../../model/query';
import { operatorOf } from '../queries/filters';
import type { PanelQuery } from '../types';

const ALL_VALUE = '$__all';
/** Marks a variable's place in a text. Values are never joined into a string, so they may hold any character. */
const SLOT = '\u0000';

const listOf = (value: unknown): string[] => [value].flat().map(String);

/** Expands `template` into one text for each combination of its variables' values. */
export function expand(template: string, scopedVars?: ScopedVars): string[] {
  const slots: string[][] = [];
  const marked = getTemplateSrv().replace(template, scopedVars, (value: unknown) => {
    slots.push(listOf(value));
    return SLOT;
  });
  if (slots.reduce((count, values) => count * values.length, 1) > MAX_FILTER_VALUES) {
    const message = `${quote(template)} stands for more than ${MAX_FILTER_VALUES} values. Select fewer, or All.`;
    throw new PathDelayError('invalid_query', message);
  }
  const [start, ...gaps] = marked.split(SLOT);
  const texts = slots.reduce(
    (heads, values, i) => heads.flatMap((head) => values.map((value) => head + value + gaps[i])),
    [start],
  );
  return texts.filter((text) => text !== '');
}

function expandPattern(pattern: string, scopedVars?: ScopedVars): string {
  const anyOf = (value: unknown): string => `(?:${listOf(value).map(escapeRegex).join('|')})`;
  return getTemplateSrv().replace(pattern, scopedVars, anyOf);
}

/** Whether the variable is All, or a text box left empty. */
function selectsEverything(variable: TypedVariableModel, scopedVars?: ScopedVars): boolean {
  if (variable.type === 'textbox') return expand(`\${${variable.name}}`, scopedVars).length === 0;
  if (!('current' in variable) || !listOf(variable.current?.value).includes(ALL_VALUE)) return false;
  // A repeated panel or row gets one value of its own while the dashboard's variable says All.
  let isRepeated = false;
  getTemplateSrv().replace(`\${${variable.name}}`, scopedVars, (value: unknown) => {
    isRepeated = !Array.isArray(value);
    return '';
  });
  return !isRepeated;
}

/** Whether `text` is just one variable that selects everything. Inside longer text, All expands to its options. */
function disablesFilter(text: string, scopedVars?: ScopedVars): boolean {
  const found: VariableInterpolation[] = [];
  getTemplateSrv().replace(text, scopedVars, () => '', found);
  const name = found.find(({ match }) => match === text)?.variableName;
  if (name === undefined) return false;
  const variables = getTemplateSrv().getVariables();
  return variables.some((variable) => variable.name === name && selectsEverything(variable, scopedVars));
}

/** All removes the filter. Listing the options instead would miss values that have appeared since they were loaded. */
export function interpolateFilters(filters: FilterInput[], scopedVars?: ScopedVars): FilterInput[] {
  return filters
    .filter(({ values }) => !values.some((text) => disablesFilter(text, scopedVars)))
    .map((filter) => {
      const expandValue = operatorOf(filter).takes === 'pattern' ? expandPattern : expand;
      return { ...filter, values: [...new Set(filter.values.flatMap((text) => expandValue(text, scopedVars)))] };
    });
}

export function interpolateQuery(query: PanelQuery, scopedVars: ScopedVars): PanelQuery {
  const expandAll = (names?: string[]): string[] | undefined => names?.flatMap((name) => expand(name, scopedVars));
  const filters = (query.filters ?? []).flatMap((filter) =>
    expand(filter.dimension, scopedVars).map((dimension) => ({ ...filter, dimension })),
  );
  return {
    ...query,
    metrics: expandAll(query.metrics),
    groupBy: expandAll(query.groupBy),
    flowBy: expandAll(query.flowBy),
    filters: interpolateFilters(filters, scopedVars),
    legend: query.legend && getTemplateSrv().replace(query.legend, scopedVars, 'text'),
  };
}
