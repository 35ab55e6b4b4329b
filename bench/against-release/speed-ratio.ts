// Tells a change of speed from noise, by how much the ratios of independent pairs differ among themselves.
import { RELEASE } from './checkout';

/** Student's t for a two-sided 95% interval, by degrees of freedom from 1. The last also serves for more. */
const STUDENT_T = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228, 2.201, 2.179, 2.16, 2.145];

export const RATIO_TITLES = [`speed × ${RELEASE}`, '95% interval', 'each pair', 'verdict'];
export const RATIO_LEGEND =
  'A speed above 1 is faster than the release. The verdict is "level" while the interval includes 1.\n' +
  'By chance alone, one row in 40 says SLOWER. More --pairs narrow the intervals, and settle such a row.';

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

/** The cells under `RATIO_TITLES`: the geometric mean of the pairs' ratios, and its confidence interval. */
export function ratioCells(ratios: number[]): string[] {
  const logs = ratios.map(Math.log);
  const mean = sum(logs) / logs.length;
  const speed = ratios.length > 0 ? Math.exp(mean).toFixed(2) : '-';
  const each = ratios.map((ratio) => ratio.toFixed(2)).join(' ');
  if (ratios.length < 2) return [speed, '-', each, 'too few pairs'];

  const degrees = logs.length - 1;
  const variance = sum(logs.map((log) => (log - mean) ** 2)) / degrees;
  const margin = STUDENT_T[Math.min(degrees, STUDENT_T.length) - 1] * Math.sqrt(variance / logs.length);
  const [low, high] = [Math.exp(mean - margin), Math.exp(mean + margin)];
  return [speed, `${low.toFixed(2)} to ${high.toFixed(2)}`, each, high < 1 ? 'SLOWER' : low > 1 ? 'faster' : 'level'];
}
