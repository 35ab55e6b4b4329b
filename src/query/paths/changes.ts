import type { ChangesQuery } from '../../model/query';
import type { ChangesResult } from '../../model/result';
import { MINUTE_MS } from '../../model/units';
import { caveatsOf, tooLarge, type FlowFindings } from '../caveats';
import type { TimeRange } from '../time-range';
import { eventsOf, type Change } from './change-events';
import { ChangeMeans, MEAN_RECORDS } from './change-means';
import type { Flow, NodeAt } from './flow';
import { switchesOf } from './switches';

const MAX_CHANGES = 250_000;

/** The wider range that a store must read, because a change is found by comparing the records around it. */
export function rangeWithContext({ fromMs, toMs }: TimeRange, cadenceMs: number): TimeRange {
  const marginMs = Math.min(Math.max(MEAN_RECORDS * cadenceMs, 5 * MINUTE_MS), 30 * MINUTE_MS);
  return { fromMs: fromMs - marginMs, toMs: toMs + marginMs };
}

/** Answers a `changes` query from flows that a store adds one by one. */
export class ChangesAnalysis {
  private readonly changes: Change[] = [];

  constructor(
    private readonly query: ChangesQuery,
    private readonly range: TimeRange,
    private readonly resolutionMs: number,
    private readonly nodeAt: NodeAt,
  ) {}

  addFlow(flow: Flow): void {
    const { range, resolutionMs } = this;
    let flowMeans: ChangeMeans | undefined;
    for (const found of switchesOf(flow.subflows, resolutionMs)) {
      const { timeMs: time, node, dimension, before, after, cadenceMs } = found;
      if (time + resolutionMs <= range.fromMs || time >= range.toMs) continue;
      const means = (flowMeans ??= new ChangeMeans(flow.subflows, resolutionMs, this.nodeAt)).around(found);
      if (
        this.changes.push({ time, labels: flow.labels, node, dimension, before, after, ...means, cadenceMs }) >
        MAX_CHANGES
      ) {
        throw tooLarge(`The range holds more than ${MAX_CHANGES} changes.`, 'Shorten it, or add a filter.');
      }
    }
  }

  result(findings: FlowFindings): ChangesResult {
    const { limit } = this.query;
    const changes = this.changes.sort((a, b) => a.time - b.time);
    const events = eventsOf(changes);
    const notices = caveatsOf(this.query, { ...findings, groupCount: 0, spansRouters: false });
    const [shown, what] = this.query.view === 'events' ? [events, 'events'] : [changes, 'changes'];
    if (shown.length > limit && this.query.view !== 'count') {
      notices.push({
        severity: 'warning',
        text: `Only the latest ${limit} of ${shown.length} ${what} are listed. Raise the limit to see more.`,
      });
    }
    return {
      rows: changes.slice(-limit).map(({ time, labels, node, dimension, before, after, meanBefore, meanAfter }) => {
        return { time, labels: labels(), node, dimension, before, after, meanBefore, meanAfter };
      }),
      events: events.slice(-limit),
      count: {
        changes: changes.length,
        flows: new Set(changes.map(({ labels }) => labels)).size,
        events: events.length,
      },
      notices,
    };
  }
}
