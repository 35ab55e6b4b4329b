import { ABSENT, FOLDED } from '../keys/flow-key';
import { labelOf, type ValueFormat, type Value } from '../keys/value-text';
import { NOT_FOUND, WordTable } from '../keys/word-table';
import { PrefixTable } from '../metadata/prefix-table';
import { parsePrefix, type Prefix } from '../model/address';
import { NONE, OTHER } from '../model/dimensions';
import { quote } from '../model/errors';
import type { Filter } from '../model/query';
import { noValue, type DimensionReader } from './dimension-readers';
import { badFilter, compileLabelMatch, isNegated } from './label-filter';

/** The size of the cache of match results. Once it is full, further values are matched again each time. */
const MAX_VERDICT_BYTES = 1 << 20;

type Match = (value: Value) => boolean;

/** Parses the values of an `in` or `notIn` filter. `states` holds `ABSENT` for `(none)`, `FOLDED` for `(other)`. */
export function listedValues(
  filter: Filter,
  { parse, expected = '' }: ValueFormat,
): { states: Set<number>; prefixes: Prefix[]; values: Int32Array[] } {
  const { dimension } = filter;
  const { type } = dimension;
  const takesPrefixes = type === 'address' || type === 'segments';
  const zeroIsNone =
    type === 'address' || (dimension.source === 'key' && dimension.type === 'number' && dimension.zero === 'none');
  const states = new Set<number>();
  const prefixes: Prefix[] = [];
  const values: Int32Array[] = [];

  for (const text of filter.values.map((value) => value.trim())) {
    const prefix = takesPrefixes && text.includes('/') && parsePrefix(text);
    const parsed = parse?.(text);
    const words = parsed && Int32Array.from(parsed);
    if (text.toLowerCase() === NONE || (zeroIsNone && words?.every((word) => word === 0))) states.add(ABSENT);
    else if (text.toLowerCase() === OTHER) states.add(FOLDED);
    else if (prefix) prefixes.push(prefix);
    else if (words) values.push(words);
    else throw badFilter(filter, `${quote(text)} is not ${expected}.`);
  }
  return { states, prefixes, values };
}

/** Compares values in binary form, so that a filter over a million addresses need not format any of them. */
function compileWordMatch(filter: Filter, valueFormat: ValueFormat): Match {
  const { states, values, prefixes: given } = listedValues(filter, valueFormat);
  const listed = new WordTable();
  const prefixes = new PrefixTable<true>();
  for (const words of values) listed.intern(words, 0, words.length);
  for (const prefix of given) prefixes.obtain(prefix, () => true);

  return ({ words, start, length }) => {
    if (length < 0) return states.has(length);
    if (listed.find(words, start, length) !== NOT_FOUND) return true;
    for (let at = 0; at < length && !prefixes.isEmpty; at += 4) {
      if (prefixes.match(words, start + at, Math.min(length, 4))) return true;
    }
    return false;
  };
}

function compileFormattedMatch(filter: Filter, valueFormat: ValueFormat): Match {
  const matches = compileLabelMatch(filter);
  const verdicts = new WordTable(1);
  const matchesNone = matches(NONE);
  const matchesOther = matches(OTHER);
  return (value) => {
    if (value.length < 0) return value.length === ABSENT ? matchesNone : matchesOther;
    const known = verdicts.find(value.words, value.start, value.length);
    if (known !== NOT_FOUND) return verdicts.data[verdicts.notesAt(known)] === 1;
    const verdict = matches(labelOf(value, valueFormat));
    if (verdicts.bytes < MAX_VERDICT_BYTES) {
      const note = verdicts.notesAt(verdicts.intern(value.words, value.start, value.length));
      verdicts.data[note] = Number(verdict);
    }
    return verdict;
  };
}

/** One filter, as a test of the values that its reader finds. */
export class ValueFilter {
  /** The filter lists only `(other)`, so its result is certain for a folded value too. */
  readonly selectsFolded: boolean;
  private readonly matches: Match;
  private readonly isNegated: boolean;
  private readonly member = noValue();

  constructor(
    filter: Filter,
    readonly reader: DimensionReader,
  ) {
    const { valueFormat } = reader;
    const isListed = filter.op === 'in' || filter.op === 'notIn';
    this.matches =
      isListed && valueFormat.parse
        ? compileWordMatch(filter, valueFormat)
        : compileFormattedMatch(filter, valueFormat);
    this.isNegated = isNegated(filter.op);
    this.selectsFolded =
      isListed && filter.values.length > 0 && filter.values.every((value) => value.trim().toLowerCase() === OTHER);
  }

  /** A list matches if any member does. */
  passes(value: Value): boolean {
    const { member } = this;
    const { memberWords } = this.reader;
    if (memberWords === 0 || value.length < 0) return this.matches(value) !== this.isNegated;
    member.words = value.words;
    member.length = memberWords;
    for (member.start = value.start; member.start < value.start + value.length; member.start += memberWords) {
      if (this.matches(member)) return !this.isNegated;
    }
    return this.isNegated;
  }
}
