import type { Names } from '../../metadata/names';
import type { StoreReader } from '../../store/reader';
import type { WorkQueue } from '../../store/work-queue';
import { rangeWithContext } from '../paths/changes';
import type { QuerySource } from '../run';
import type { TimeRange } from '../time-range';
import { ringChanges, ringHops } from './ring-paths';
import { RingQuery } from './ring-query';
import { RingView } from './ring-view';

export interface RingContext extends Pick<QuerySource, 'healthRows'> {
  store: StoreReader;
  queue: WorkQueue;
  names: Names;
  /** `now` and `cadenceMs` are functions because they are read when the query starts, not when it is queued. */
  now: () => number;
  cadenceMs: () => number;
  signal: AbortSignal | undefined;
}

/** Answers queries from the rings. The work queue interleaves them with ingest and the store's maintenance. */
export function ringSource({ store, queue, names, now, cadenceMs, healthRows, signal }: RingContext): QuerySource {
  const view = (range: TimeRange): RingView => new RingView(store, names, range, cadenceMs());
  return {
    table: (query, range) => queue.query('quick', () => new RingQuery(view(range), query).table(), signal),
    series: (query, range) => queue.query('quick', () => new RingQuery(view(range), query).series(), signal),
    hops: (query, range) =>
      queue.query('slow', () => ringHops(view(range), query, Math.min(range.toMs, now())), signal),
    changes: (query, range) =>
      queue.query('slow', () => ringChanges(view(rangeWithContext(range, cadenceMs())), query, range), signal),
    healthRows,
  };
}
