import { METRICS, type Metric } from '../../model/metrics';
import type { TableResult, TableRow } from '../../model/result';
import { metricsOf, numberField, textField, typedFrames, type Field, type FieldConfig, type Frame } from './frame';
import { metricField } from './metric-field';

/**
 * Value mappings that show an index with its name, while a click still filters by the index. A mapping applies to the
 * whole column, so an index that has different names in different rows gets none.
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

export function labelColumns(rows: TableRow[]): Field[] {
  return Object.keys(rows[0].labels).map((name) =>
    textField(name, rows, (row) => row.labels[name], { filterable: true, mappings: nameMappings(rows, name) }),
  );
}

export function metricColumns(rows: TableRow[]): Field[] {
  return metricsOf(rows[0]).map((name) => {
    const { unit, description } = METRICS[name];
    return numberField(name, rows, (row) => row[name], { unit, description });
  });
}

/** One table for people. An expression can read it too: its text columns become labels. */
export function tableFrames({ rows, notices }: TableResult): Frame[] {
  return typedFrames('numeric-long', rows.length > 0 ? [[...labelColumns(rows), ...metricColumns(rows)]] : [], notices);
}

/** For alerts: one labelled number per row and metric. An unknown one is left out, as it would read as "no data". */
export function numberFrames({ rows, notices }: TableResult, metrics: Metric[], legend?: string): Frame[] {
  const naming = { legend, severalMetrics: metrics.length > 1 };
  const fieldsOfEach = rows.flatMap((row) =>
    metrics.flatMap((metric) => {
      const value = row[metric] ?? null;
      return value === null ? [] : [[metricField(row, metric, [value], naming)]];
    }),
  );
  return typedFrames('numeric-multi', fieldsOfEach, notices);
}
