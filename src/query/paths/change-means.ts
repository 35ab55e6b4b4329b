import type { ChangeRow } from '../../model/result';
import { groupBy, type Subflow, type NodeAt } from './flow';
import { orderNodeFlows } from './node-order';
import { firstAfter, gapsBetween, quantile } from './statistics';
import type { Switch } from './switches';
import { buildTimelines } from './timelines';
import { nodeFlowsOf, type NodeFlow } from './node-flows';

/** The means are taken over at most this many records on either side of a change. */
export const MEAN_RECORDS = 5;

type Means = Pick<ChangeRow, 'meanBefore' | 'meanAfter'>;

/** One flow's delay at its furthest node, before and after each of its changes. */
export class ChangeMeans {
  private readonly byTime = new Map<number, Means>();
  /** The cadence of the node that exports least often. */
  private readonly slowestCadenceMs: number;
  private readonly lastMs: number;

  constructor(
    private readonly subflows: readonly Subflow[],
    private readonly resolutionMs: number,
    private readonly nodeAt: NodeAt,
  ) {
    this.slowestCadenceMs = [...groupBy(subflows, ({ forwarding }) => forwarding.node).values()]
      .map((atNode) => atNode.flatMap(({ samples }) => gapsBetween(samples)))
      // A single gap may be the time that the flow spent on another path.
      .reduce((slowest, gaps) => Math.max(slowest, gaps.length > 1 ? quantile(gaps, 0.5) : 0), 0);
    this.lastMs = subflows.reduce((last, { samples }) => Math.max(last, samples[samples.length - 1].timeMs), -Infinity);
  }

  around(found: Switch): Means {
    const means = this.byTime.get(found.timeMs) ?? this.measure(found);
    this.byTime.set(found.timeMs, means);
    return means;
  }

  /**
   * Records within one export period of the change may mix both paths, so they are used only if there are too few
   * others. Each window is at least one period long, or it would miss nodes that export at other moments.
   */
  private measure({ timeMs, cadenceMs, beforeFromMs, beforeToMs, afterToMs }: Switch): Means {
    const periodMs = Math.max(cadenceMs, this.slowestCadenceMs);
    const cleanEndMs = Math.min(beforeToMs, timeMs - cadenceMs);
    const earliestMs = Math.max(beforeFromMs, cleanEndMs - MEAN_RECORDS * periodMs);
    const latestMs = Math.min(afterToMs, timeMs + MEAN_RECORDS * periodMs);
    const before =
      cleanEndMs - earliestMs >= periodMs
        ? this.pathBetween(Math.min(earliestMs + periodMs, cleanEndMs - periodMs + 1), cleanEndMs)
        : this.pathBetween(earliestMs - periodMs + 1, timeMs - 1);
    const after =
      latestMs - timeMs >= 2 * periodMs
        ? this.pathBetween(timeMs + periodMs, Math.max(latestMs - periodMs, timeMs + 2 * periodMs - 1))
        : this.pathBetween(timeMs, Math.max(latestMs, timeMs + periodMs - 1));

    // If the new path ends early and the flow's data ends within a period, later nodes have yet to export.
    const stopsShort = before.slice(0, -1).some(({ node }) => node === after.at(-1)?.node);
    const isPending =
      stopsShort && this.lastMs < timeMs + periodMs && !after.some(({ node }) => node === before.at(-1)?.node);
    return { meanBefore: before.at(-1)?.mean ?? null, meanAfter: isPending ? null : (after.at(-1)?.mean ?? null) };
  }

  /** The flow's nodes in travel order, over the records from `fromMs` to `toMs`, both included. */
  private pathBetween(fromMs: number, toMs: number): NodeFlow[] {
    const within = this.subflows.map((subflow) => {
      return {
        ...subflow,
        samples: subflow.samples.slice(firstAfter(subflow.samples, fromMs - 1), firstAfter(subflow.samples, toMs)),
      };
    });
    const timelines = buildTimelines(within, this.resolutionMs);
    return orderNodeFlows(nodeFlowsOf(timelines, { startMs: -Infinity, endMs: Infinity }, this.nodeAt));
  }
}
