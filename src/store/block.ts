export const BLOCK_SHIFT = 10;
export const BLOCK_ROWS = 1 << BLOCK_SHIFT;

/** The columns that hold a bucket, as `Observation` describes them. */
export const COLUMNS = ['min', 'max', 'sum', 'weight', 'packets', 'records', 'clockFaults'] as const;
export type Column = (typeof COLUMNS)[number];

export const ROW_BYTES = 5 * 8 + 3 * 4;
/** The engine's own objects for a buffer and its views. */
const OVERHEAD_BYTES = 1024;

/** Buckets, stored by column so that a query reads only what it asks for. */
export class Block {
  readonly min: Float64Array;
  readonly max: Float64Array;
  readonly sum: Float64Array;
  readonly weight: Float64Array;
  readonly packets: Float64Array;
  readonly records: Uint32Array;
  readonly clockFaults: Uint32Array;
  /** The id of each bucket's flow key. */
  readonly key: Int32Array;
  /** Whether it took an observation since it was last saved. */
  hasNews = false;

  constructor(readonly capacity: number) {
    const buffer = new ArrayBuffer(capacity * ROW_BYTES);
    this.min = new Float64Array(buffer, 0, capacity);
    this.max = new Float64Array(buffer, 8 * capacity, capacity);
    this.sum = new Float64Array(buffer, 16 * capacity, capacity);
    this.weight = new Float64Array(buffer, 24 * capacity, capacity);
    this.packets = new Float64Array(buffer, 32 * capacity, capacity);
    this.records = new Uint32Array(buffer, 40 * capacity, capacity);
    this.clockFaults = new Uint32Array(buffer, 44 * capacity, capacity);
    this.key = new Int32Array(buffer, 48 * capacity, capacity);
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
    block.hasNews = false;
    if (block.capacity === BLOCK_ROWS) this.spare.push(block);
  }

  /** Lets go of spare blocks until used and spare ones together fit in `limitBytes`. */
  trim(limitBytes: number): void {
    const room = Math.floor((limitBytes - this.usedBytes) / (this.spare[0]?.bytes ?? 1));
    this.spare.length = Math.max(0, Math.min(this.spare.length, room));
  }
}
