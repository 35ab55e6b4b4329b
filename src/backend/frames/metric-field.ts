import { PathDelayError } from '../../model/errors';
import { METRICS, type Metric } from '../../model/metrics';
import type { Labelled } from '../../model/result';
import type { Field } from './frame';

const PLACEHOLDER = /\{\{\s*(\w+)\s*\}\}/g;
const MAX_LEGEND_LENGTH = 1000;

/** The `legend` of a query model, checked. */
export function legendOf({ legend }: { legend?: unknown }): string | undefined {
  if (legend === undefined || legend === null) return undefined;
  if (typeof legend === 'string' && legend.length <= MAX_LEGEND_LENGTH) return legend;
  const message = `legend: expected text of at most ${MAX_LEGEND_LENGTH} characters, like "{{node}} {{metric}}".`;
  throw new PathDelayError('invalid_query', message);
}

export interface Naming {
  /** Like "{{node}} {{metric}}". The default is the label values, and the metric if there are several. */
  legend?: string;
  severalMetrics: boolean;
}

function displayName({ labels, names }: Labelled, metric: Metric, { legend, severalMetrics }: Naming): string {
  const readable = new Map(Object.entries({ ...labels, ...names }));
  if (!legend?.trim()) {
    // No dimension may be called `from`, so that label is always a hop's near end.
    const words = [...readable].map(([label, text]) => (label === 'from' ? `${text} →` : text));
    return [...words, ...(severalMetrics || words.length === 0 ? [metric] : [])].join(' ');
  }
  readable.set('metric', metric);
  // An unknown placeholder stays as typed, so that the mistake shows.
  return legend.replace(PLACEHOLDER, (placeholder, name: string) => readable.get(name) ?? placeholder);
}

/**
 * One metric of one group. Alerting identifies an instance by its labels alone, so the labels include the metric but
 * not the readable names, which may change.
 */
export function metricField(
  group: Labelled,
  metric: Metric,
  values: (number | null)[],
  naming: Naming,
): Field & { type: 'number' } {
  return {
    name: metric,
    type: 'number',
    values,
    labels: { ...group.labels, metric },
    config: { unit: METRICS[metric].unit, displayNameFromDS: displayName(group, metric, naming) },
  };
}
