import type { Buckets } from '../../store/buckets';
import type { Rollup, Slot } from '../../store/tiers';

/** Some buckets, from a row on. */
export interface Source {
  buckets: Buckets;
  firstRow: number;
}

export const inFullDetail = ({ buckets }: Slot): Source => ({ buckets, firstRow: 0 });

/** The fewest rows that hold every measurement of these slots once, for a query that need not tell the slots apart. */
export function sourcesOf(slots: readonly Slot[], needsFlowDetail: boolean): Source[] {
  if (needsFlowDetail) return slots.map(inFullDetail);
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
