import { RE2JS } from 're2js';
import { type Dimension, nameKindOf } from '../model/dimensions';
import { PathDelayError } from '../model/errors';
import { MAX_LIMIT, parseQueryOf, type TableQuery, type ValuesInput } from '../model/query';
import type { TableResult, ValuesResult } from '../model/result';

const DEFAULT_LIMIT = 1000;
const MAX_SEARCH_LENGTH = 256;

const naturalOrder = new Intl.Collator('en', { numeric: true });

/** Suggests values of a dimension, by running a table query for its busiest groups. */
export async function suggestValues(
  { dimension, search = '', limit = DEFAULT_LIMIT, filters, from, to }: ValuesInput,
  known: readonly Dimension[],
  runTable: (query: TableQuery) => Promise<TableResult>,
): Promise<ValuesResult> {
  if (typeof search !== 'string' || search.length > MAX_SEARCH_LENGTH) {
    throw new PathDelayError('invalid_query', `search: expected text of at most ${MAX_SEARCH_LENGTH} characters.`);
  }
  const query = parseQueryOf('table', { metrics: ['records'], groupBy: [dimension], filters, from, to, limit }, known);
  const [{ name }] = query.groupBy;
  const wanted = query.limit;
  // The search must also find an index by its name. A filter on the index cannot do that, so the rows are searched
  // below.
  const isNamed = nameKindOf(query.groupBy[0]) !== null;
  if (search && !isNamed) {
    query.filters.push({ dimension: query.groupBy[0], op: 'matches', values: [`(?is).*${RE2JS.quote(search)}.*`] });
  }
  query.limit = search && isNamed ? MAX_LIMIT : wanted + 1;

  const { rows } = await runTable(query);
  const found = rows.filter(({ labels, names }) =>
    [labels[name], names?.[name]].some((text) => text?.toLowerCase().includes(search.toLowerCase())),
  );
  const shown = found.slice(0, wanted);
  const isCut = found.length > wanted || rows.length >= MAX_LIMIT;
  return {
    values: shown.map(({ labels }) => labels[name]).sort(naturalOrder.compare),
    names: Object.fromEntries(shown.flatMap(({ labels, names }) => (names ? [[labels[name], names[name]]] : []))),
    notices: isCut
      ? [{ severity: 'info', text: `Only the busiest values of ${name} are listed. Search to find others.` }]
      : [],
  };
}
