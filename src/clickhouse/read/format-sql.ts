/*
 * The formats of keys/value-text.ts in SQL, for filters that compare a value's text and for looking up names. Answers
 * are never formatted here. Each function takes an expression for octets, and must not fail on octets of any length.
 */
import type { StoredType } from '../../model/dimension-row';
import { type Dimension, type ExtraDimension, NONE, OTHER, SEGMENT_SEPARATOR } from '../../model/dimensions';
import { FOLDED_MARK } from '../schema/columns';

export const FOLDED_SQL = `'${FOLDED_MARK}'`;
export const SEGMENT_OCTETS = 16;

type FormatSql = (octets: string) => string;

const unsigned = (octets: string, first: number, count: number): string =>
  `reinterpretAsUInt${count > 4 ? 64 : 32}(reverse(substring(${octets}, ${first}, ${count})))`;
const decimal = (octets: string, first: number, count: number): string => `toString(${unsigned(octets, first, count)})`;
const ipv4 = (octets: string, first: number): string => `IPv4NumToString(${unsigned(octets, first, 4)})`;
const hexGroup = (octets: string, first: number): string =>
  `replaceRegexpOne(lower(hex(substring(${octets}, ${first}, 2))), '^0{1,3}', '')`;

export const numberSql: FormatSql = (octets) => decimal(octets, 1, 4);

/** ClickHouse's own formatting differs from ours for ::ffff:0:0/96 and ::/96, so those are handled apart. */
const addressSql: FormatSql = (octets) =>
  `multiIf(length(${octets}) = 4, ${ipv4(octets, 1)},
    startsWith(${octets}, unhex('00000000000000000000FFFF')), ${ipv4(octets, 13)},
    startsWith(${octets}, unhex('000000000000000000000000')) AND ${unsigned(octets, 13, 2)} > 0,
      concat('::', ${hexGroup(octets, 13)}, ':', ${hexGroup(octets, 15)}),
    IPv6NumToString(toFixedString(substring(${octets}, 1, 16), 16)))`;

/** Splits a list into an array of members. An absent or folded list gives one member: its own marker. */
export const membersSql = (octets: string, size: number): string =>
  `arrayMap(place -> substring(${octets}, place, ${size}), range(1, greatest(length(${octets}), 1) + 1, ${size}))`;

const extendedCommunitySql: FormatSql = (octets) => {
  const [type, subtype] = [unsigned(octets, 1, 1), unsigned(octets, 2, 1)];
  const owner = `multiIf(${type} = 0, ${decimal(octets, 3, 2)}, ${type} = 1, ${ipv4(octets, 3)},
    concat(${decimal(octets, 3, 4)}, if(${unsigned(octets, 3, 2)} = 0, 'L', '')))`;
  const assigned = `if(${type} = 0, ${decimal(octets, 5, 4)}, ${decimal(octets, 7, 2)})`;
  return `multiIf(${type} <= 2 AND ${subtype} IN (2, 3), concat(if(${subtype} = 2, 'RT:', 'SoO:'), ${owner}, ':', ${assigned}),
    startsWith(${octets}, unhex('030B0000')), concat('Color:', ${decimal(octets, 5, 4)}),
    concat('0x', lower(hex(${octets}))))`;
};

const VALUE_FORMATS: Record<Exclude<StoredType, 'enum'>, FormatSql> = {
  number: numberSql,
  address: addressSql,
  segments: (octets) =>
    `arrayStringConcat(arrayMap(segment -> ${addressSql('segment')}, ${membersSql(octets, SEGMENT_OCTETS)}), '${SEGMENT_SEPARATOR}')`,
  community: (octets) => `concat(${decimal(octets, 1, 2)}, ':', ${decimal(octets, 3, 2)})`,
  extendedCommunity: extendedCommunitySql,
  largeCommunity: (octets) => `concat(${[1, 5, 9].map((first) => decimal(octets, first, 4)).join(", ':', ")})`,
};

// An extra dimension's value is its octet count followed by its octets.
const contentOf: FormatSql = (octets) => `substring(${octets}, 5, ${unsigned(octets, 1, 4)})`;
const hexSql: FormatSql = (octets) => `concat('0x', lower(hex(${contentOf(octets)})))`;

const EXTRA_FORMATS: Record<ExtraDimension['format'], FormatSql> = {
  address: addressSql,
  hex: hexSql,
  number: (octets) => `toString(reinterpretAsUInt256(reverse(${contentOf(octets)})))`,
  text: (octets) => {
    const text = contentOf(octets);
    return `if(isValidUTF8(${text}) AND ${text} NOT IN ('${NONE}', '${OTHER}'), ${text}, ${hexSql(octets)})`;
  },
};

/** Gives `(none)` for an absent value, `(other)` for a folded one, and otherwise `text`. */
export const labelSql = (octets: string, text: string): string =>
  `multiIf(${octets} = '', '${NONE}', ${octets} = ${FOLDED_SQL}, '${OTHER}', ${text})`;

const enumSql = (labels: readonly string[], octets: string): string =>
  `[${labels.map((label) => `'${label}'`).join(', ')}][${unsigned(octets, 1, 4)} + 1]`;

/** SQL for a value's label. For a name, the operand is already the label. */
export function formattedSql(dimension: Dimension, value: string): string {
  if (dimension.source === 'extra') return labelSql(value, EXTRA_FORMATS[dimension.format](value));
  if (dimension.type === 'name') return value;
  return labelSql(
    value,
    dimension.type === 'enum' ? enumSql(dimension.labels, value) : VALUE_FORMATS[dimension.type](value),
  );
}

/** The label of a router without a name: its IOAM id, or its address. */
export const bareRouterSql: FormatSql = (octets) =>
  labelSql(octets, `if(length(${octets}) = 8, ${decimal(octets, 1, 8)}, ${addressSql(octets)})`);
