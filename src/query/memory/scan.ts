import { BLOCK_ROWS, BLOCK_SHIFT, type Block } from '../../store/block';
import type { Work } from '../../store/work';
import { Selection } from '../totals';
import { EXCLUDED, membershipOf, UNRESOLVED, type Grouping } from './grouping';
import type { Source } from './sources';

/** Takes some rows of a block. The selection is reused, and may be changed. */
export type RowConsumer = (block: Block, selection: Selection) => void;

/** Keys not met before are dear, so the scan offers a pause after this many. */
const RESOLVED_PER_STEP = 128;

/** Walks buckets, giving each one that passes the filters to its groups. */
export class Scan {
  /** Buckets whose maximum is not above this are passed over, unless it is -Infinity. */
  floor = -Infinity;
  private readonly selection = new Selection(2 * BLOCK_ROWS);

  constructor(
    private readonly grouping: Grouping,
    private readonly consume: RowConsumer,
  ) {}

  *rows({ buckets, firstRow }: Source): Work {
    // Rows that come during the scan are left out, or a flood could keep it going for ever.
    for (let row = firstRow, end = buckets.length; row < end;) {
      const blockStart = row & -BLOCK_ROWS;
      const block = buckets.blocks[row >> BLOCK_SHIFT];
      this.grouping.catchUp();
      const limit = Math.min(BLOCK_ROWS, end - blockStart);
      row = blockStart + this.select(block, row - blockStart, limit);
      this.consume(block, this.selection);
      yield;
    }
  }

  /** Returns the row that it stopped before. */
  private select(block: Block, start: number, end: number): number {
    const { grouping, selection, floor } = this;
    const isPruned = floor > -Infinity;
    const { codes } = grouping;
    const { rows, groups } = selection;
    const { key: keys, max } = block;
    let length = 0;
    let resolved = 0;
    let row = start;
    for (; row < end; row++) {
      if (isPruned && max[row] <= floor) continue;
      let code = codes[keys[row]];
      if (code === UNRESOLVED) {
        if (resolved++ === RESOLVED_PER_STEP) break;
        code = grouping.resolve(keys[row]);
      }
      if (code > 0) {
        rows[length] = row;
        groups[length++] = code - 1;
      } else if (code !== EXCLUDED) {
        length = this.selectMemberships(block, row, membershipOf(code), length);
      }
    }
    selection.length = length;
    return row;
  }

  /** Always leaves room for a block's worth of plain rows. */
  private selectMemberships(block: Block, row: number, start: number, selected: number): number {
    const { selection } = this;
    const { memberships } = this.grouping;
    selection.length = selected;
    for (let i = 1; i <= memberships[start]; i++) {
      if (selection.length >= BLOCK_ROWS) {
        this.consume(block, selection);
        selection.length = 0;
      }
      selection.rows[selection.length] = row;
      selection.groups[selection.length++] = memberships[start + i];
    }
    return selection.length;
  }
}
