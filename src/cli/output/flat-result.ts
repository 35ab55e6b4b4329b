import type { ChangesAnswer } from '../../model/answer';
import { METRICS, type Metric } from '../../model/metrics';
import type { Hop, Labelled, Move, Series, SeriesResult, TableResult, TableRow } from '../../model/result';

/** A label that is an index, with its name. */
export interface NamedLabel {
  label: string;
  name: string;
}
export type Cell = string | number | null | NamedLabel;

export interface FlatColumn {
  name: string;
  type: 'text' | 'number' | 'delay';
}

/** Any result as plain rows, for a table or CSV. */
export interface FlatResult {
  columns: FlatColumn[];
  rows: Cell[][];
}

/** The parts of the query that decide the columns. */
export interface ResultShape {
  metrics: Metric[];
  /** Used only for an empty result, which has no labels to take the columns from. */
  dimensions?: string[];
}

type Column<Row> = FlatColumn & { read: (row: Row) => Cell };

const text = <Row>(name: string, read: (row: Row) => Cell): Column<Row> => ({ name, type: 'text', read });
const isoTime = (ms: number): string => new Date(ms).toISOString();

function flat<Row>(columns: Column<Row>[], rows: Row[]): FlatResult {
  return { columns, rows: rows.map((row) => columns.map(({ read }) => read(row))) };
}

/** Flows with and without an inner header have different labels, so the columns are those of all rows together. */
function labelColumns(groups: Labelled[], asked: string[] = []): Column<Labelled>[] {
  const dimensions = groups.length > 0 ? groups.flatMap(({ labels }) => Object.keys(labels)) : asked;
  return [...new Set(dimensions)].map((name) =>
    text(name, ({ labels, names = {} }) => {
      if (!Object.hasOwn(labels, name)) return '';
      return Object.hasOwn(names, name) ? { label: labels[name], name: names[name] } : labels[name];
    }),
  );
}

type Point = TableRow & Partial<Hop> & { time?: number };

function pointsOf({ times, values, ...group }: Series, metrics: Metric[]): Point[] {
  return times.map((time, i) => ({
    ...group,
    time,
    ...Object.fromEntries(metrics.map((metric) => [metric, values[metric]?.[i] ?? null])),
  }));
}

/** The columns that stand before the labels and after the metrics. */
type OuterColumns = [before: Column<Point>[], after: Column<Point>[]];

const NO_OUTER_COLUMNS: OuterColumns = [[], []];
export const HOP_COLUMNS: OuterColumns = [
  [text('from', ({ from = '' }) => from), text('to', ({ to = '' }) => to)],
  [text('order', ({ order = '' }) => order), text('estimate', ({ estimate }) => String(estimate))],
];

function flattenPoints(
  groups: Labelled[],
  points: Point[],
  shape: ResultShape,
  [before, after]: OuterColumns,
): FlatResult {
  const metricColumns = shape.metrics.map((name): Column<Point> => {
    return { name, type: METRICS[name].unit === 'µs' ? 'delay' : 'number', read: (point) => point[name] ?? null };
  });
  return flat<Point>([...before, ...labelColumns(groups, shape.dimensions), ...metricColumns, ...after], points);
}

export function flattenRows(
  { rows }: Pick<TableResult, 'rows'>,
  shape: ResultShape,
  outerColumns = NO_OUTER_COLUMNS,
): FlatResult {
  return flattenPoints(rows, rows, shape, outerColumns);
}

/** One row for each bucket of each series. */
export function flattenSeries(
  { series }: SeriesResult,
  shape: ResultShape,
  [before, after] = NO_OUTER_COLUMNS,
): FlatResult {
  const points = series.flatMap((one) => pointsOf(one, shape.metrics));
  return flattenPoints(series, points, shape, [[text('time', ({ time = 0 }) => isoTime(time)), ...before], after]);
}

const MEAN_COLUMNS = (['meanBefore', 'meanAfter'] as const).map((name): Column<Record<typeof name, number | null>> => ({
  name,
  type: 'delay',
  read: (row) => row[name],
}));

const describeMove = ({ node, dimension, before, after }: Move): string => `${node} ${dimension} ${before} -> ${after}`;

export function flattenChanges({ view, rows, events, count }: ChangesAnswer, { dimensions }: ResultShape): FlatResult {
  if (view === 'count') {
    return { columns: Object.keys(count).map((name) => ({ name, type: 'number' })), rows: [Object.values(count)] };
  }
  if (view === 'events') {
    return flat<(typeof events)[number]>(
      [
        text('time', ({ time }) => isoTime(time)),
        text('timeEnd', ({ timeEnd }) => isoTime(timeEnd)),
        { name: 'flows', type: 'number', read: ({ flows }) => flows },
        ...MEAN_COLUMNS,
        text('moves', ({ moves }) => moves.map(describeMove).join(', ')),
      ],
      events,
    );
  }
  return flat<(typeof rows)[number]>(
    [
      text('time', ({ time }) => isoTime(time)),
      ...labelColumns(rows, dimensions),
      ...(['node', 'dimension', 'before', 'after'] as const).map((name) => text<Move>(name, (move) => move[name])),
      ...MEAN_COLUMNS,
    ],
    rows,
  );
}
