import { BLOCK_ROWS, BLOCK_SHIFT } from './block';
import type { Buckets } from './buckets';
import type { PageRows, StoredRange } from './reader';
import type { Rollup, Slot } from './tiers';

/** Some buckets, from a row on. */
interface Source {
  buckets: Buckets;
  firstRow: number;
}

/** The fewest rows that hold each measurement of these slots once, for a query that merges the slots anyway. */
function sourcesOf(slots: readonly Slot[], needsFlowDetail: boolean): Source[] {
  if (needsFlowDetail) return slots.map(({ buckets }) => ({ buckets, firstRow: 0 }));
  const slotCounts = new Map<Rollup, number>();
  for (const { rollup } of slots) if (rollup) slotCounts.set(rollup, (slotCounts.get(rollup) ?? 0) + 1);

  const sources: Source[] = [];
  for (const slot of slots) {
    const { buckets, summary, rollup } = slot;
    const isRolledUp = rollup !== null && slotCounts.get(rollup) === rollup.slots.length;
    if (isRolledUp && slot === rollup.slots[0]) sources.push({ buckets: rollup.buckets, firstRow: 0 });
    else if (!isRolledUp && summary) sources.push({ buckets: summary, firstRow: 0 });
    if (buckets.length > buckets.frozen) sources.push({ buckets, firstRow: buckets.frozen });
  }
  return sources;
}

function* pagesOf(sources: Source[]): Iterable<PageRows> {
  for (const { buckets, firstRow } of sources) {
    // Leave out rows that are added during the scan, or a flood could keep it running for ever.
    const { length } = buckets;
    for (let index = firstRow >> BLOCK_SHIFT; index * BLOCK_ROWS < length; index++) {
      const offset = index * BLOCK_ROWS;
      yield {
        page: buckets.blocks[index],
        start: Math.max(0, firstRow - offset),
        end: Math.min(BLOCK_ROWS, length - offset),
      };
    }
  }
}

export function storedRangeOf(slots: readonly Slot[]): StoredRange {
  return {
    periods: slots,
    bucketCount: slots.reduce((sum, { buckets }) => sum + buckets.length, 0),
    pages: (needsFlowDetail, first, end) => pagesOf(sourcesOf(slots.slice(first, end), needsFlowDetail)),
  };
}
