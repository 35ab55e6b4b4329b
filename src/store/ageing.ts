import { Buckets } from './buckets';
import type { Rings } from './rings';
import type { Work } from './work';

/** Most late records have come by then. */
const SETTLED_MS = 30_000;
const MIN_SUMMARISED_ROWS = 256;
/** A summary is worth its memory only if it is this many times shorter. */
const MIN_SUMMARY_GAIN = 8;

/** Merges slots that have passed their tier's horizon into the next tier, and lets the oldest expire. */
export function* ageSlots(rings: Rings): Work {
  for (const tier of rings.tiers) {
    const aged = [...tier.slots.values()].filter(({ endMs }) => endMs <= tier.horizonMs);
    for (const slot of aged.sort((a, b) => a.startMs - b.startMs)) {
      const next = rings.slotFor(slot.startMs, tier.resolutionMs + 1);
      rings.onMove?.(slot, next);
      if (next) rings.merge(slot.buckets, next.buckets);
      if (!next || slot.summary) rings.hasLooseKeys = true;
      tier.remove(slot);
      yield;
    }
  }
}

/** Summarises by path the settled slots that have no summary, or have grown by a quarter since. */
export function* summariseSlots(rings: Rings, nowMs: number): Work {
  for (const slot of rings.slots(-Infinity, nowMs - SETTLED_MS)) {
    const { buckets } = slot;
    if (buckets.length < Math.max(MIN_SUMMARISED_ROWS, slot.lengthWhenSummarised * 1.25)) continue;
    slot.dropSummary();
    slot.lengthWhenSummarised = buckets.length;
    const summary = new Buckets(rings.pool);
    if (rings.merge(buckets, summary, (id) => rings.keys.pathOf(id), buckets.length / MIN_SUMMARY_GAIN)) {
      slot.summary = summary;
      buckets.frozen = buckets.length;
    } else {
      summary.release();
      rings.hasLooseKeys = true;
    }
    yield;
  }
}
