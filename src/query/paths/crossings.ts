import { mergeSample, type Sample } from './flow';
import { forEachOverlap, type Period, type Timeline } from './timelines';

/** One export period of a link: what reached the far node, and what the near node saw during the same time. */
export interface Crossing extends Period {
  arrived: Sample;
  /** The near subflows that overlap the period, with their packets in it. */
  senders: { timeline: Timeline; weight: number }[];
  /** The share of the period that the near node's records cover. */
  coverage: number;
  nearMean: number;
  nearMin: number;
  nearMax: number;
  /** The difference between the highest and lowest mean of the near records that overlap the period. */
  nearSwing: number;
  /** The near node has a record of the very same period and number of packets. */
  isExact: boolean;
  /** The hop's mean delay, or NaN if it is unknown. */
  mean: number;
}

function cross(from: readonly Timeline[], startMs: number, arrived: Sample): Crossing {
  const endMs = arrived.timeMs;
  const isEntry = from.length === 0;
  // prettier-ignore
  const crossing: Crossing = {
    startMs, endMs, arrived, senders: [], coverage: Number(isEntry), isExact: true, mean: NaN,
    nearMean: 0, nearMin: isEntry ? 0 : Infinity, nearMax: isEntry ? 0 : -Infinity, nearSwing: 0,
  };
  let sum = 0;
  let weight = 0;
  for (const timeline of from) {
    const before = weight;
    let coveredMs = 0;
    let lowest = Infinity;
    let highest = -Infinity;
    forEachOverlap(timeline, crossing, (sample, overlapMs, lengthMs) => {
      const share = overlapMs / lengthMs;
      sum += sample.sum * share;
      weight += sample.weight * share;
      coveredMs += overlapMs;
      lowest = Math.min(lowest, sample.sum / sample.weight);
      highest = Math.max(highest, sample.sum / sample.weight);
      crossing.nearMin = Math.min(crossing.nearMin, Number.isFinite(sample.min) ? sample.min : NaN);
      crossing.nearMax = Math.max(crossing.nearMax, Number.isFinite(sample.max) ? sample.max : NaN);
      if (sample.timeMs !== endMs) crossing.isExact = false;
    });
    if (coveredMs === 0) continue;
    crossing.senders.push({ timeline, weight: weight - before });
    crossing.coverage = Math.min(1, crossing.coverage + coveredMs / (endMs - startMs));
    crossing.nearSwing = Math.max(crossing.nearSwing, highest - lowest);
  }
  if (!isEntry) crossing.nearMean = sum / weight;
  crossing.isExact &&= isEntry || weight === arrived.weight;
  crossing.mean = arrived.sum / arrived.weight - crossing.nearMean;
  return crossing;
}

/** The crossings from some subflows to others, in time order: one for each period that the far subflows report. */
export function crossingsOf(from: readonly Timeline[], to: readonly Timeline[]): Crossing[] {
  if (to.length === 1) return to[0].samples.map((sample, i) => cross(from, to[0].startsMs[i], sample));
  const periods = new Map<string, { startMs: number; arrived: Sample }>();
  for (const { samples, startsMs } of to) {
    for (const [i, sample] of samples.entries()) {
      const key = `${startsMs[i]} ${sample.timeMs}`;
      const period = periods.get(key);
      if (period) mergeSample(period.arrived, sample);
      else periods.set(key, { startMs: startsMs[i], arrived: { ...sample } });
    }
  }
  return [...periods.values()]
    .map(({ startMs, arrived }) => cross(from, startMs, arrived))
    .sort((a, b) => a.endMs - b.endMs);
}
