import type { Crossing } from './crossings';
import type { Timeline } from './timelines';
import { NEGLIGIBLE_US } from './transitions';

/** A variation below this share is treated as jitter. */
const JITTER = 0.1;
/** After this many cadences without a record, the flow is taken to have ended at that node. */
const ENDED_CADENCES = 2;

function spreadOf(values: readonly number[]): number {
  const known = values.filter((value) => !Number.isNaN(value));
  return known.reduce((a, b) => Math.max(a, b), -Infinity) - known.reduce((a, b) => Math.min(a, b), Infinity);
}

const meansOf = (crossings: readonly Crossing[]): number[] => crossings.map(({ mean }) => mean);

function matchRecordForRecord(near: Timeline, far: Timeline): boolean {
  return (
    near.samples.length === far.samples.length &&
    near.samples.some(({ timeMs }, i) => timeMs !== far.samples[i].timeMs) &&
    near.samples.every(
      ({ timeMs, weight }, i) =>
        weight === far.samples[i].weight && Math.abs(timeMs - far.samples[i].timeMs) < near.cadenceMs,
    )
  );
}

/**
 * Two nodes may report the same packets with different timestamps. If so, this subtracts their records pair by pair;
 * otherwise it returns `byTime`. Equal packet counts alone do not prove it, because constant-rate traffic has them too.
 */
export function pairRecords(
  from: readonly Timeline[],
  to: readonly Timeline[],
  byTime: Crossing[],
  untilMs: number,
): Crossing[] {
  const [near, far] = [from[0], to[0]];
  if (from.length !== 1 || to.length !== 1 || !matchRecordForRecord(near, far)) return byTime;
  const { samples } = near;
  // Keep the bounds from `byTime`, which hold whether or not the packets are the same.
  const paired = byTime.map((crossing, i) => {
    return { ...crossing, isExact: false, mean: (crossing.arrived.sum - samples[i].sum) / samples[i].weight };
  });

  const spread = spreadOf(meansOf(paired));
  const countsVary = spreadOf(samples.map(({ weight }) => weight)) > JITTER * samples[0].weight;
  const isAsSteady = spread <= Math.max(0, spreadOf(meansOf(byTime))) + NEGLIGIBLE_US;
  // Until the flow has ended, a jump in the far node's latest record may be one that the near node has yet to report.
  const hasEnded = samples[samples.length - 1].timeMs + ENDED_CADENCES * near.cadenceMs <= untilMs;
  const isHopsOwnChange = hasEnded && near.highestMean - near.lowestMean <= JITTER * spread;
  return countsVary || isAsSteady || isHopsOwnChange ? paired : byTime;
}
