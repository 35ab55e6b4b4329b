import { Buckets } from './buckets';
import type { Rings } from './rings';
import { Rollup, type Tier } from './tiers';
import type { Work } from './work';

/** A slot is summarised this long after its end, when most late records have arrived. */
const SETTLED_MS = 30_000;
const MIN_SUMMARISED_ROWS = 256;
/** A summary is worth its memory only if it is this many times shorter. */
const MIN_SUMMARY_GAIN = 8;

/** Brings the summaries of the settled slots, and their rollups, up to date. */
export function* summarise(rings: Rings, nowMs: number): Work {
  const settledMs = nowMs - SETTLED_MS;
  yield* summariseSlots(rings, settledMs);
  for (let i = 1; i < rings.tiers.length; i++)
    yield* rollUp(rings, rings.tiers[i - 1], rings.tiers[i].resolutionMs, settledMs);
}

/** Summarises by path the slots that have no summary, or have grown by a quarter since. */
function* summariseSlots(rings: Rings, settledMs: number): Work {
  for (const slot of rings.slots(-Infinity, settledMs)) {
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
      rings.hasUnusedKeys = true;
    }
    yield;
  }
}

/** Gives each settled period with several summaries one rollup of them all. */
function* rollUp(rings: Rings, tier: Tier, periodMs: number, settledMs: number): Work {
  const periods = new Set<number>();
  for (const { summary, rollup, startMs } of tier.slots.values()) {
    if (summary && !rollup) periods.add(Math.floor(startMs / periodMs) * periodMs);
  }
  for (const startMs of periods) {
    const slots = tier.between(startMs, startMs + periodMs).filter(({ summary }) => summary);
    if (slots.length < 2 || startMs + periodMs > settledMs) continue;
    for (const { rollup } of slots) rollup?.release();
    const buckets = new Buckets(rings.pool);
    for (const { summary } of slots) if (summary) rings.merge(summary, buckets);
    const rollup = new Rollup(slots, buckets);
    for (const slot of slots) slot.rollup = rollup;
    yield;
  }
}
