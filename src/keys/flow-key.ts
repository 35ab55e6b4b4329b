/*
 * A flow key is a sequence of 32-bit words. It does not depend on the template that its record came in:
 *
 *     [ held | marked ] [ held | marked ]... [ the held parts' values, in the order of their numbers ]
 *
 * `held` and `marked` are bit masks with one bit for each part. The first pair is for parts 0 to 30, the next for 31 to
 * 61, and so on. The top bit of `held` says that another pair follows. Trailing empty pairs are left out, so a key does
 * not change when a later release adds parts.
 *
 *     held only         the part has a value
 *     held and marked   the part has a value, which is an IPv6 address
 *     marked only       the part had a value, which was folded away
 */
import { FOLD_LEVELS } from '../model/dimension-row';
import {
  bitOf,
  Level,
  LEVEL_PARTS,
  LIST_PARTS,
  maskOf,
  PART_LIMIT,
  PARTS_PER_MASK,
  partsWhere,
  type PartSet,
} from './parts';

/** The number of words in one pair of masks. */
export const MASK_WORDS = 2;
/** The bit of `held` that says that another pair follows. It makes the word negative. */
export const MORE_MASKS = 1 << PARTS_PER_MASK;

/** What `KeyReader.lengthOf` returns for a part that has no value in the key. */
export const ABSENT = -1;
export const FOLDED = -2;

/** By level, the parts of all coarser levels. */
const PARTS_ABOVE = FOLD_LEVELS.map((_, folded) => partsWhere(({ level }) => Level[level] < folded));
const FINEST_LEVEL = Level.flow;

/** The part of the lowest bit in `bits`. */
export const firstPartOf = (mask: number, bits: number): number =>
  mask * PARTS_PER_MASK + 31 - Math.clz32(bits & -bits);

function holdsAny(words: Int32Array, key: number, parts: PartSet): boolean {
  for (let mask = 0; ; mask++) {
    const held = words[key + mask * MASK_WORDS];
    if (held & parts[mask]) return true;
    if (held >= 0) return false;
  }
}

/** The finest level at which the key has a value. */
export function levelOf(words: Int32Array, key: number): number {
  let level = FINEST_LEVEL;
  while (level > 0 && !holdsAny(words, key, LEVEL_PARTS[level])) level--;
  return level;
}

/** Adds the parts for which the key has a value to a set. */
export function addHeldParts(words: Int32Array, key: number, into: PartSet): void {
  for (let mask = 0; ; mask++) {
    const held = words[key + mask * MASK_WORDS];
    into[mask] |= held & ~MORE_MASKS;
    if (held >= 0) return;
  }
}

/** Locates the parts of a key. One reader is reused for many keys. */
export class KeyReader {
  words: Int32Array = new Int32Array(MASK_WORDS);
  /** How many pairs of masks the key has. */
  maskCount = 1;
  private key = 0;
  private readonly starts = new Int32Array(PART_LIMIT);
  private readonly lengths = new Int32Array(PART_LIMIT);

  open(words: Int32Array, key: number): this {
    let maskCount = 1;
    while (words[key + (maskCount - 1) * MASK_WORDS] < 0) maskCount++;
    this.words = words;
    this.key = key;
    this.maskCount = maskCount;
    let at = key + maskCount * MASK_WORDS;
    for (let mask = 0; mask < maskCount; mask++) {
      const marked = this.marked(mask);
      const lists = LIST_PARTS[mask];
      for (let rest = this.held(mask); rest !== 0; rest &= rest - 1) {
        const bit = rest & -rest;
        const part = firstPartOf(mask, rest);
        const length = bit & lists ? words[at++] : bit & marked ? 4 : 1;
        this.starts[part] = at;
        this.lengths[part] = length;
        at += length;
      }
    }
    return this;
  }

  held(mask: number): number {
    return this.words[this.key + mask * MASK_WORDS] & ~MORE_MASKS;
  }

  marked(mask: number): number {
    return this.words[this.key + mask * MASK_WORDS + 1];
  }

  /** Where the part's words start. Meaningful only where `lengthOf` is positive. */
  startOf(part: number): number {
    return this.starts[part];
  }

  /** The part's number of words, or `ABSENT` or `FOLDED`. */
  lengthOf(part: number): number {
    const mask = maskOf(part);
    if (mask >= this.maskCount) return ABSENT;
    const bit = bitOf(part);
    return this.held(mask) & bit ? this.lengths[part] : this.marked(mask) & bit ? FOLDED : ABSENT;
  }

  /** Copies the values of the parts in `bits`, which must all be held in that mask. Returns their end in `into`. */
  copyValues(mask: number, bits: number, into: Int32Array, start: number): number {
    const { words } = this;
    let at = start;
    for (let rest = bits; rest !== 0; rest &= rest - 1) {
      const part = firstPartOf(mask, rest);
      const end = this.starts[part] + this.lengths[part];
      const countWords = rest & -rest & LIST_PARTS[mask] ? 1 : 0;
      for (let from = this.starts[part] - countWords; from < end; from++) into[at++] = words[from];
    }
    return at;
  }

  /** Writes the key with `level` and all finer ones folded away, and returns its length. */
  fold(level: number, into: Int32Array): number {
    const { maskCount } = this;
    let length = maskCount * MASK_WORDS;
    for (let mask = 0; mask < maskCount; mask++) {
      const held = this.held(mask);
      const kept = held & PARTS_ABOVE[level][mask];
      into[mask * MASK_WORDS] = mask < maskCount - 1 ? kept | MORE_MASKS : kept;
      into[mask * MASK_WORDS + 1] = this.marked(mask) | (held & ~kept);
      length = this.copyValues(mask, kept, into, length);
    }
    return length;
  }
}
