import { isUtf8 } from 'node:buffer';
import { parseAddress } from '../model/address';
import * as communities from '../model/communities';
import type { StoredType } from '../model/dimension-row';
import { NONE, OTHER, SEGMENT_SEPARATOR } from '../model/dimensions';
import { ABSENT, FOLDED } from './flow-key';
import { addressText, octetsOf, wordsOf } from './words';

/** A dimension's value as it lies in a flow key: `length` words, or `ABSENT` or `FOLDED`. */
export interface Value {
  words: Int32Array;
  start: number;
  length: number;
}

/** Converts one type of value to and from text. */
export interface ValueFormat {
  format(value: Value): string;
  /** Accepts any valid notation of a value. It is absent for types whose values are compared as text. */
  parse?: (text: string) => ArrayLike<number> | undefined;
  /** Completes the sentence "… is not". */
  expected?: string;
}

const SEGMENT_WORDS = 4;

const listOf = ({ words, start, length }: Value): number[] => Array.from(words.subarray(start, start + length));

function parseAddressWords(text: string): Int32Array | undefined {
  const octets = parseAddress(text);
  return octets && wordsOf(octets);
}

function parseSegments(text: string): number[] | undefined {
  const segments = text.split('>').map(parseAddressWords);
  if (!segments.every((words) => words !== undefined)) return undefined;
  return segments.flatMap((words) => (words.length === 1 ? [0, 0, 0xffff, words[0]] : [...words]));
}

function formatSegments({ words, start, length }: Value): string {
  const format = (_: unknown, i: number): string => addressText(words, start + i * SEGMENT_WORDS, SEGMENT_WORDS);
  return Array.from({ length: length / SEGMENT_WORDS }, format).join(SEGMENT_SEPARATOR);
}

export const VALUE_FORMATS: Record<Exclude<StoredType, 'enum'>, ValueFormat> = {
  number: {
    format: ({ words, start }) => String(words[start] >>> 0),
    parse: (text) => (/^\d{1,20}$/.test(text) && Number(text) < 2 ** 32 ? [Number(text)] : undefined),
    expected: 'a whole number',
  },
  address: {
    format: ({ words, start, length }) => addressText(words, start, length),
    parse: parseAddressWords,
    expected: 'an address or a prefix like 2001:db8::/32',
  },
  segments: {
    format: formatSegments,
    parse: parseSegments,
    expected: 'a list like "2001:db8::1 > 2001:db8::2", or a prefix',
  },
  community: {
    format: (value) => communities.formatCommunity(listOf(value)),
    parse: communities.parseCommunity,
    expected: 'a community like 65000:100',
  },
  extendedCommunity: {
    format: (value) => communities.formatExtendedCommunity(listOf(value)),
    parse: communities.parseExtendedCommunity,
    expected: 'an extended community like RT:65000:100',
  },
  largeCommunity: {
    format: (value) => communities.formatLargeCommunity(listOf(value)),
    parse: communities.parseLargeCommunity,
    expected: 'a large community like 65000:1:2',
  },
};

/** Filters take a label in any letter case, or the number that it has on the wire. */
export function enumFormat(labels: readonly string[]): ValueFormat {
  return {
    format: ({ words, start }) => labels[words[start]],
    parse: (text) => {
      const number = labels.findIndex((label, i) => label.toLowerCase() === text.toLowerCase() || String(i) === text);
      return number < 0 ? undefined : [number];
    },
    expected: `one of ${labels.join(', ')} and ${NONE}`,
  };
}

// An extra dimension's value is its octet count followed by its octets.
const bufferOf = ({ words, start }: Value): Buffer => Buffer.from(octetsOf(words, start + 1, words[start]));
const hexOf = (value: Value): string => `0x${bufferOf(value).toString('hex')}`;

export const EXTRA_FORMATS = {
  number: { format: (value) => BigInt(hexOf(value)).toString() },
  hex: { format: hexOf },
  text: {
    format: (value) => {
      const text = bufferOf(value).toString();
      // Two values must never share a label.
      return isUtf8(bufferOf(value)) && text !== NONE && text !== OTHER ? text : hexOf(value);
    },
  },
} satisfies Record<string, ValueFormat>;

export function labelOf(value: Value, valueFormat: ValueFormat): string {
  return value.length === ABSENT ? NONE : value.length === FOLDED ? OTHER : valueFormat.format(value);
}
