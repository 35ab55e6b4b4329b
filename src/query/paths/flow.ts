import type { Labelled, Labels } from '../../model/result';

// The input of the analysis of hops and changes, which is the same for the rings and for ClickHouse.

/** The dimensions that identify a forwarding entry, together with the hop limit. */
export const FORWARDING_DIMENSIONS = [
  'node',
  'ingressInterface',
  'egressInterface',
  'nextHop',
  'activeSegment',
  'segmentList',
  'mplsTopLabel',
  'mplsTopLabelAddress',
] as const;

/** One way through a node: where traffic comes in and how it is sent on. Flows share these. */
export type ForwardingEntry = Record<(typeof FORWARDING_DIMENSIONS)[number], string> & {
  /** 0 where unknown. */
  hopLimit: number;
};

/** One bucket. Unknown extremes are infinite, and `weight` is the packets that `sum` covers. */
export interface Sample {
  timeMs: number;
  min: number;
  max: number;
  sum: number;
  weight: number;
  packets: number;
  records: number;
}

/** One set of `groupBy` values. Equal values must be the same object. */
export type Group = Labelled;

/** A flow at one forwarding entry. */
export interface Subflow {
  forwarding: ForwardingEntry;
  /** Several, when grouped by a list. Equal lists should be the same array. */
  groups: readonly Group[];
  /** In time order, with at most one sample for each time. */
  samples: Sample[];
}

export interface Flow {
  subflows: Subflow[];
  /** The `flowBy` values, which are formatted only when needed. */
  labels: () => Labels;
}

/** The label of the node that has this address, as a next hop or a segment. */
export type NodeAt = (address: string) => string;

export const MAX_SUBFLOWS_PER_FLOW = 20_000;
export const MAX_NODES_PER_FLOW = 128;

export function mergeSample(into: Sample, other: Sample): void {
  into.min = Math.min(into.min, other.min);
  into.max = Math.max(into.max, other.max);
  into.sum += other.sum;
  into.weight += other.weight;
  into.packets += other.packets;
  into.records += other.records;
}

/**
 * Appends a sample, or merges it into the last one if their times are equal. Call it in time order. It does not copy
 * `sample`, and may later modify it.
 */
export function appendSample(samples: Sample[], sample: Sample): void {
  const last = samples.at(-1);
  if (last?.timeMs === sample.timeMs) mergeSample(last, sample);
  else samples.push(sample);
}

/** `Map.groupBy`, which Node 20 lacks. */
export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}
