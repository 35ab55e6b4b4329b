import { ABSENT } from '../../keys/flow-key';
import { octetsOf } from '../../keys/words';
import type { Prefix } from '../../model/address';
import type { Filter, FilterOp } from '../../model/query';
import { isNegated, listedTexts } from '../../query/label-filter';
import { groupBy } from '../../query/paths/flow';
import { listedValues, ValueFilter } from '../../query/value-filter';
import { FOLDED_SQL, membersSql, SEGMENT_OCTETS, formattedSql } from './format-sql';
import { isFoldedSql, type Operand } from './operands';
import { anyOf, type Parameters } from './parameters';

const COMPARISONS: Partial<Record<FilterOp, string>> = { lt: '<', lte: '<=', gt: '>', gte: '>=' };

type Test = (value: string) => string;

/** Tests an address against prefixes, with one set lookup for each prefix length in use. */
function prefixTest(prefixes: Prefix[], parameters: Parameters): Test {
  const tests = [...groupBy(prefixes, ({ octets, length }) => `${octets.length}/${length}`).values()].map((alike) => {
    const [{ octets, length }] = alike;
    const [whole, mask] = [length >> 3, (0xff00 >> (length & 7)) & 0xff];
    const set = parameters.octetSet(
      alike.map((prefix) => Uint8Array.of(...prefix.octets.slice(0, whole), (prefix.octets[whole] ?? 0) & mask)),
    );
    return (value: string) => {
      const lastOctet = `char(bitAnd(reinterpretAsUInt8(substring(${value}, ${whole + 1}, 1)), ${mask}))`;
      return `(length(${value}) = ${octets.length} AND concat(substring(${value}, 1, ${whole}), ${lastOctet}) IN ${set})`;
    };
  });
  return (value) => anyOf(tests.map((test) => test(value)));
}

function listedOctetsTest(filter: Filter, { reader }: Operand, parameters: Parameters): Test {
  const { states, prefixes, values } = listedValues(filter, reader.valueFormat);
  const set = values.length > 0 && parameters.octetSet(values.map((words) => octetsOf(words, 0, 4 * words.length)));
  const inPrefixes = prefixTest(prefixes, parameters);
  const hasPrefix: Test =
    filter.dimension.type === 'segments'
      ? (value) => `arrayExists(segment -> ${inPrefixes('segment')}, ${membersSql(value, SEGMENT_OCTETS)})`
      : inPrefixes;
  return (value) =>
    anyOf([
      ...[...states].map((state) => `${value} = ${state === ABSENT ? "''" : FOLDED_SQL}`),
      ...(set ? [`${value} IN ${set}`] : []),
      ...(prefixes.length > 0 ? [hasPrefix(value)] : []),
    ]);
}

function labelTest(filter: Filter, parameters: Parameters): Test {
  const comparison = COMPARISONS[filter.op];
  if (comparison) {
    const bound = parameters.of(Number(filter.values[0]), 'Float64');
    return (label) => `ifNull(toFloat64OrNull(${label}) ${comparison} ${bound}, 0)`;
  }
  if (filter.op === 'matches' || filter.op === 'notMatches') {
    if (filter.values.length === 0) return () => '0';
    // Unlike RE2 itself, the server lets a dot match a line break unless told otherwise.
    const whole = `(?-s)\\A(?:${filter.values.map((source) => `(?:${closeQuote(source)})`).join('|')})\\z`;
    const pattern = parameters.of(whole, 'String');
    return (label) => `match(${label}, ${pattern})`;
  }
  const { texts, prefixes } = listedTexts(filter);
  const set = parameters.textSet(texts);
  const inPrefixes = prefixTest(prefixes, parameters);
  return (label) => {
    const octets = `CAST(IPv6StringToNumOrDefault(${label}), 'String')`;
    const address = `multiIf(isIPv4String(${label}), substring(rightPad(${octets}, 16, '\\0'), 13), isIPv6String(${label}), rightPad(${octets}, 16, '\\0'), '')`;
    return anyOf([`${label} IN ${set}`, inPrefixes(address)]);
  };
}

/** RE2 lets `\Q` run to the end of a pattern, where it would swallow what is put after it. */
function closeQuote(source: string): string {
  return /^(?:[^\\]|\\[^Q]|\\Q(?:(?!\\E).)*\\E)*\\Q(?:(?!\\E).)*$/s.test(source) ? `${source}\\E` : source;
}

/** One filter in SQL, with the meaning of `ValueFilter`. */
export class FilterSql {
  private readonly matches: Test;
  private readonly not: string;
  private readonly selectsFolded: boolean;

  constructor(
    filter: Filter,
    readonly operand: Operand,
    parameters: Parameters,
  ) {
    // This also rejects an invalid filter, with the same message as a query of the rings gives.
    this.selectsFolded = new ValueFilter(filter, operand.reader).selectsFolded;
    this.not = isNegated(filter.op) ? 'NOT ' : '';
    if (operand.reader.valueFormat.parse && (filter.op === 'in' || filter.op === 'notIn')) {
      this.matches = listedOctetsTest(filter, operand, parameters);
    } else {
      const test = labelTest(filter, parameters);
      this.matches = (value) => test(formattedSql(filter.dimension, value));
    }
  }

  /** A list matches if any member does. */
  get passes(): string {
    const { sql, reader } = this.operand;
    if (reader.memberWords === 0) return this.passesValue(sql);
    return `(${this.not}arrayExists(member -> ${this.matches('member')}, ${membersSql(sql, 4 * reader.memberWords)}))`;
  }

  /**
   * SQL that is true if the row's value was folded, so that the filter cannot test it. Undefined if that is impossible.
   */
  get isGuess(): string | undefined {
    const { operand } = this;
    const isNeverFolded = ['node', 'exporter'].includes(operand.reader.dimension.name);
    return this.selectsFolded || isNeverFolded ? undefined : isFoldedSql(operand, operand.sql);
  }

  passesValue(value: string): string {
    return `(${this.not}${this.matches(value)})`;
  }
}
