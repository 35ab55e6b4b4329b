import { distance } from 'fastest-levenshtein';
import { quote } from './errors';

const MAX_COMPARED_LENGTH = 64;

/** The candidate that `typed` most likely meant, if any is close. Letter case does not count. */
export function nearest(typed: string, candidates: readonly string[]): string | undefined {
  const wanted = typed.slice(0, MAX_COMPARED_LENGTH).toLowerCase();
  let best: string | undefined;
  let bestScore = 0.5;
  for (const candidate of candidates) {
    const name = candidate.toLowerCase();
    const edits = distance(wanted, name) / Math.max(wanted.length, name.length);
    const score = wanted.length >= 3 && name.includes(wanted) ? edits / 4 : edits;
    if (score < bestScore) [best, bestScore] = [candidate, score];
  }
  return best;
}

/** `Unknown metric "maxx". Did you mean "max"?`, or the list of choices when none is close. */
export function unknownNameMessage(what: string, typed: string, choices: readonly string[]): string {
  const guess = nearest(typed, choices);
  return `Unknown ${what} ${quote(typed)}. ${guess ? `Did you mean "${guess}"?` : `Choose from: ${choices.join(', ')}.`}`;
}
