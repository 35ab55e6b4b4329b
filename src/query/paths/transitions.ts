import type { Crossing } from './crossings';
import { quantile } from './statistics';

/** A change of this many times the usual one is a transition, not just noise. */
const TRANSITION_FACTOR = 5;
/** A disturbance below this is too small to justify a gap in the hop's series. */
export const NEGLIGIBLE_US = 1;
/** With fewer crossings, a hop's usual variation cannot be estimated. */
const LEAST_CROSSINGS = 6;
const NEIGHBOURS = 3;

const hasMean = ({ mean }: Crossing): boolean => !Number.isNaN(mean);

/**
 * Finds outliers next to a jump in upstream delay. Exports that share a bucket may still be seconds apart, so the two
 * nodes can see different parts of the jump.
 */
function findOutliers(crossings: readonly Crossing[]): Crossing[] {
  if (crossings.length < LEAST_CROSSINGS) return [];
  const changes = (valueOf: (crossing: Crossing) => number): number[] =>
    crossings.slice(1).map((crossing, i) => Math.abs(valueOf(crossing) - valueOf(crossings[i])));
  const threshold = (values: number[]): number => Math.max(TRANSITION_FACTOR * quantile(values, 0.5), NEGLIGIBLE_US);
  const nearChanges = changes(({ nearMean }) => nearMean);
  const leastJump = threshold([...nearChanges]);
  if (!nearChanges.some((change) => change > leastJump)) return [];
  const leastDeviation = threshold(changes(({ mean }) => mean));

  return crossings.filter((crossing, i) => {
    const jump = Math.max(nearChanges[i - 1] ?? 0, nearChanges[i] ?? 0);
    if (jump <= leastJump) return false;
    const around = crossings.slice(Math.max(0, i - NEIGHBOURS), i + NEIGHBOURS + 1).map(({ mean }) => mean);
    const deviation = Math.abs(crossing.mean - quantile(around, 0.5));
    return deviation > leastDeviation && deviation <= jump + leastDeviation;
  });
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
  const isDoubtful = ({ nearSwing, nearMean, mean, coverage }: Crossing): boolean =>
    // In a partly covered period the near node's delay is partly unknown, unless it is the node where delay starts at
    // 0.
    (coverage < 1 && whole.length > 0 && nearMean !== 0) ||
    nearSwing > Math.max(TRANSITION_FACTOR * usualSwing, Math.abs(mean) / 2, NEGLIGIBLE_US);
  for (const crossing of [...findOutliers(crossings.filter(hasMean)), ...crossings.filter(isDoubtful)]) {
    crossing.mean = NaN;
    crossing.isExact = false;
  }
}
