import type { Metric } from '../../model/metrics';
import type { Hop, HopSeriesResult, HopsResult, Labelled } from '../../model/result';
import { textField, typedFrames, type Frame } from './frame';
import { labelColumns, metricColumns, numberFrames } from './table-frames';

/** Adds a hop's ends to its labels. `order` and `estimate` are left out: a change would split an alert instance. */
function withEnds<T extends Hop & Labelled>(hop: T): T {
  return { ...hop, labels: { from: hop.from, to: hop.to, ...hop.labels } };
}

export function hopSeries(result: HopSeriesResult): HopSeriesResult {
  return { ...result, series: result.series.map(withEnds) };
}

/** Only the metrics asked for: every row also has `packets`, which a delay threshold must not see. */
export function hopNumberFrames({ rows, notices }: HopsResult, metrics: Metric[], legend?: string): Frame[] {
  return numberFrames({ rows: rows.map(withEnds), notices }, metrics, legend);
}

export function hopTableFrames({ rows, notices }: HopsResult): Frame[] {
  if (rows.length === 0) return typedFrames('numeric-long', [], notices);
  // The ends are not filterable: as an ad hoc filter, they would fail the dashboard's other kinds of query.
  const fields = [
    textField('from', rows, (hop) => hop.from),
    textField('to', rows, (hop) => hop.to),
    ...labelColumns(rows),
    ...metricColumns(rows),
    textField('order', rows, (hop) => hop.order),
    textField('estimate', rows, (hop) => (hop.estimate ? 'yes' : 'no')),
  ];
  return typedFrames('numeric-long', [fields], notices);
}
