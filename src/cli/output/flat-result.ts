import { METRICS, type Metric } from '../../model/metrics';
import type { View } from '../../model/query';
import type { ChangesResult, Hop, HopRow, Labelled, Move, QueryResult, Series, TableRow } from '../../model/result';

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

/** What was asked, as far as it decides the columns. */
export interface ResultShape {
  metrics: Metric[];
  view?: View | null;
  /** These two matter only for an empty result, which does not show them. */
  dimensions?: string[];
  isHops?: boolean;
}

type Column<Row> = FlatColumn & { read: (row: Row) => Cell };

const text = <Row>(name: string, read: (row: Row) => Cell): Column<Row> => ({ name, type: 'text', read });
const isoTime = (ms: number): string => new Date(ms).toISOString();
const isHop = (group: object): boolean => 'from' in group;

function flat<Row>(columns: Column<Row>[], rows: Row[]): FlatResult {
  return { columns, rows: rows.map((row) => columns.map(({ read }) => read(row))) };
}

export function hopRowsOf(result: QueryResult): HopRow[] | undefined {
  return 'rows' in result && result.rows.some(isHop) ? (result.rows as HopRow[]) : undefined;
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

function flattenGroups(result: Exclude<QueryResult, ChangesResult>, shape: ResultShape): FlatResult {
  const groups: Labelled[] = 'rows' in result ? result.rows : result.series;
  const points = 'rows' in result ? result.rows : result.series.flatMap((series) => pointsOf(series, shape.metrics));
  const ofHops = (...columns: Column<Point>[]): Column<Point>[] => (shape.isHops || groups.some(isHop) ? columns : []);
  const metricColumns = shape.metrics.map((name): Column<Point> => {
    return { name, type: METRICS[name].unit === 'µs' ? 'delay' : 'number', read: (point) => point[name] ?? null };
  });
  return flat<Point>(
    [
      ...('series' in result ? [text<Point>('time', ({ time = 0 }) => isoTime(time))] : []),
      ...ofHops(
        text('from', ({ from = '' }) => from),
        text('to', ({ to = '' }) => to),
      ),
      ...labelColumns(groups, shape.dimensions),
      ...metricColumns,
      ...ofHops(
        text('order', ({ order = '' }) => order),
        text('estimate', ({ estimate }) => String(estimate)),
      ),
    ],
    points,
  );
}

const MEAN_COLUMNS = (['meanBefore', 'meanAfter'] as const).map((name): Column<Record<typeof name, number | null>> => ({
  name,
  type: 'delay',
  read: (row) => row[name],
}));

const describeMove = ({ node, dimension, before, after }: Move): string => `${node} ${dimension} ${before} -> ${after}`;

function flattenChanges({ rows, events, count }: ChangesResult, { view, dimensions }: ResultShape): FlatResult {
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

/** One row for each group, hop, change or event, or for each bucket of each series. */
export function flattenResult(result: QueryResult, shape: ResultShape): FlatResult {
  return 'events' in result ? flattenChanges(result, shape) : flattenGroups(result, shape);
}
