import type { Observation } from '../delay/observation';
import { BLOCK_ROWS, BLOCK_SHIFT, COUNT_STRIDE, FLOAT_STRIDE, type Block, type BlockPool } from './block';

const FIRST_BLOCK_ROWS = 8;
const ROW_MASK = BLOCK_ROWS - 1;

/**
 * The buckets of one time slot, in the order in which their keys first reported. A key may have several:
 * buckets merge exactly, so a repeat costs a row and never an error, and no exact index is needed.
 */
export class Buckets {
  readonly blocks: Block[] = [];
  length = 0;
  /** Rows before this one have been summarised, and must not change. */
  frozen = 0;

  constructor(private readonly pool: BlockPool) {}

  /** Whether `row`, a guess, is an open bucket of `key`. */
  holds(row: number, key: number): boolean {
    return row >= this.frozen && row < this.length && this.blocks[row >> BLOCK_SHIFT].key[row & ROW_MASK] === key;
  }

  /** Reads the places that `add` would write. The result means nothing. */
  peek(row: number): number {
    if (row >= this.length) return 0;
    const block = this.blocks[row >> BLOCK_SHIFT];
    const at = row & ROW_MASK;
    return block.key[at] + block.max[at] + block.min[at * FLOAT_STRIDE] + block.records[at * COUNT_STRIDE];
  }

  /** Adds an empty bucket and returns its row. */
  append(key: number): number {
    const row = this.length++;
    const at = row & ROW_MASK;
    if (at === 0) this.blocks.push(this.pool.take(row === 0 ? FIRST_BLOCK_ROWS : BLOCK_ROWS));
    else if (row === this.blocks[0].capacity) this.growFirstBlock();
    const block = this.blocks[row >> BLOCK_SHIFT];
    block.key[at] = key;
    block.max[at] = -Infinity;
    const floats = at * FLOAT_STRIDE;
    block.min[floats] = Infinity;
    block.sum[floats] = block.weight[floats] = block.packets[floats] = 0;
    block.records[at * COUNT_STRIDE] = block.clockFaults[at * COUNT_STRIDE] = 0;
    return row;
  }

  add(row: number, observation: Observation): void {
    const block = this.blocks[row >> BLOCK_SHIFT];
    const at = row & ROW_MASK;
    const floats = at * FLOAT_STRIDE;
    block.hasNews = true;
    if (observation.max > block.max[at]) block.max[at] = observation.max;
    if (observation.min < block.min[floats]) block.min[floats] = observation.min;
    block.sum[floats] += observation.sum;
    block.weight[floats] += observation.weight;
    block.packets[floats] += observation.packets;
    block.records[at * COUNT_STRIDE] += observation.records;
    if (observation.clockFaults > 0) block.clockFaults[at * COUNT_STRIDE] += observation.clockFaults;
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
    grown.hasNews = small.hasNews;
    this.pool.release(small);
  }
}
