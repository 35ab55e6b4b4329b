import { type BucketPage, PAGE_ROWS, type PageRows, Selection } from '../../store/reader';
import type { Work } from '../../store/work';
import { EXCLUDED, membershipOf, UNRESOLVED, type Grouping } from './grouping';

/** Receives the selected rows of a page. The scan reuses the selection, and the consumer may modify it. */
export type RowConsumer = (page: BucketPage, selection: Selection) => void;

/** Resolving a new key is expensive, so the scan yields after this many. */
const RESOLVED_PER_STEP = 128;

/** Walks buckets, giving each one that passes the filters to its groups. */
export class Scan {
  /** Buckets whose maximum is not above this are skipped. -Infinity skips none. */
  floor = -Infinity;
  private readonly selection = new Selection(2 * PAGE_ROWS);

  constructor(
    private readonly grouping: Grouping,
    private readonly consume: RowConsumer,
  ) {}

  *pages(pages: Iterable<PageRows>): Work {
    for (const { page, start, end } of pages) {
      for (let row = start; row < end;) {
        this.grouping.catchUp();
        row = this.select(page, row, end);
        this.consume(page, this.selection);
        yield;
      }
    }
  }

  /** Fills the selection, and returns the first row that it has not read. */
  private select(page: BucketPage, start: number, end: number): number {
    const { grouping, selection, floor } = this;
    const isPruned = floor > -Infinity;
    const { codes } = grouping;
    const { rows, groups } = selection;
    const { keyIds, maxima } = page;
    let length = 0;
    let resolved = 0;
    let row = start;
    for (; row < end; row++) {
      if (isPruned && maxima[row] <= floor) continue;
      let code = codes[keyIds[row]];
      if (code === UNRESOLVED) {
        if (resolved++ === RESOLVED_PER_STEP) break;
        code = grouping.resolve(keyIds[row]);
      }
      if (code > 0) {
        rows[length] = row;
        groups[length++] = code - 1;
      } else if (code !== EXCLUDED) {
        length = this.selectMemberships(page, row, membershipOf(code), length);
      }
    }
    selection.length = length;
    return row;
  }

  /** Selects a row once for each of its groups. Flushes the selection so that a page of other rows still fits. */
  private selectMemberships(page: BucketPage, row: number, start: number, selected: number): number {
    const { selection } = this;
    const { memberships } = this.grouping;
    selection.length = selected;
    for (let i = 1; i <= memberships[start]; i++) {
      if (selection.length >= PAGE_ROWS) {
        this.consume(page, selection);
        selection.length = 0;
      }
      selection.rows[selection.length] = row;
      selection.groups[selection.length++] = memberships[start + i];
    }
    return selection.length;
  }
}
