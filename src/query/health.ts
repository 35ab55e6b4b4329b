import type { Dimension } from '../model/dimensions';
import { PathDelayError } from '../model/errors';
import type { HealthMetric } from '../model/metrics';
import type { HealthQuery } from '../model/query';
import type { Notice, TableResult, TableRow } from '../model/result';
import { listed } from '../model/wording';
import { compileLabelFilter } from './label-filter';

type HealthLabel = 'node' | 'exporter';
export type HealthRow = Record<HealthLabel, string> &
  Record<HealthMetric, number | null> & {
    /** False for a node that is listed in the settings but has sent nothing. */
    isHeard?: boolean;
  };

const ADDED_UP: HealthMetric[] = ['recordsPerSecond', 'malformedMessages', 'problems'];

const isHealthLabel = ({ name }: Dimension): boolean => name === 'node' || name === 'exporter';
const labelOf = (row: HealthRow, { name }: Dimension): string => row[name as HealthLabel];

/** Merges exporters that have the same labels: counts add up, and other metrics take the worst value. */
function combine(metric: HealthMetric, a: number | null, b: number | null): number | null {
  if (a === null || b === null) return a ?? b;
  if (ADDED_UP.includes(metric)) return a + b;
  return Math.abs(b) > Math.abs(a) ? b : a;
}

function group(exporters: HealthRow[], groupBy: Dimension[], metrics: HealthMetric[]): TableRow[] {
  const rows = new Map<string, TableRow>();
  for (const exporter of exporters) {
    const labels = Object.fromEntries(groupBy.map((dimension) => [dimension.name, labelOf(exporter, dimension)]));
    const key = JSON.stringify(labels);
    const row = rows.get(key) ?? { labels };
    for (const metric of metrics) row[metric] = combine(metric, row[metric] ?? null, exporter[metric]);
    rows.set(key, row);
  }
  return [...rows.values()];
}

/** Answers a query of the kind `health`, which is always about now. */
export function answerHealthQuery(query: HealthQuery, exporters: HealthRow[]): TableResult {
  const foreign = query.groupBy.find((dimension) => !isHealthLabel(dimension));
  if (foreign) {
    throw new PathDelayError('invalid_query', `Health cannot be grouped by ${foreign.name}. Use node or exporter.`);
  }
  const notices: Notice[] = [...query.notices];
  const remark = (text: string): void => {
    if (query.strict) throw new PathDelayError('incomplete_answer', text);
    notices.push({ severity: 'warning', text });
  };

  // A dashboard's ad hoc filters reach every panel, so a filter on traffic must not break a health panel.
  const ignored = query.filters.filter(({ dimension }) => !isHealthLabel(dimension));
  if (ignored.length > 0) {
    remark(`Health can be filtered only by node and exporter, not by ${listed(ignored.map((f) => f.dimension.name))}.`);
  }
  const tests = query.filters
    .filter(({ dimension }) => isHealthLabel(dimension))
    .map((filter) => ({ dimension: filter.dimension, holds: compileLabelFilter(filter) }));
  const passing = exporters.filter((row) => tests.every(({ dimension, holds }) => holds(labelOf(row, dimension))));

  const { metrics } = query;
  const rank = (row: TableRow): number => row[metrics[0]] ?? -Number.MAX_VALUE;
  const rows = group(passing, query.groupBy, metrics).sort((a, b) => rank(b) - rank(a));
  if (rows.length > query.limit) {
    remark(`Only the top ${query.limit} of ${rows.length} groups fit the limit. Raise it, or add a filter.`);
  }
  return { rows: rows.slice(0, query.limit), notices };
}
