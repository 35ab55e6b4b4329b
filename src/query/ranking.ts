import type { DelayMetric } from '../model/metrics';
import type { Totals } from './totals';

/** The `limit` highest of `groupCount` groups, highest first. Unknown values come last, and ties in order of arrival. */
export function topGroups(totals: Totals, metric: DelayMetric, groupCount: number, limit: number): number[] {
  let best: { group: number; score: number }[] = [];
  let floor = -Infinity;
  const cut = (): void => {
    best = best.sort((a, b) => (a.score === b.score ? a.group - b.group : b.score - a.score)).slice(0, limit);
  };
  for (let group = 0; group < groupCount; group++) {
    const score = totals.value(metric, group) ?? -Number.MAX_VALUE;
    if (score <= floor) continue;
    if (best.push({ group, score }) < 2 * limit) continue;
    cut();
    floor = best[limit - 1].score;
  }
  cut();
  return best.map(({ group }) => group);
}
