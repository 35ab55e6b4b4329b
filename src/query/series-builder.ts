import type { DelayMetric } from '../model/metrics';
import type { Series } from '../model/result';
import type { Block } from '../store/block';
import { Totals, type Selection } from './totals';

export type Points = Pick<Series, 'times' | 'values'>;

/** Merges buckets one step at a time, so that nothing but the answer grows with the range. */
export class SeriesBuilder {
  /** By the group numbers in the selections. */
  readonly points: Points[] = [];
  valueCount = 0;
  private readonly totals: Totals;
  private readonly isInStep: Uint8Array;

  constructor(
    private readonly metrics: readonly DelayMetric[],
    maxGroups: number,
  ) {
    this.totals = new Totals(metrics);
    this.totals.reserve(maxGroups);
    this.isInStep = new Uint8Array(maxGroups);
  }

  add(block: Block, selection: Selection): void {
    const { groups, length } = selection;
    const { isInStep } = this;
    for (let i = 0; i < length; i++) isInStep[groups[i]] = 1;
    this.totals.add(block, selection);
  }

  endStep(startMs: number): void {
    const { isInStep, totals, metrics } = this;
    for (let group = isInStep.indexOf(1); group >= 0; group = isInStep.indexOf(1, group + 1)) {
      const { times, values } = (this.points[group] ??= {
        times: [],
        values: Object.fromEntries(metrics.map((metric) => [metric, []])),
      });
      times.push(startMs);
      for (const metric of metrics) values[metric]?.push(totals.value(metric, group));
      totals.clear(group);
      this.valueCount += metrics.length;
    }
    isInStep.fill(0);
  }
}
