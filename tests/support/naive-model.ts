import type { FilterInput, QueryInput } from '../../src/model/query';

/** A record as plain values: each dimension's labels (several for a community list), and its delay. */
export interface PlainRecord {
  timeMs: number;
  labels: Record<string, string[]>;
  min: number;
  max: number;
  sum: number;
  packets: number;
}

const valuesOf = (record: PlainRecord, dimension: string) =>
  record.labels[dimension]?.length ? record.labels[dimension] : ['(none)'];

function passes({ op = 'in', values }: FilterInput, labels: string[]) {
  const isListed = (label: string) =>
    op === 'in' || op === 'notIn'
      ? values.includes(label)
      : values.some((value) => new RegExp(`^(?:${value})$`).test(label));
  return labels.some(isListed) === (op === 'in' || op === 'matches');
}

export function metricsOf(records: PlainRecord[]) {
  const total = (field: 'sum' | 'packets') => records.reduce((sum, record) => sum + record[field], 0);
  const min = records.reduce((least, record) => Math.min(least, record.min), Infinity);
  const max = records.reduce((most, record) => Math.max(most, record.max), -Infinity);
  const [sum, packets] = [total('sum'), total('packets')];
  return { min, max, spread: max - min, sum, packets, mean: sum / packets, records: records.length };
}

/** The records of each group, keyed by the JSON of its labels: the query's meaning, with no care for speed. */
export function naiveGroups(records: PlainRecord[], query: QueryInput, resolutionMs = 10_000) {
  const { groupBy = [], filters = [], from = 0, to = Infinity } = query;
  const groups = new Map<string, PlainRecord[]>();
  for (const record of records) {
    const bucket = Math.floor(record.timeMs / resolutionMs) * resolutionMs;
    if (bucket + resolutionMs <= from || bucket >= to) continue;
    if (!filters.every((filter) => passes(filter, valuesOf(record, filter.dimension)))) continue;
    let labelSets = [{}];
    for (const dimension of groupBy) {
      const own = filters.filter((filter) => filter.dimension === dimension);
      const members = [...new Set(valuesOf(record, dimension))].filter((label) => own.every((f) => passes(f, [label])));
      labelSets = labelSets.flatMap((labels) => members.map((label) => ({ ...labels, [dimension]: label })));
    }
    for (const key of labelSets.map((labels) => JSON.stringify(labels))) {
      if (!groups.has(key)) groups.set(key, []);
      groups.get(key)!.push(record);
    }
  }
  return groups;
}

export function naiveSeries(records: PlainRecord[], stepMs: number, metrics: string[]) {
  const stepOf = (record: PlainRecord) => Math.floor(record.timeMs / stepMs) * stepMs;
  const times = [...new Set(records.map(stepOf))].sort((a, b) => a - b);
  const points = times.map((time) => metricsOf(records.filter((record) => stepOf(record) === time)));
  return { times, values: Object.fromEntries(metrics.map((metric) => [metric, points.map((point) => point[metric])])) };
}
