import type { Observation } from '../ingest/observation';
import { BLOCK_ROWS, BLOCK_SHIFT, Count, COUNT_STRIDE, Float, FLOAT_STRIDE, type Block, type BlockPool } from './block';
import type { Peekable } from './prefetch';

const FIRST_BLOCK_ROWS = 8;
const ROW_MASK = BLOCK_ROWS - 1;

/**
 * The buckets of one time slot, in the order in which their keys first reported. A key may have several buckets.
 * Buckets merge exactly, so a duplicate only costs a row, and no exact index from key to row is needed.
 */
export class Buckets implements Peekable {
  readonly blocks: Block[] = [];
  length = 0;
  /** Rows before this one have been summarised, and must not change. */
  frozen = 0;

  constructor(private readonly pool: BlockPool) {}

  /** Whether `row`, which may be a stale hint, is a bucket of `key` that is not frozen. */
  holds(row: number, key: number): boolean {
    if (row < this.frozen || row >= this.length) return false;
    const { words, keysAt } = this.blocks[row >> BLOCK_SHIFT];
    return words[keysAt + (row & ROW_MASK)] === key;
  }

  peek(row: number): number {
    if (row < 0 || row >= this.length) return 0;
    const { words, keysAt, maximaAt } = this.blocks[row >> BLOCK_SHIFT];
    const at = row & ROW_MASK;
    const ends = words[at * COUNT_STRIDE] ^ words[at * COUNT_STRIDE + Count.clockFaults];
    return ends ^ words[keysAt + at] ^ words[2 * (maximaAt + at)];
  }

  /** Adds an empty bucket and returns its row. */
  append(key: number): number {
    const row = this.length++;
    const at = row & ROW_MASK;
    if (at === 0) this.blocks.push(this.pool.take(row === 0 ? FIRST_BLOCK_ROWS : BLOCK_ROWS));
    else if (row === this.blocks[0].capacity) this.growFirstBlock();
    const { floats, words, keysAt, maximaAt } = this.blocks[row >> BLOCK_SHIFT];
    const first = at * FLOAT_STRIDE;
    words[keysAt + at] = key;
    floats[maximaAt + at] = -Infinity;
    floats[first + Float.min] = Infinity;
    floats[first + Float.sum] = floats[first + Float.weight] = floats[first + Float.packets] = 0;
    words[2 * first + Count.records] = words[2 * first + Count.clockFaults] = 0;
    return row;
  }

  add(row: number, observation: Observation): void {
    const block = this.blocks[row >> BLOCK_SHIFT];
    const { floats, words } = block;
    const max = block.maximaAt + (row & ROW_MASK);
    const first = (row & ROW_MASK) * FLOAT_STRIDE;
    block.isDirty = true;
    if (observation.max > floats[max]) floats[max] = observation.max;
    if (observation.min < floats[first + Float.min]) floats[first + Float.min] = observation.min;
    floats[first + Float.sum] += observation.sum;
    floats[first + Float.weight] += observation.weight;
    floats[first + Float.packets] += observation.packets;
    words[2 * first + Count.records] += observation.records;
    if (observation.clockFaults > 0) words[2 * first + Count.clockFaults] += observation.clockFaults;
  }

  merge(row: number, source: Block, sourceAt: number): void {
    const block = this.blocks[row >> BLOCK_SHIFT];
    const at = row & ROW_MASK;
    const floats = at * FLOAT_STRIDE;
    const sourceFloats = sourceAt * FLOAT_STRIDE;
    if (source.max[sourceAt] > block.max[at]) block.max[at] = source.max[sourceAt];
    if (source.min[sourceFloats] < block.min[floats]) block.min[floats] = source.min[sourceFloats];
    block.sum[floats] += source.sum[sourceFloats];
    block.weight[floats] += source.weight[sourceFloats];
    block.packets[floats] += source.packets[sourceFloats];
    block.records[at * COUNT_STRIDE] += source.records[sourceAt * COUNT_STRIDE];
    block.clockFaults[at * COUNT_STRIDE] += source.clockFaults[sourceAt * COUNT_STRIDE];
  }

  /** How many rows of that block are in use. */
  rowsIn(blockIndex: number): number {
    return Math.min(BLOCK_ROWS, this.length - blockIndex * BLOCK_ROWS);
  }

  release(): void {
    for (const block of this.blocks.splice(0)) this.pool.release(block);
    this.length = this.frozen = 0;
  }

  /** Most slots of a small network never fill a block, so the first one starts small. */
  private growFirstBlock(): void {
    const small = this.blocks[0];
    const grown = (this.blocks[0] = this.pool.take(small.capacity * 2));
    grown.copyFrom(small);
    grown.isDirty = small.isDirty;
    this.pool.release(small);
  }
}
