import type { ChangeEvent, ChangeRow, Labels } from '../../model/result';
import { MINUTE_MS } from '../../model/units';
import { groupBy } from './flow';
import { total } from './statistics';

const MOVES_PER_EVENT = 5;

export interface Change extends Omit<ChangeRow, 'labels'> {
  /** All changes of a flow share this function, so it also serves as the flow's identity. */
  labels: () => Labels;
  cadenceMs: number;
}

interface Cluster {
  changes: Change[];
  mergedInto?: Cluster;
}

function rootOf(cluster: Cluster): Cluster {
  return cluster.mergedInto ? (cluster.mergedInto = rootOf(cluster.mergedInto)) : cluster;
}

function join(a: Cluster, b: Cluster): Cluster {
  const [kept, merged] = a.changes.length >= b.changes.length ? [a, b] : [b, a];
  if (kept === merged) return kept;
  for (const change of merged.changes.splice(0)) kept.changes.push(change);
  merged.mergedInto = kept;
  return kept;
}

function describe(changes: Change[]): ChangeEvent {
  const byFlow = [...groupBy(changes, ({ labels }) => labels).values()].map(([first]) => first);
  const average = (key: 'meanBefore' | 'meanAfter'): number | null => {
    const means = byFlow.flatMap((change) => change[key] ?? []);
    return means.length > 0 ? total(means, (mean) => mean) / means.length : null;
  };
  const moves = [...groupBy(changes, (c) => JSON.stringify([c.node, c.dimension, c.before, c.after])).values()]
    .map((same) => ({
      node: same[0].node,
      dimension: same[0].dimension,
      before: same[0].before,
      after: same[0].after,
      flows: same.length,
    }))
    .sort((a, b) => b.flows - a.flows);
  return {
    time: changes.reduce((first, { time }) => Math.min(first, time), Infinity),
    timeEnd: changes.reduce((last, { time }) => Math.max(last, time), -Infinity),
    flows: byFlow.length,
    moves: moves.slice(0, MOVES_PER_EVENT),
    meanBefore: average('meanBefore'),
    meanAfter: average('meanAfter'),
  };
}

/**
 * Clusters changes, which must be in time order, into events. One cause shows up over a whole export cadence, at
 * several nodes and in several dimensions. So changes that are close in time form one event if they belong to the same
 * flow, or have the same old or new value at the same node.
 */
export function eventsOf(changes: readonly Change[]): ChangeEvent[] {
  const clusters: Cluster[] = [];
  const latest = new Map<unknown, { cluster: Cluster; time: number }>();
  for (const change of changes) {
    const { time, node, dimension, cadenceMs } = change;
    let cluster: Cluster = { changes: [change] };
    clusters.push(cluster);
    const ties: [key: unknown, withinMs: number][] = [
      // A flow's own next change, a cadence or more later, has a cause of its own.
      [change.labels, cadenceMs],
      [JSON.stringify([node, dimension, 'before', change.before]), Math.max(1.5 * cadenceMs, MINUTE_MS / 2)],
      [JSON.stringify([node, dimension, 'after', change.after]), Math.max(1.5 * cadenceMs, MINUTE_MS / 2)],
    ];
    for (const [key, withinMs] of ties) {
      const earlier = latest.get(key);
      if (earlier && time - earlier.time < withinMs) cluster = join(rootOf(earlier.cluster), cluster);
    }
    for (const [key] of ties) latest.set(key, { cluster, time });
  }
  return clusters
    .filter(({ mergedInto }) => !mergedInto)
    .map(({ changes: members }) => describe(members))
    .sort((a, b) => a.time - b.time);
}
