import { MINUTE_MS } from '../../model/units';
import { groupBy, type Subflow, type Sample } from './flow';
import { firstAfter, gapsBetween, quantile, total } from './statistics';

/** The cadence to assume when a flow's own records do not reveal one. */
const USUAL_CADENCE_MS = MINUTE_MS;
const LONGEST_GUESSED_CADENCE_MS = 5 * MINUTE_MS;

export interface Period {
  startMs: number;
  endMs: number;
}

/** A subflow whose samples are laid out in time: each covers the stretch from its `startsMs` to its own time. */
export interface Timeline extends Subflow {
  startsMs: number[];
  cadenceMs: number;
  /** The lowest and highest mean among its samples. */
  lowestMean: number;
  highestMean: number;
}

/**
 * Gives each sample a start time. A record is stored at its end time, but covers the time since the previous record.
 * Samples without a mean are left out.
 */
export function buildTimelines(subflows: readonly Subflow[], resolutionMs: number): Timeline[] {
  const timelines = subflows
    .map(({ forwarding, groups, samples }): Timeline => {
      return {
        forwarding,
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
  const nodes = [...groupBy(timelines, ({ forwarding }) => forwarding.node).values()];
  for (const atNode of nodes) {
    const cadenceMs = quantile(
      atNode.flatMap(({ samples }) => gapsBetween(samples)),
      0.5,
    );
    for (const timeline of atNode) timeline.cadenceMs = cadenceMs;
    if (cadenceMs > slowestMs) slowestMs = cadenceMs;
  }
  const fallbackMs = slowestMs || guessCadenceMs(timelines, resolutionMs);
  const periodsIn = periodCounter(nodes.find(([{ cadenceMs }]) => cadenceMs === slowestMs) ?? []);

  for (const timeline of timelines) {
    timeline.cadenceMs ||= fallbackMs * periodsIn(timeline.samples[0]);
    // A longer gap means that the flow paused, or that a record was lost.
    const longestGapMs = 1.5 * timeline.cadenceMs + resolutionMs;
    let previousMs = -Infinity;
    for (const { timeMs, sum, weight } of timeline.samples) {
      timeline.lowestMean = Math.min(timeline.lowestMean, sum / weight);
      timeline.highestMean = Math.max(timeline.highestMean, sum / weight);
      timeline.startsMs.push(timeMs - previousMs <= longestGapMs ? previousMs : timeMs - timeline.cadenceMs);
      previousMs = timeMs;
    }
  }
  return timelines;
}

/** Estimates how many export periods a node's only record covers, by comparing its packets with another node's. */
function periodCounter(atOtherNode: readonly Timeline[]): (only: Sample) => number {
  const periods = atOtherNode.reduce((most, { samples }) => Math.max(most, samples.length), 1);
  const packets = total(atOtherNode, ({ samples }) => total(samples, (sample) => sample.weight));
  return ({ weight }) => Math.max(1, Math.round(periods * Math.min(1, weight / packets)));
}

/** Guesses the cadence of a flow in which every subflow has only one record. */
function guessCadenceMs(timelines: readonly Timeline[], resolutionMs: number): number {
  const timeOf = ({ samples }: Timeline): number => samples[0].timeMs;
  const spanOf = (times: number[]): number => Math.max(...times) - Math.min(...times);
  // If a node reported twice, under two forwarding entries, the time between the reports shows the cadence.
  const byNode = [...groupBy(timelines, ({ forwarding }) => forwarding.node).values()];
  const repeatMs = Math.max(0, ...byNode.map((atNode) => spanOf(atNode.map(timeOf))));
  const spanMs = spanOf(timelines.map(timeOf)) + resolutionMs;
  return Math.min(Math.max(repeatMs || spanMs, USUAL_CADENCE_MS), Math.max(LONGEST_GUESSED_CADENCE_MS, resolutionMs));
}

/** Calls `visit` for each sample that overlaps the period, with the length of the overlap and that of the sample. */
export function forEachOverlap(
  { samples, startsMs }: Timeline,
  { startMs, endMs }: Period,
  visit: (sample: Sample, overlapMs: number, lengthMs: number) => void,
): void {
  for (let i = firstAfter(samples, startMs); i < samples.length && startsMs[i] < endMs; i++) {
    const sample = samples[i];
    visit(sample, Math.min(sample.timeMs, endMs) - Math.max(startsMs[i], startMs), sample.timeMs - startsMs[i]);
  }
}
