import type { Crossing } from './crossings';
import { quantile } from './statistics';

/** A change of this many times the usual one is a transition, not just noise. */
const TRANSITION_FACTOR = 5;
/** Below this, a disturbance is not worth a gap. */
export const NEGLIGIBLE_US = 1;
/** With fewer crossings there is no telling what is usual for a hop. */
const LEAST_CROSSINGS = 6;
const NEIGHBOURS = 3;

const hasMean = ({ mean }: Crossing): boolean => !Number.isNaN(mean);

/** Exports that share a bucket may still be seconds apart, so a jump upstream can show as a stray point beside it. */
function findStrays(crossings: readonly Crossing[]): Crossing[] {
  if (crossings.length < LEAST_CROSSINGS) return [];
  const changes = (valueOf: (crossing: Crossing) => number): number[] =>
    crossings.slice(1).map((crossing, i) => Math.abs(valueOf(crossing) - valueOf(crossings[i])));
  const threshold = (values: number[]): number => Math.max(TRANSITION_FACTOR * quantile(values, 0.5), NEGLIGIBLE_US);
  const nearChanges = changes(({ nearMean }) => nearMean);
  const leastJump = threshold([...nearChanges]);
  if (!nearChanges.some((change) => change > leastJump)) return [];
  const leastStray = threshold(changes(({ mean }) => mean));

  return crossings.filter((crossing, i) => {
    const jump = Math.max(nearChanges[i - 1] ?? 0, nearChanges[i] ?? 0);
    if (jump <= leastJump) return false;
    const around = crossings.slice(Math.max(0, i - NEIGHBOURS), i + NEIGHBOURS + 1).map(({ mean }) => mean);
    const stray = Math.abs(crossing.mean - quantile(around, 0.5));
    return stray > leastStray && stray <= jump + leastStray;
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
    // What the near node saw in the rest of a partly covered period is anybody's guess, unless delay starts there.
    (coverage < 1 && whole.length > 0 && nearMean !== 0) ||
    nearSwing > Math.max(TRANSITION_FACTOR * usualSwing, Math.abs(mean) / 2, NEGLIGIBLE_US);
  for (const crossing of [...findStrays(crossings.filter(hasMean)), ...crossings.filter(isDoubtful)]) {
    crossing.mean = NaN;
    crossing.isExact = false;
  }
}
