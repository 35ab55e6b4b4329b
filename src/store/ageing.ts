import type { Rings } from './rings';
import type { Work } from './work';

/** Merges slots that have passed their tier's horizon into the next tier, and lets the oldest expire. */
export function* ageSlots(rings: Rings): Work {
  for (const tier of rings.tiers) {
    const aged = [...tier.slots.values()].filter(({ endMs }) => endMs <= tier.horizonMs);
    for (const slot of aged.sort((a, b) => a.startMs - b.startMs)) {
      const next = rings.slotFor(slot.startMs, tier.resolutionMs + 1);
      rings.onMove?.(slot, next);
      if (next) rings.merge(slot.buckets, next.buckets);
      if (!next || slot.summary) rings.hasUnusedKeys = true;
      tier.remove(slot);
      yield;
    }
  }
}
