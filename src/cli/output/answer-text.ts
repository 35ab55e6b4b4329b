import type { Answer } from '../../model/answer';
import type { Metric } from '../../model/metrics';
import { KINDS, type QueryKind } from '../../model/query-kinds';
import {
  flattenChanges,
  flattenRows,
  flattenSeries,
  HOP_COLUMNS,
  type FlatResult,
  type ResultShape,
} from './flat-result';
import { formatCsv } from './result-csv';
import { formatFlat, formatPath } from './result-table';

/** How the command shows one kind of query. */
interface KindOutput<Kind extends QueryKind> {
  /** A terminal has room for more metrics than a panel shows by default. */
  defaultMetrics: readonly Metric[];
  /** The key of the query whose dimensions become the label columns. */
  labelsFrom: 'groupBy' | 'flowBy';
  flatten: (answer: Answer<Kind>, shape: ResultShape) => FlatResult;
  /** A richer rendering for the terminal. Where it is absent or returns undefined, the flat table is shown. */
  draw?: (answer: Answer<Kind>, shape: ResultShape) => string | undefined;
}

const DELAY_OUTPUT = { defaultMetrics: ['mean', 'min', 'max', 'packets'], labelsFrom: 'groupBy' } as const;

export const KIND_OUTPUTS: { [Kind in QueryKind]: KindOutput<Kind> } = {
  series: { ...DELAY_OUTPUT, flatten: flattenSeries },
  table: { ...DELAY_OUTPUT, flatten: flattenRows },
  hops: {
    ...DELAY_OUTPUT,
    flatten: (answer, shape) =>
      answer.view === 'series' ? flattenSeries(answer, shape, HOP_COLUMNS) : flattenRows(answer, shape, HOP_COLUMNS),
    draw: (answer, { metrics }) => (answer.view === 'series' ? undefined : formatPath(answer.rows, metrics)),
  },
  changes: { defaultMetrics: [], labelsFrom: 'flowBy', flatten: flattenChanges },
  health: { defaultMetrics: KINDS.health.metrics, labelsFrom: 'groupBy', flatten: flattenRows },
};

type Tagged<Kind extends QueryKind> = Answer<Kind> & { kind: Kind };

export function formatAnswerCsv<Kind extends QueryKind>(answer: Tagged<Kind>, shape: ResultShape): string {
  const output: KindOutput<Kind> = KIND_OUTPUTS[answer.kind];
  return formatCsv(output.flatten(answer, shape));
}

/** Undefined if the answer has no rows. */
export function formatAnswerText<Kind extends QueryKind>(answer: Tagged<Kind>, shape: ResultShape): string | undefined {
  const output: KindOutput<Kind> = KIND_OUTPUTS[answer.kind];
  const flat = output.flatten(answer, shape);
  return flat.rows.length === 0 ? undefined : (output.draw?.(answer, shape) ?? formatFlat(flat));
}
