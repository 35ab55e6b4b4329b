import type { Measure } from '../ingest/observation';
import type { DelayMetric } from '../model/metrics';
import type { BucketPage, Selection } from '../store/reader';

export const MEASURES_OF: Record<DelayMetric, Measure[]> = {
  min: ['min'],
  max: ['max'],
  spread: ['min', 'max'],
  sum: ['sum', 'weight'],
  mean: ['sum', 'weight'],
  packets: ['packets', 'records'],
  records: ['records'],
  clockFaults: ['clockFaults'],
};

const NONE = new Float64Array(0);

const emptyValue = (column: Measure): number => (column === 'min' ? Infinity : column === 'max' ? -Infinity : 0);
export const known = (value: number): number | null => (Number.isFinite(value) ? value : null);

/** Merged buckets by group, in just the columns that some metrics need. */
export class Totals {
  private readonly needed: Measure[];
  // prettier-ignore
  private readonly columns: Record<Measure, Float64Array> = { min: NONE, max: NONE, sum: NONE, weight: NONE, packets: NONE, records: NONE, clockFaults: NONE };
  private capacity = 0;

  constructor(metrics: readonly DelayMetric[]) {
    this.needed = [...new Set(metrics.flatMap((metric) => MEASURES_OF[metric]))];
  }

  reserve(groupCount: number): void {
    if (groupCount <= this.capacity) return;
    this.capacity = Math.max(groupCount, this.capacity * 2);
    for (const column of this.needed) {
      const grown = new Float64Array(this.capacity).fill(emptyValue(column));
      grown.set(this.columns[column]);
      this.columns[column] = grown;
    }
  }

  add(page: BucketPage, selection: Selection): void {
    for (const measure of this.needed) page.mergeInto(this.columns[measure], measure, selection);
  }

  /** Sets a total that was merged elsewhere, such as in ClickHouse. */
  set(measure: Measure, group: number, value: number): void {
    this.columns[measure][group] = value;
  }

  /** Merges those groups from `other`, which must have all of this object's columns. */
  absorb(other: Totals, groups: Int32Array): void {
    for (const column of this.needed) {
      const [source, target] = [other.columns[column], this.columns[column]];
      for (let i = 0; i < groups.length; i++) {
        const own = target[groups[i]];
        const value = source[groups[i]];
        target[groups[i]] =
          column === 'max' ? Math.max(own, value) : column === 'min' ? Math.min(own, value) : own + value;
      }
    }
  }

  clear(groups: Int32Array): void {
    for (const column of this.needed) {
      const [values, empty] = [this.columns[column], emptyValue(column)];
      for (let i = 0; i < groups.length; i++) values[groups[i]] = empty;
    }
  }

  /** Null if the records do not carry what the metric needs. */
  value(metric: DelayMetric, group: number): number | null {
    const { columns } = this;
    switch (metric) {
      case 'max':
        return known(columns.max[group]);
      case 'spread':
        return columns.max[group] >= columns.min[group] ? columns.max[group] - columns.min[group] : null;
      case 'mean':
        return known(columns.sum[group] / columns.weight[group]);
      case 'sum':
        return columns.weight[group] > 0 ? columns.sum[group] : null;
      case 'packets':
        return columns.packets[group] === 0 && columns.records[group] > 0 ? null : columns.packets[group];
      default:
        return known(columns[metric][group]);
    }
  }
}
