import type { DelayMetric } from '../../model/metrics';
import type { Series } from '../../model/result';
import type { BucketPage, Selection } from '../../store/reader';
import { Totals } from '../totals';

export type Points = Pick<Series, 'times' | 'values'>;

/** Merges buckets one step at a time, so that nothing but the answer grows with the range. */
export class SeriesBuilder {
  valueCount = 0;
  private readonly totals: Totals;
  /** By group, the number of the last step that it had a bucket in. Steps count from 1. */
  private readonly lastSteps: Int32Array;
  private step = 1;
  /** The first `presentCount` are the groups of this step. */
  private readonly present: Int32Array;
  private presentCount = 0;
  /** `times` is indexed by group; `values` by metric, then by group. */
  private readonly times: number[][] = [];
  private readonly values: (number | null)[][][];

  constructor(
    private readonly metrics: readonly DelayMetric[],
    maxGroups: number,
  ) {
    this.totals = new Totals(metrics);
    this.totals.reserve(maxGroups);
    this.lastSteps = new Int32Array(maxGroups);
    this.present = new Int32Array(maxGroups);
    this.values = metrics.map(() => []);
  }

  add(page: BucketPage, selection: Selection): void {
    const { groups, length } = selection;
    const { lastSteps, step } = this;
    for (let i = 0; i < length; i++) if (lastSteps[groups[i]] !== step) this.enter(groups[i]);
    this.totals.add(page, selection);
  }

  /** Also adds the step's totals to `overall`, which must have room for every group. */
  endStep(startMs: number, overall?: Totals): void {
    const { totals, metrics, times } = this;
    const present = this.present.subarray(0, this.presentCount);
    for (let i = 0; i < present.length; i++) times[present[i]].push(startMs);
    for (let i = 0; i < metrics.length; i++) appendValues(totals, metrics[i], present, this.values[i]);
    overall?.absorb(totals, present);
    totals.clear(present);
    this.valueCount += present.length * metrics.length;
    this.presentCount = 0;
    this.step++;
  }

  /** Frees the points built so far. Call it between steps, once nothing more will be added. */
  discardPoints(): void {
    this.times.length = 0;
    for (const byGroup of this.values) byGroup.length = 0;
  }

  /** `group` is the number that the group had in the selections passed to `add`. */
  pointsOf(group: number): Points {
    const values: Points['values'] = {};
    this.metrics.forEach((metric, i) => (values[metric] = this.values[i][group] ?? []));
    return { times: this.times[group] ?? [], values };
  }

  private enter(group: number): void {
    this.lastSteps[group] = this.step;
    this.present[this.presentCount++] = group;
    while (this.times.length <= group) {
      this.times.push([]);
      for (const byGroup of this.values) byGroup.push([]);
    }
  }
}

function appendValues(totals: Totals, metric: DelayMetric, groups: Int32Array, into: (number | null)[][]): void {
  for (let i = 0; i < groups.length; i++) into[groups[i]].push(totals.value(metric, groups[i]));
}
