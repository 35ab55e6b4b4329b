// A pair is one new process of the release and one of this checkout, which take turns at the same work.
import type { SettingsInput } from '../../src/model/settings';
import type { Benchmark } from '../benchmark';
import { BUILDS, chosenBuilds, THIS_CHECKOUT, withTarget, type Build, type Target } from '../store/target';
import { HISTORY_MISSING, RELEASE, releaseCheckout } from './checkout';

export type Side = 'release' | 'current';
export type Pair<T> = Record<Side, T>;

/** The sides in the order of a turn. It changes each time, so that going first favours neither. */
export const sidesInTurn = (turn: number): Side[] => (turn % 2 === 0 ? ['release', 'current'] : ['current', 'release']);

export interface Comparison {
  builds: Build[];
  /** Starts `--pairs` pairs, one after the other, and gives what `measure` found for each. */
  measurePairs<T>(
    build: Build,
    settings: SettingsInput,
    measure: (targets: Pair<Target>, pair: number) => Promise<T>,
  ): Promise<T[]>;
}

export function releaseBenchmark(what: string, compare: (comparison: Comparison) => Promise<string>): Benchmark {
  return {
    description: `${what}, in turns with release ${RELEASE}`,
    collectors: [...BUILDS],
    async run({ pairs, collectors }) {
      if (process.platform !== 'linux') return 'Skipped: it reads /proc, which needs Linux.';
      const builds = chosenBuilds(collectors);
      if (builds.length === 0) return 'Skipped: no collector is left to measure.';
      const release = await releaseCheckout();
      if (!release) return HISTORY_MISSING;
      const checkouts = { release, current: THIS_CHECKOUT };

      const measurePairs: Comparison['measurePairs'] = async (build, settings, measure) => {
        const found = [];
        for (let pair = 0; pair < pairs; pair++) {
          const [first, second] = sidesInTurn(pair);
          const start = <T>(side: Side, use: (target: Target) => Promise<T>): Promise<T> =>
            withTarget(build, settings, use, checkouts[side]);
          const both = (one: Target, other: Target) => ({ [first]: one, [second]: other }) as Pair<Target>;
          found.push(await start(first, (one) => start(second, (other) => measure(both(one, other), pair))));
        }
        return found;
      };
      return compare({ builds, measurePairs });
    },
  };
}
