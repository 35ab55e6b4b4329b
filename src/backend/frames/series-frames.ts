import { PathDelayError } from '../../model/errors';
import type { SeriesResult } from '../../model/result';
import { metricsOf, timeField, typedFrames, type Field, type Frame } from './frame';
import { metricField } from './metric-field';

/** A wide frame is built in one go, every few seconds, on the thread that also reads the sockets. */
const MAX_WIDE_VALUES = 500_000;

const bucketsField = (times: number[], stepMs: number): Field => timeField('time', times, Number, { interval: stepMs });

/** A frame per group and metric. Unknown values are left out: one null would make an alert's reducer give NaN. */
export function seriesFrames({ series, stepMs, notices }: SeriesResult, legend?: string): Frame[] {
  const fieldsOfEach = series.flatMap((group) =>
    metricsOf(group.values).flatMap((metric, _, metrics) => {
      const values = group.values[metric] ?? [];
      const isKnown = (_: unknown, index: number): boolean => values[index] !== null;
      const times = group.times.filter(isKnown);
      if (times.length === 0) return [];
      const naming = { legend, severalMetrics: metrics.length > 1 };
      return [[bucketsField(times, stepMs), metricField(group, metric, values.filter(isKnown), naming)]];
    }),
  );
  return typedFrames('timeseries-multi', fieldsOfEach, notices);
}

/** All series over one time field, for Grafana Live, where a packet holds a single frame. */
export function wideSeriesFrame({ series, stepMs, notices }: SeriesResult, legend?: string): Frame {
  const times = [...new Set(series.flatMap((group) => group.times))].sort((a, b) => a - b);
  const fieldCount = series.reduce((count, group) => count + metricsOf(group.values).length, 0);
  if (fieldCount * times.length > MAX_WIDE_VALUES) {
    const message = `A live query shows at most ${MAX_WIDE_VALUES} values. Lower its limit, or shorten the range.`;
    throw new PathDelayError('query_too_large', message);
  }
  const fields = series.flatMap((group) => {
    const indexOf = new Map(group.times.map((time, index) => [time, index]));
    return metricsOf(group.values).map((metric, _, metrics): Field => {
      const values = times.map((time) => group.values[metric]?.[indexOf.get(time) ?? -1] ?? null);
      return { ...metricField(group, metric, values, { legend, severalMetrics: metrics.length > 1 }), nullable: true };
    });
  });
  return typedFrames('timeseries-wide', [[bucketsField(times, stepMs), ...fields]], notices)[0];
}
