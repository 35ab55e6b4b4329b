import { InvalidArgumentError } from 'commander';
import type { FilterInput, FilterOp } from '../model/query';

const OPERATORS: Record<string, FilterOp> = {
  '=~': 'matches',
  '!~': 'notMatches',
  '!=': 'notIn',
  '<=': 'lte',
  '>=': 'gte',
  '==': 'in',
  '=': 'in',
  '<': 'lt',
  '>': 'gt',
};
const FILTER = new RegExp(`^\\s*(\\w+)\\s*(${Object.keys(OPERATORS).join('|')})(.+)$`, 's');

/** Splits at commas; `\,` is a comma inside a value. */
function splitList(text: string): string[] {
  const items = text.split(/(?<!\\),/).map((item) => item.replaceAll('\\,', ',').trim());
  return items.filter((item) => item !== '');
}

/** A comma-separated list; an empty text is an empty list. Repeating the option adds to the list. */
export function listArgument(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...splitList(text)];
}

export function filterArgument(text: string, earlier: FilterInput[] = []): FilterInput[] {
  const [, dimension, operator, rest = ''] = FILTER.exec(text) ?? [];
  // A comma belongs to a regular expression, as in {1,3}.
  const values = operator?.endsWith('~') ? [rest] : splitList(rest);
  if (values.length === 0) {
    throw new InvalidArgumentError('Expected DIMENSION=VALUE,... or one of != =~ !~ < <= > >= in place of the =.');
  }
  return [...earlier, { dimension, op: OPERATORS[operator], values }];
}
