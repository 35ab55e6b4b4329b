import { mergeSample, type Sample } from './flow';
import type { Link } from './links';
import { quantile } from './statistics';
import { forEachOverlap, type Period, type Track } from './tracks';

/** A near node whose mean jumps by this many times its usual change is in a transition, not just noisy. */
const TRANSITION_FACTOR = 5;
/** Below this, a disturbance is not worth a gap. */
const NEGLIGIBLE_US = 1;

/** What reached a link's far node in one period, beside what the near node saw in the same time. */
export interface Crossing extends Period {
  arrived: Sample;
  /** The near legs that overlap the period, with their packets in it. */
  senders: { track: Track; weight: number }[];
  /** The share of the period that the near node's records cover. */
  coverage: number;
  nearMean: number;
  nearMin: number;
  nearMax: number;
  /** How far apart the means of the overlapped near records are. */
  nearSwing: number;
  /** The near node has a record of the very same period and number of packets. */
  isExact: boolean;
  /** The hop's delay; NaN where it cannot be had. */
  mean: number;
  /** Good for a total, where the next crossing makes up for it, but not as a point of a series. */
  isBlip: boolean;
}

function cross(link: Link, startMs: number, arrived: Sample): Crossing {
  const endMs = arrived.timeMs;
  const isEntry = link.from.length === 0;
  // prettier-ignore
  const crossing: Crossing = {
    startMs, endMs, arrived, senders: [], coverage: Number(isEntry), isExact: true, mean: NaN, isBlip: false,
    nearMean: 0, nearMin: isEntry ? 0 : Infinity, nearMax: isEntry ? 0 : -Infinity, nearSwing: 0,
  };
  let sum = 0;
  let weight = 0;
  for (const track of link.from) {
    const before = weight;
    let coveredMs = 0;
    let lowest = Infinity;
    let highest = -Infinity;
    forEachOverlap(track, crossing, (sample, overlapMs, lengthMs) => {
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
    crossing.senders.push({ track, weight: weight - before });
    crossing.coverage = Math.min(1, crossing.coverage + coveredMs / (endMs - startMs));
    crossing.nearSwing = Math.max(crossing.nearSwing, highest - lowest);
  }
  if (!isEntry) crossing.nearMean = sum / weight;
  crossing.isExact &&= isEntry || weight === arrived.weight;
  if (!link.isMixed) crossing.mean = arrived.sum / arrived.weight - crossing.nearMean;
  return crossing;
}

/** The link's crossings in time order, one for each period that its far legs report. */
export function crossingsOf(link: Link): Crossing[] {
  if (link.to.length === 1) return link.to[0].samples.map((sample, i) => cross(link, link.to[0].startsMs[i], sample));
  const periods = new Map<string, { startMs: number; arrived: Sample }>();
  for (const { samples, startsMs } of link.to) {
    for (const [i, sample] of samples.entries()) {
      const key = `${startsMs[i]} ${sample.timeMs}`;
      const period = periods.get(key);
      if (period) mergeSample(period.arrived, sample);
      else periods.set(key, { startMs: startsMs[i], arrived: { ...sample } });
    }
  }
  return [...periods.values()]
    .map(({ startMs, arrived }) => cross(link, startMs, arrived))
    .sort((a, b) => a.endMs - b.endMs);
}

/**
 * When delay upstream jumps, two nodes that export at different moments catch different parts of the jump, and the
 * difference would blame this hop for it. Such crossings give no mean, unless the hop's own delay dwarfs the jump.
 */
export function discountTransitions(crossings: readonly Crossing[]): void {
  const whole = crossings.filter(({ coverage }) => coverage === 1);
  const usualSwing = quantile(
    whole.map(({ nearSwing }) => nearSwing),
    0.25,
  );
  for (const [i, crossing] of crossings.entries()) {
    const { nearSwing, mean, coverage } = crossing;
    // What the near node saw in the rest of a partly covered period is anybody's guess.
    const isGuess = coverage < 1 && whole.length > 0;
    const isJump = nearSwing > Math.max(TRANSITION_FACTOR * usualSwing, Math.abs(mean) / 2, NEGLIGIBLE_US);
    if (isGuess || isJump) crossing.mean = NaN;
    else crossing.isBlip = isBlip(crossing, crossings[i - 1], crossings[i + 1]);
  }
}

/** Exports that share a bucket may still be seconds apart, so a jump upstream can show as a stray point beside it. */
function isBlip(crossing: Crossing, before: Crossing | undefined, after: Crossing | undefined): boolean {
  const neighbours = [before, after].filter(
    (other): other is Crossing => other !== undefined && !Number.isNaN(other.mean),
  );
  if (neighbours.length === 0) return false;
  let jump = 0;
  let stray = Infinity;
  let usual = Infinity;
  for (const other of neighbours) {
    jump = Math.max(jump, Math.abs(other.nearMean - crossing.nearMean));
    stray = Math.min(stray, Math.abs(other.mean - crossing.mean));
    usual = Math.min(usual, Math.abs(other.mean));
  }
  return stray > Math.max(usual, NEGLIGIBLE_US) && stray <= jump;
}
