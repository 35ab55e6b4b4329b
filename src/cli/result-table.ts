import { METRICS, type Metric } from '../model/metrics';
import type { QueryResult } from '../model/result';
import { flattenResult } from './flat-result';
import { formatNumber, formatTextTable, type Column } from './text-table';

const UNIT_SUFFIXES = { µs: ' (µs)', s: '', short: '', percent: '' };

/** A result as aligned text for people, ending in a newline. An index is followed by its name, where one is known. */
export function formatResultTable(result: QueryResult, metrics: Metric[]): string {
  const rows = flattenResult(result, metrics);
  const dimensions = Object.keys(rows[0]?.labels ?? {});
  const timeTitle = 'series' in result ? ['time'] : [];
  const columns: Column[] = [
    ...[...timeTitle, ...dimensions].map((title): Column => ({ title, align: 'left' })),
    ...metrics.map((metric): Column => ({ title: metric + UNIT_SUFFIXES[METRICS[metric].unit], align: 'right' })),
  ];
  const cells = rows.map(({ time, labels, names = {}, values }) => [
    ...(time === undefined ? [] : [time]),
    ...dimensions.map((name) => (Object.hasOwn(names, name) ? `${labels[name]} (${names[name]})` : labels[name])),
    ...values.map(formatNumber),
  ]);
  return formatTextTable(columns, cells);
}
