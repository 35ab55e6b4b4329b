import { MINUTE_MS } from '../../model/units';
import { groupBy, type Leg, type Sample } from './flow';
import { firstAfter, gapsBetween, quantile, total } from './statistics';

/** Where a flow's own records tell nothing of the cadence. */
const USUAL_CADENCE_MS = MINUTE_MS;
const LONGEST_GUESSED_CADENCE_MS = 5 * MINUTE_MS;

export interface Period {
  startMs: number;
  endMs: number;
}

/** A leg whose samples are laid out in time: each covers the stretch from its `startsMs` to its own time. */
export interface Track extends Leg {
  startsMs: number[];
  cadenceMs: number;
  /** Of its samples. */
  lowestMean: number;
  highestMean: number;
}

/** A record is stored at its end, but speaks for the time since the one before. Samples without a mean are left out. */
export function layOut(legs: readonly Leg[], resolutionMs: number): Track[] {
  const tracks = legs
    .map(({ station, groups, samples }): Track => {
      return {
        station,
        groups,
        samples: samples.filter(({ weight }) => weight > 0),
        startsMs: [],
        cadenceMs: NaN,
        lowestMean: Infinity,
        highestMean: -Infinity,
      };
    })
    .filter(({ samples }) => samples.length > 0);

  let slowestMs = 0;
  const nodes = [...groupBy(tracks, ({ station }) => station.node).values()];
  for (const atNode of nodes) {
    const cadenceMs = quantile(
      atNode.flatMap(({ samples }) => gapsBetween(samples)),
      0.5,
    );
    for (const track of atNode) track.cadenceMs = cadenceMs;
    if (cadenceMs > slowestMs) slowestMs = cadenceMs;
  }
  const fallbackMs = slowestMs || guessCadenceMs(tracks, resolutionMs);
  const periodsIn = periodCounter(nodes.find(([{ cadenceMs }]) => cadenceMs === slowestMs) ?? []);

  for (const track of tracks) {
    track.cadenceMs ||= fallbackMs * periodsIn(track.samples[0]);
    // A longer gap means that the flow paused, or that a record was lost.
    const longestGapMs = 1.5 * track.cadenceMs + resolutionMs;
    let previousMs = -Infinity;
    for (const { timeMs, sum, weight } of track.samples) {
      track.lowestMean = Math.min(track.lowestMean, sum / weight);
      track.highestMean = Math.max(track.highestMean, sum / weight);
      track.startsMs.push(timeMs - previousMs <= longestGapMs ? previousMs : timeMs - track.cadenceMs);
      previousMs = timeMs;
    }
  }
  return tracks;
}

/** A node's only record stands for as many of another node's export periods as its packets fill. */
function periodCounter(atOtherNode: readonly Track[]): (only: Sample) => number {
  const periods = atOtherNode.reduce((most, { samples }) => Math.max(most, samples.length), 1);
  const packets = total(atOtherNode, ({ samples }) => total(samples, (sample) => sample.weight));
  return ({ weight }) => Math.max(1, Math.round(periods * Math.min(1, weight / packets)));
}

/** For a flow of one record on each leg. */
function guessCadenceMs(tracks: readonly Track[], resolutionMs: number): number {
  const timeOf = ({ samples }: Track): number => samples[0].timeMs;
  const spanOf = (times: number[]): number => Math.max(...times) - Math.min(...times);
  // A node that reported twice, by two stations, shows the cadence after all.
  const byNode = [...groupBy(tracks, ({ station }) => station.node).values()];
  const repeatMs = Math.max(0, ...byNode.map((atNode) => spanOf(atNode.map(timeOf))));
  const spanMs = spanOf(tracks.map(timeOf)) + resolutionMs;
  return Math.min(Math.max(repeatMs || spanMs, USUAL_CADENCE_MS), Math.max(LONGEST_GUESSED_CADENCE_MS, resolutionMs));
}

/** Calls `visit` for each sample that overlaps the period, with the length of the overlap and that of the sample. */
export function forEachOverlap(
  { samples, startsMs }: Track,
  { startMs, endMs }: Period,
  visit: (sample: Sample, overlapMs: number, lengthMs: number) => void,
): void {
  for (let i = firstAfter(samples, startMs); i < samples.length && startsMs[i] < endMs; i++) {
    const sample = samples[i];
    visit(sample, Math.min(sample.timeMs, endMs) - Math.max(startsMs[i], startMs), sample.timeMs - startsMs[i]);
  }
}
