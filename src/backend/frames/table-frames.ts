import { METRICS } from '../../model/metrics';
import type { TableResult, TableRow } from '../../model/result';
import { metricsOf, typedFrames, type Field, type FieldConfig, type Frame } from './frame';
import { metricField } from './metric-field';

/**
 * Shows an index with its name, while a click still filters by the index. A mapping holds for the whole column, so an
 * index that different rows name differently stays bare.
 */
function nameMappings(rows: TableRow[], label: string): FieldConfig['mappings'] {
  const nameOf = new Map<string, string | undefined>();
  for (const { labels, names } of rows) {
    const [value, name] = [labels[label], names?.[label]];
    nameOf.set(value, nameOf.has(value) && nameOf.get(value) !== name ? undefined : name);
  }
  const named = [...nameOf].flatMap(([value, name]) =>
    name ? [[value, { text: `${name} (${value})` }] as const] : [],
  );
  return named.length > 0 ? [{ type: 'value', options: Object.fromEntries(named) }] : undefined;
}

/** One table for people. An expression can read it too: its text columns become labels. */
export function tableFrames({ rows, notices }: TableResult): Frame[] {
  if (rows.length === 0) return typedFrames('numeric-long', [], notices);
  const labelColumns = Object.keys(rows[0].labels).map((name): Field => {
    const config = { filterable: true, mappings: nameMappings(rows, name) };
    return { name, type: 'string', values: rows.map((row) => row.labels[name]), config };
  });
  const metricColumns = metricsOf(rows[0]).map((name): Field => {
    const { unit, description } = METRICS[name];
    const values = rows.map((row) => row[name] ?? null);
    return { name, type: 'number', nullable: true, values, config: { unit, description } };
  });
  return typedFrames('numeric-long', [[...labelColumns, ...metricColumns]], notices);
}

/** For alerts: one labelled number per row and metric. An unknown one is left out, as it would read as "no data". */
export function numberFrames({ rows, notices }: TableResult, legend?: string): Frame[] {
  const fieldsOfEach = rows.flatMap((row) =>
    metricsOf(row).flatMap((metric, _, metrics) => {
      const value = row[metric] ?? null;
      const naming = { legend, severalMetrics: metrics.length > 1 };
      return value === null ? [] : [[metricField(row, metric, [value], naming)]];
    }),
  );
  return typedFrames('numeric-multi', fieldsOfEach, notices);
}
