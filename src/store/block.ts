import type { Measure } from '../ingest/observation';
import type { BucketPage, Selection } from './reader';

export const BLOCK_SHIFT = 10;
/** At most `PAGE_ROWS`, since queries read a block as one page. */
export const BLOCK_ROWS = 1 << BLOCK_SHIFT;

export const ROW_BYTES = 5 * 8 + 3 * 4;
/** An allowance for the JavaScript engine's own objects: the buffer and its views. */
const OVERHEAD_BYTES = 1024;

/** Row `n` of a column is its item `n * strideOf(column)`. */
export const FLOAT_STRIDE = 5;
export const COUNT_STRIDE = 10;

/** Where a row keeps its measures, in floats and in words from its start. */
export const enum Float {
  min,
  sum,
  weight,
  packets,
}
export const enum Count {
  records = 8,
  clockFaults = 9,
}

export function strideOf(column: Measure): number {
  return column === 'max' ? 1 : column === 'records' || column === 'clockFaults' ? COUNT_STRIDE : FLOAT_STRIDE;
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

/**
 * A block of buckets. Keys and maxima, which are all that most queries read, each have a column of their own. A
 * bucket's other measures are stored together, so that updating it costs three cache misses instead of seven.
 */
export class Block implements BucketPage {
  readonly max: Float64Array;
  readonly min: Float64Array;
  readonly sum: Float64Array;
  readonly weight: Float64Array;
  readonly packets: Float64Array;
  readonly records: Uint32Array;
  readonly clockFaults: Uint32Array;
  /** The id of each bucket's flow key. */
  readonly key: Int32Array;
  /** Views of the whole block, for ingest. Each per-column view would be one more object to fetch from memory. */
  readonly floats: Float64Array;
  readonly words: Int32Array;
  /** Where `max` starts in `floats`, and `key` in `words`. */
  readonly maximaAt: number = 0;
  readonly keysAt: number = 0;
  /** Whether it has received an observation since it was last saved. */
  isDirty = false;

  constructor(readonly capacity: number) {
    const buffer = new ArrayBuffer(capacity * ROW_BYTES);
    const floats = capacity * FLOAT_STRIDE;
    this.floats = new Float64Array(buffer, 0, floats + capacity);
    this.words = new Int32Array(buffer);
    this.maximaAt = floats;
    this.keysAt = 2 * (floats + capacity);
    this.min = new Float64Array(buffer, 0, floats);
    this.sum = new Float64Array(buffer, 8, floats - 1);
    this.weight = new Float64Array(buffer, 16, floats - 2);
    this.packets = new Float64Array(buffer, 24, floats - 3);
    this.records = new Uint32Array(buffer, 32, capacity * COUNT_STRIDE - 8);
    this.clockFaults = new Uint32Array(buffer, 36, capacity * COUNT_STRIDE - 9);
    this.max = new Float64Array(buffer, 40 * capacity, capacity);
    this.key = new Int32Array(buffer, 48 * capacity, capacity);
  }

  get keyIds(): Int32Array {
    return this.key;
  }

  get maxima(): Float64Array {
    return this.max;
  }

  mergeInto(totals: Float64Array, measure: Measure, selection: Selection): void {
    if (measure === 'min') keepLeast(selection, this.min, totals);
    else if (measure === 'max') keepGreatest(selection, this.max, totals);
    else addUp(selection, this[measure], strideOf(measure), totals);
  }

  read(row: number): Record<Measure, number> {
    return {
      min: this.min[row * FLOAT_STRIDE],
      max: this.max[row],
      sum: this.sum[row * FLOAT_STRIDE],
      weight: this.weight[row * FLOAT_STRIDE],
      packets: this.packets[row * FLOAT_STRIDE],
      records: this.records[row * COUNT_STRIDE],
      clockFaults: this.clockFaults[row * COUNT_STRIDE],
    };
  }

  /** Copies all rows of a block that is no larger than this one. */
  copyFrom(other: Block): void {
    // Copy as integers: the counts between the floats may look like a NaN, whose bits a float copy need not keep.
    this.words.set(other.words.subarray(0, other.capacity * COUNT_STRIDE));
    this.max.set(other.max);
    this.key.set(other.key);
  }

  get bytes(): number {
    return this.capacity * ROW_BYTES + OVERHEAD_BYTES;
  }
}

/** Counts the memory of all blocks, and reuses full-sized ones so that a steady load makes no garbage. */
export class BlockPool {
  usedBytes = 0;
  private readonly spare: Block[] = [];

  take(capacity: number): Block {
    const block = (capacity === BLOCK_ROWS ? this.spare.pop() : undefined) ?? new Block(capacity);
    this.usedBytes += block.bytes;
    return block;
  }

  release(block: Block): void {
    this.usedBytes -= block.bytes;
    block.isDirty = false;
    if (block.capacity === BLOCK_ROWS) this.spare.push(block);
  }

  /** Frees spare blocks until used and spare ones together fit in `limitBytes`. */
  trim(limitBytes: number): void {
    const room = Math.floor((limitBytes - this.usedBytes) / (this.spare[0]?.bytes ?? 1));
    this.spare.length = Math.max(0, Math.min(this.spare.length, room));
  }
}
