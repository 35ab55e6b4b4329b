import type { DelayMetric } from '../model/metrics';
import { FLOAT_STRIDE, strideOf, type Block, type Column } from '../store/block';

export const COLUMNS_OF: Record<DelayMetric, Column[]> = {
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

const emptyValue = (column: Column): number => (column === 'min' ? Infinity : column === 'max' ? -Infinity : 0);
export const known = (value: number): number | null => (Number.isFinite(value) ? value : null);

/** Rows of one block, each with the group that it goes to. A row may stand in several. */
export class Selection {
  readonly rows: Int32Array;
  readonly groups: Int32Array;
  length = 0;

  constructor(readonly capacity: number) {
    this.rows = new Int32Array(capacity);
    this.groups = new Int32Array(capacity);
  }
}

function keepLeast({ rows, groups, length }: Selection, source: Float64Array, target: Float64Array): void {
  for (let i = 0; i < length; i++) {
    const value = source[rows[i] * FLOAT_STRIDE];
    if (value < target[groups[i]]) target[groups[i]] = value;
  }
}

function keepGreatest({ rows, groups, length }: Selection, source: Float64Array, target: Float64Array): void {
  for (let i = 0; i < length; i++) if (source[rows[i]] > target[groups[i]]) target[groups[i]] = source[rows[i]];
}

function addUp(
  { rows, groups, length }: Selection,
  source: Float64Array | Uint32Array,
  stride: number,
  target: Float64Array,
): void {
  for (let i = 0; i < length; i++) target[groups[i]] += source[rows[i] * stride];
}

/** Merged buckets by group, in just the columns that some metrics need. */
export class Totals {
  private readonly needed: Column[];
  // prettier-ignore
  private readonly columns: Record<Column, Float64Array> = { min: NONE, max: NONE, sum: NONE, weight: NONE, packets: NONE, records: NONE, clockFaults: NONE };
  private capacity = 0;

  constructor(metrics: readonly DelayMetric[]) {
    this.needed = [...new Set(metrics.flatMap((metric) => COLUMNS_OF[metric]))];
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

  add(block: Block, selection: Selection): void {
    for (const column of this.needed) {
      if (column === 'min') keepLeast(selection, block.min, this.columns.min);
      else if (column === 'max') keepGreatest(selection, block.max, this.columns.max);
      else addUp(selection, block[column], strideOf(column), this.columns[column]);
    }
  }

  /** Takes those groups from totals that have all of these columns. */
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

  /** Null where the records do not say. */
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
