import type { Period, Track } from './tracks';

/** Unaligned exports, two lost records or one node's lag can disturb a flow's set of legs for about this long. */
const DISTURBANCE_CADENCES = 2.5;
const LEAST_DISTURBANCE_MS = 45_000;

/** A stretch of time in which a flow has one set of legs, and so one path. */
export interface Epoch extends Period {
  tracks: Track[];
  /** Too long to be a mere disturbance. */
  isSettled: boolean;
}

interface Boundary {
  timeMs: number;
  track: Track;
  isStart: boolean;
}

function boundariesOf(tracks: readonly Track[]): Boundary[] {
  const boundaries: Boundary[] = [];
  for (const track of tracks) {
    const { samples, startsMs } = track;
    for (let i = 0; i < samples.length; i++) {
      const { timeMs } = samples[i];
      if (i === 0 || startsMs[i] !== samples[i - 1].timeMs)
        boundaries.push({ timeMs: startsMs[i], track, isStart: true });
      if (startsMs[i + 1] !== timeMs) boundaries.push({ timeMs, track, isStart: false });
    }
  }
  return boundaries.sort((a, b) => a.timeMs - b.timeMs);
}

/**
 * The epochs that a flow's paths are worked out from. While exports trickle in, or a reroute takes hold, the set of legs
 * is briefly too small or a mix of two paths. Such an epoch counts only if it has a leg that no better one has.
 */
export function findEpochs(tracks: readonly Track[]): Epoch[] {
  const slowestMs = tracks.reduce((slowest, { cadenceMs }) => Math.max(slowest, cadenceMs), 0);
  const disturbanceMs = Math.max(DISTURBANCE_CADENCES * slowestMs, LEAST_DISTURBANCE_MS);
  const boundaries = boundariesOf(tracks);
  const active = new Set<Track>();
  const epochs: Epoch[] = [];
  for (const [i, { timeMs: startMs, track, isStart }] of boundaries.entries()) {
    if (isStart) active.add(track);
    else active.delete(track);
    const endMs = boundaries[i + 1]?.timeMs;
    if (active.size > 0 && endMs > startMs)
      epochs.push({ startMs, endMs, tracks: [...active], isSettled: endMs - startMs > disturbanceMs });
  }

  const covered = new Set<Track>();
  const bestFirst = epochs.sort(
    (a, b) => Number(b.isSettled) - Number(a.isSettled) || b.tracks.length - a.tracks.length,
  );
  return bestFirst.filter((epoch) => {
    const isNeeded = epoch.isSettled || epoch.tracks.some((track) => !covered.has(track));
    for (const track of epoch.tracks) covered.add(track);
    return isNeeded;
  });
}
