import type { Period, Timeline } from './timelines';

/** Unaligned exports, two lost records or one node's lag can disturb a flow's set of subflows for about this long. */
const DISTURBANCE_CADENCES = 2.5;
const LEAST_DISTURBANCE_MS = 45_000;

/** A stretch of time in which a flow has one set of subflows, and so one path. */
export interface Epoch extends Period {
  timelines: Timeline[];
  /** Too long to be a mere disturbance. */
  isSettled: boolean;
}

interface Boundary {
  timeMs: number;
  timeline: Timeline;
  isStart: boolean;
}

function boundariesOf(timelines: readonly Timeline[]): Boundary[] {
  const boundaries: Boundary[] = [];
  for (const timeline of timelines) {
    const { samples, startsMs } = timeline;
    for (let i = 0; i < samples.length; i++) {
      const { timeMs } = samples[i];
      if (i === 0 || startsMs[i] !== samples[i - 1].timeMs)
        boundaries.push({ timeMs: startsMs[i], timeline, isStart: true });
      if (startsMs[i + 1] !== timeMs) boundaries.push({ timeMs, timeline, isStart: false });
    }
  }
  return boundaries.sort((a, b) => a.timeMs - b.timeMs);
}

/**
 * The epochs that a flow's paths are worked out from. While exports are still arriving, or during a reroute, the set of
 * subflows is briefly incomplete or mixes two paths. Such a short epoch is kept only if it has a subflow that no
 * settled or larger epoch has.
 */
export function findEpochs(timelines: readonly Timeline[]): Epoch[] {
  const slowestMs = timelines.reduce((slowest, { cadenceMs }) => Math.max(slowest, cadenceMs), 0);
  const disturbanceMs = Math.max(DISTURBANCE_CADENCES * slowestMs, LEAST_DISTURBANCE_MS);
  const boundaries = boundariesOf(timelines);
  const active = new Set<Timeline>();
  const epochs: Epoch[] = [];
  for (const [i, { timeMs: startMs, timeline, isStart }] of boundaries.entries()) {
    if (isStart) active.add(timeline);
    else active.delete(timeline);
    const endMs = boundaries[i + 1]?.timeMs;
    if (active.size > 0 && endMs > startMs)
      epochs.push({ startMs, endMs, timelines: [...active], isSettled: endMs - startMs > disturbanceMs });
  }

  const covered = new Set<Timeline>();
  const bestFirst = epochs.sort(
    (a, b) => Number(b.isSettled) - Number(a.isSettled) || b.timelines.length - a.timelines.length,
  );
  return bestFirst.filter((epoch) => {
    const isNeeded = epoch.isSettled || epoch.timelines.some((timeline) => !covered.has(timeline));
    for (const timeline of epoch.timelines) covered.add(timeline);
    return isNeeded;
  });
}
