import { RE2JS } from 're2js';
import { canonicalAddress, parseAddress, parsePrefix, prefixContains, type Prefix } from '../model/address';
import { messageOf, PathDelayError, quote } from '../model/errors';
import type { FilterOp, LabelFilter } from '../model/query';

/** Matching is linear in the size of the compiled patterns, so that size is what is limited. */
const MAX_PATTERN_SIZE = 20_000;

const COMPARISONS: Partial<Record<FilterOp, (value: number, bound: number) => boolean>> = {
  lt: (value, bound) => value < bound,
  lte: (value, bound) => value <= bound,
  gt: (value, bound) => value > bound,
  gte: (value, bound) => value >= bound,
};

export const isNegated = (op: FilterOp): boolean => op === 'notIn' || op === 'notMatches';

export function badFilter({ dimension }: LabelFilter, cause: string): PathDelayError {
  return new PathDelayError('invalid_query', `Filter on ${dimension.name}: ${cause}`);
}

function compilePatterns(filter: LabelFilter): (label: string) => boolean {
  let size = 0;
  const patterns = filter.values.map((source) => {
    let pattern: RE2JS;
    try {
      pattern = RE2JS.compile(source);
    } catch (error) {
      const cause = messageOf(error).replace('error parsing regexp: ', '').replace(/: `.*/s, '');
      throw badFilter(filter, `${quote(source)} is not a regular expression in RE2 syntax (${cause}).`);
    }
    size += pattern.programSize();
    if (size > MAX_PATTERN_SIZE) throw badFilter(filter, 'the regular expressions are too large. Use "in" for lists.');
    return pattern;
  });
  return (label) => patterns.some((pattern) => pattern.testExact(label));
}

function compileComparison(
  filter: LabelFilter,
  compare: (value: number, bound: number) => boolean,
): (label: string) => boolean {
  const { dimension, op, values } = filter;
  if (dimension.type !== 'number') throw badFilter(filter, `"${op}" compares numbers. Use "in" or "matches".`);
  if (values.length !== 1 || !/^\s*-?\d+(\.\d+)?\s*$/.test(values[0]))
    throw badFilter(filter, `"${op}" takes one number.`);
  return (label) => compare(Number(label), Number(values[0]));
}

/**
 * The texts and prefixes that an `in` or `notIn` filter lists, with their canonical forms. Node labels are treated as
 * addresses too, because a node without a name is labelled with its address.
 */
export function listedTexts({ dimension, values }: LabelFilter): { texts: Set<string>; prefixes: Prefix[] } {
  const texts = new Set(values);
  const prefixes: Prefix[] = [];
  for (const value of values) {
    if (dimension.type === 'number' && /^\s*\d+\s*$/.test(value)) texts.add(BigInt(value).toString());
    if (dimension.type === 'text' && /^0x[\da-f]+$/i.test(value)) texts.add(value.toLowerCase());
    if (dimension.type !== 'address' && !['node', 'from', 'to'].includes(dimension.name)) continue;
    texts.add(canonicalAddress(value) ?? value);
    const prefix = value.includes('/') && parsePrefix(value);
    if (prefix) prefixes.push(prefix);
  }
  return { texts, prefixes };
}

function compileTexts(filter: LabelFilter): (label: string) => boolean {
  const { texts, prefixes } = listedTexts(filter);
  return (label) => {
    if (texts.has(label)) return true;
    const octets = prefixes.length > 0 && parseAddress(label);
    return octets ? prefixes.some((prefix) => prefixContains(prefix, octets)) : false;
  };
}

/** Tests whether a label matches the filter's values, ignoring the negation in `notIn` and `notMatches`. */
export function compileLabelMatch(filter: LabelFilter): (label: string) => boolean {
  const compare = COMPARISONS[filter.op];
  if (compare) return compileComparison(filter, compare);
  return filter.op === 'in' || filter.op === 'notIn' ? compileTexts(filter) : compilePatterns(filter);
}

/** Whether a label passes the filter. */
export function compileLabelFilter(filter: LabelFilter): (label: string) => boolean {
  const matches = compileLabelMatch(filter);
  return (label) => matches(label) !== isNegated(filter.op);
}
