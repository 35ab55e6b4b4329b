import { distance } from 'fastest-levenshtein';
import * as z from 'zod';
import { type Dimension, type DimensionInfo, DIMENSIONS, HOP_ENDS, requireDimension } from './dimensions';
import { PathDelayError, quote } from './errors';
import { KIND_NAMES, KINDS, type MetricOf, type QueryKind, type View } from './query-kinds';
import type { Notice } from './result';
import { describeIssues } from './schema-errors';
import { unknownNameMessage } from './suggest';

/** The version of the query model. A query without one is of version 1. */
export const QUERY_VERSION = 1;
export const DEFAULT_LIMIT = 100;
export const MAX_LIMIT = 10_000;
export const MAX_FILTERS = 100;
export const MAX_FILTER_VALUES = 10_000;
export const MAX_VALUE_LENGTH = 4096;
const MAX_NAMES = 64;
/** The last instant that Arrow's nanosecond timestamps can hold, in the year 2262. */
const MAX_TIME_MS = 9e12;

export const FILTER_OPS = ['in', 'notIn', 'matches', 'notMatches', 'lt', 'lte', 'gt', 'gte'] as const;
export type FilterOp = (typeof FILTER_OPS)[number];

export interface FilterInput {
  dimension: string;
  op?: FilterOp;
  values: string[];
}

/** A query as users write it. */
export interface QueryInput {
  version?: number;
  kind?: QueryKind;
  metrics?: string[];
  groupBy?: string[];
  flowBy?: string[];
  view?: View;
  filters?: FilterInput[];
  from?: number;
  to?: number;
  stepMs?: number;
  limit?: number;
  /** Grafana's interval and panel width. They set a lower bound on the step when `stepMs` is not given. */
  intervalMs?: number;
  maxDataPoints?: number;
  /** Makes an incomplete answer an error. It is set for alert rules, which cannot show notices. */
  strict?: boolean;
}

export interface ValuesInput extends Pick<QueryInput, 'filters' | 'from' | 'to' | 'limit'> {
  dimension: string;
  /** Keeps the values that contain this text, or whose name does, in any letter case. */
  search?: string;
}

/** A filter that can be evaluated on the labels of a result, without the stored data. */
export interface LabelFilter {
  dimension: DimensionInfo;
  op: FilterOp;
  values: string[];
}

export interface Filter extends LabelFilter {
  dimension: Dimension;
}

/** A checked query, with its names resolved and every default applied that does not depend on the data. */
interface CheckedQuery<Kind extends QueryKind> extends Pick<
  QueryInput,
  'from' | 'to' | 'stepMs' | 'intervalMs' | 'maxDataPoints'
> {
  kind: Kind;
  metrics: MetricOf<Kind>[];
  groupBy: Dimension[];
  /** Null where the kind has no views. */
  view: [View<Kind>] extends [never] ? null : View<Kind>;
  filters: Filter[];
  limit: number;
  strict: boolean;
  /** Remarks on the query itself, to pass on with the answer. */
  notices: Notice[];
}

interface FollowsFlows {
  /** Null for the default, which depends on what each record has. */
  flowBy: Dimension[] | null;
}

export type SeriesQuery = CheckedQuery<'series'>;
export type TableQuery = CheckedQuery<'table'>;
/** `hopFilters` are the filters on `from` and `to`. */
export type HopsQuery = CheckedQuery<'hops'> & FollowsFlows & { hopFilters: LabelFilter[] };
export type ChangesQuery = CheckedQuery<'changes'> & FollowsFlows;
export type HealthQuery = CheckedQuery<'health'>;

export type Query<Kind extends QueryKind = QueryKind> = {
  series: SeriesQuery;
  table: TableQuery;
  hops: HopsQuery;
  changes: ChangesQuery;
  health: HealthQuery;
}[Kind];

const optional = <T extends z.ZodType>(schema: T): z.ZodType<z.output<T> | undefined> =>
  schema.nullish().transform((value) => value ?? undefined);
const names = z.array(z.string(), 'expected a list of names, like ["max"] or ["node"]').max(MAX_NAMES);
const time = z.number('expected epoch milliseconds').min(0).max(MAX_TIME_MS, 'expected epoch milliseconds');
const filterValue = z.union([z.string().max(MAX_VALUE_LENGTH), z.number().transform(String)], 'expected text');

const filterSchema = z.strictObject({
  dimension: z.string(),
  op: optional(z.string()),
  values: z.array(filterValue, 'expected a list of values').max(MAX_FILTER_VALUES),
});

const querySchema = z.object(
  {
    version: optional(z.int().min(1).max(QUERY_VERSION, 'the query was saved by a newer release; upgrade this one')),
    kind: optional(z.string()),
    metrics: optional(names),
    groupBy: optional(names),
    flowBy: optional(names),
    view: optional(z.string()),
    filters: optional(z.array(filterSchema).max(MAX_FILTERS)),
    from: optional(time),
    to: optional(time),
    stepMs: optional(z.number().positive().max(MAX_TIME_MS)),
    limit: optional(
      z.int().min(1, 'expected at least 1').max(MAX_LIMIT, `at most ${MAX_LIMIT} groups can be returned`),
    ),
    intervalMs: optional(z.number().min(0).max(MAX_TIME_MS)),
    maxDataPoints: optional(z.number().min(0)),
    strict: optional(z.boolean()),
  },
  'A query is a JSON object, like {"metrics": ["max"], "groupBy": ["node"]}',
);

const QUERY_KEYS = Object.keys(querySchema.shape);
/** Keys that Grafana and the query editor store in the same object as the query. */
const GRAFANA_KEYS = new Set('refId datasource datasourceId queryCachingTTL queryType hide key legend live'.split(' '));

function oneOf<T extends string>(what: string, typed: string, choices: readonly T[]): T {
  const choice = choices.find((name) => name.toLowerCase() === typed.trim().toLowerCase());
  if (!choice) throw new PathDelayError('invalid_query', unknownNameMessage(what, typed, choices));
  return choice;
}

/**
 * A misspelt key would silently change the answer, so it is an error. Any other unknown key gives only a notice,
 * because a later Grafana may add keys of its own.
 */
function checkKeys(input: object): Notice[] {
  const unknown = Object.keys(input).filter((key) => !QUERY_KEYS.includes(key) && !GRAFANA_KEYS.has(key));
  for (const key of unknown.slice(0, MAX_NAMES)) {
    const typed = key.slice(0, MAX_NAMES).toLowerCase();
    const meant = QUERY_KEYS.find((name) => distance(typed, name.toLowerCase()) <= Math.floor(name.length / 3));
    if (meant) throw new PathDelayError('invalid_query', `Unknown key ${quote(key)}. Did you mean "${meant}"?`);
  }
  if (unknown.length === 0) return [];
  return [{ severity: 'info', text: `Ignored unknown keys: ${unknown.slice(0, 5).map(quote).join(', ')}.` }];
}

const kindOf = (typed = 'series'): QueryKind => oneOf('kind', typed, KIND_NAMES);

/** A key that does not apply to the kind is ignored, whatever it holds. */
function withoutInapplicableKeys(input: unknown): unknown {
  if (typeof input !== 'object' || input === null || Array.isArray(input)) return input;
  const { kind: typed } = input as { kind?: unknown };
  const kind = kindOf(typeof typed === 'string' ? typed : undefined);
  const inapplicable = [
    ...(KINDS[kind].metrics.length === 0 ? ['metrics', 'groupBy'] : []),
    ...(KINDS[kind].views.length === 0 ? ['view', 'flowBy'] : []),
    ...(KINDS[kind].overTime === 'never' ? ['stepMs'] : []),
  ];
  return Object.fromEntries(Object.entries(input).filter(([key]) => !inapplicable.includes(key)));
}

const unique = <T>(items: T[]): T[] => [...new Set(items)];

/** What the keys of only some kinds are made from. */
interface CheckedInput {
  given: z.output<typeof querySchema>;
  filters: LabelFilter[];
  dimensions: (typed: readonly string[]) => Dimension[];
}

const flowByOf = ({ given, dimensions }: CheckedInput): FollowsFlows => ({
  flowBy: given.flowBy ? dimensions(given.flowBy) : null,
});

/** What each kind's query has beyond a `CheckedQuery`. */
const OWN_KEYS: { [Kind in QueryKind]: (from: CheckedInput) => Omit<Query<Kind>, keyof CheckedQuery<Kind>> } = {
  series: () => ({}),
  table: () => ({}),
  hops: (from) => ({
    ...flowByOf(from),
    hopFilters: from.filters.filter(({ dimension }) => HOP_ENDS.includes(dimension)),
  }),
  changes: flowByOf,
  health: () => ({}),
};

/** Checks a query against the dimensions that exist. Filter values are checked when the filter is compiled. */
export function parseQuery(input: unknown, known: readonly Dimension[] = DIMENSIONS): Query {
  const parsed = querySchema.safeParse(withoutInapplicableKeys(input));
  if (!parsed.success) throw new PathDelayError('invalid_query', describeIssues(parsed.error.issues));
  const notices = checkKeys(input as object);
  const { from, to, stepMs, intervalMs, maxDataPoints, strict = false, ...given } = parsed.data;
  if (from !== undefined && to !== undefined && from > to) {
    throw new PathDelayError('invalid_query', '"from" is later than "to". Swap them.');
  }

  const kind = kindOf(given.kind);
  const { metrics, defaultMetrics, defaultGroupBy, views, hasHopEnds } = KINDS[kind];
  const isGrouped = metrics.length > 0;
  if (given.metrics?.length === 0) {
    throw new PathDelayError('invalid_query', 'The list of metrics is empty. Name at least one, such as "max".');
  }
  const dimensions = (typed: readonly string[]): Dimension[] =>
    unique(typed.map((name) => requireDimension(name, known)));
  const filters = (given.filters ?? []).map(({ dimension, op = 'in', values }) => ({
    dimension: requireDimension<DimensionInfo>(dimension, hasHopEnds ? [...known, ...HOP_ENDS] : known),
    op: oneOf('filter operator', op, FILTER_OPS),
    values,
  }));
  const common = {
    kind,
    metrics: isGrouped ? unique((given.metrics ?? defaultMetrics).map((name) => oneOf('metric', name, metrics))) : [],
    groupBy: isGrouped ? dimensions(given.groupBy ?? defaultGroupBy) : [],
    view: views.length > 0 ? oneOf('view', given.view ?? views[0], views) : null,
    filters: filters.filter(({ dimension }) => !HOP_ENDS.includes(dimension)),
    limit: given.limit ?? (strict ? MAX_LIMIT : DEFAULT_LIMIT),
    from,
    to,
    stepMs,
    intervalMs,
    maxDataPoints,
    strict,
    notices,
  };
  // The cast is safe because the metrics and the view were checked against the kind's lists in `KINDS`.
  return { ...common, ...OWN_KEYS[kind]({ given: parsed.data, filters, dimensions }) } as Query;
}

/** For a caller that chooses the kind itself. */
export function parseQueryOf<Kind extends QueryKind>(
  kind: Kind,
  input: QueryInput,
  known?: readonly Dimension[],
): Query<Kind> {
  return parseQuery({ ...input, kind }, known) as Query<Kind>;
}
