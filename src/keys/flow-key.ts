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
  Level,
  LEVEL_PARTS,
  LIST_PARTS,
  MASK_COUNT,
  PART_LIMIT,
  PARTS_PER_MASK,
  type PartSet,
  partsWhere,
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

const highestBitOf = (bits: number): number => 31 - Math.clz32(bits);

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

/**
 * Locates the parts of a key. One reader is reused for many keys. Most have the same masks as the one before, and then
 * their parts lie in the same places too, unless they hold a list.
 */
export class KeyReader {
  words: Int32Array = new Int32Array(MASK_WORDS);
  /** How many pairs of masks the key has. */
  maskCount = 1;
  private key = 0;
  /** The key's masks, followed by zeros. */
  private readonly masks = new Int32Array(MASK_COUNT * MASK_WORDS);
  private hasLists = false;
  /** By part. A start is counted from the start of the key. */
  private readonly starts = new Int32Array(PART_LIMIT);
  private readonly lengths = new Int32Array(PART_LIMIT).fill(ABSENT);

  open(words: Int32Array, key: number): this {
    const { masks } = this;
    this.words = words;
    this.key = key;
    let difference = 0;
    // If the masks differ, the first pair that does is still within the key.
    for (let at = 0, end = this.maskCount * MASK_WORDS; at < end && difference === 0; at += MASK_WORDS)
      difference = (words[key + at] ^ masks[at]) | (words[key + at + 1] ^ masks[at + 1]);
    if (difference !== 0) this.takeMasks();
    if (difference !== 0 || this.hasLists) this.locateValues();
    return this;
  }

  held(mask: number): number {
    return this.masks[mask * MASK_WORDS] & ~MORE_MASKS;
  }

  marked(mask: number): number {
    return this.masks[mask * MASK_WORDS + 1];
  }

  /** Where the part's words start. Meaningful only where `lengthOf` is positive. */
  startOf(part: number): number {
    return this.key + this.starts[part];
  }

  /** The part's number of words, or `ABSENT` or `FOLDED`. */
  lengthOf(part: number): number {
    return this.lengths[part];
  }

  /** Copies the values of the parts in `bits`, which must all be held in that mask. Returns their end in `into`. */
  copyValues(mask: number, bits: number, into: Int32Array, start: number): number {
    const { words } = this;
    const firstPart = mask * PARTS_PER_MASK;
    const unwanted = this.held(mask) & ~bits;
    let at = start;
    // Values lie side by side up to the next unwanted one, so each such run is copied in one go.
    for (let rest = bits; rest !== 0;) {
      const first = rest & -rest;
      const after = unwanted & -first;
      const run = rest & ((after & -after) - 1);
      const last = firstPart + highestBitOf(run);
      const end = this.startOf(last) + this.lengths[last];
      const countWords = first & LIST_PARTS[mask] ? 1 : 0;
      for (let from = this.startOf(firstPart + highestBitOf(first)) - countWords; from < end; from++)
        into[at++] = words[from];
      rest ^= run;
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

  /** Copies the key's masks, and notes which parts no longer have a value. */
  private takeMasks(): void {
    const { words, key, masks, lengths } = this;
    this.hasLists = false;
    this.maskCount = 1;
    for (let mask = 0, at = 0; mask < MASK_COUNT; mask++, at += MASK_WORDS) {
      const held = mask < this.maskCount ? words[key + at] : 0;
      const marked = mask < this.maskCount ? words[key + at + 1] : 0;
      for (let rest = (masks[at] | masks[at + 1] | marked) & ~held & ~MORE_MASKS; rest !== 0; rest &= rest - 1) {
        const bit = rest & -rest;
        lengths[mask * PARTS_PER_MASK + highestBitOf(bit)] = bit & marked ? FOLDED : ABSENT;
      }
      masks[at] = held;
      masks[at + 1] = marked;
      if (held & LIST_PARTS[mask]) this.hasLists = true;
      if (held < 0) this.maskCount++;
    }
  }

  private locateValues(): void {
    const { words, key, maskCount, starts, lengths } = this;
    let at = maskCount * MASK_WORDS;
    for (let mask = 0; mask < maskCount; mask++) {
      const marked = this.marked(mask);
      const lists = LIST_PARTS[mask];
      const firstPart = mask * PARTS_PER_MASK;
      for (let rest = this.held(mask); rest !== 0; rest &= rest - 1) {
        const bit = rest & -rest;
        const part = firstPart + highestBitOf(bit);
        const length = bit & lists ? words[key + at++] : bit & marked ? 4 : 1;
        starts[part] = at;
        lengths[part] = length;
        at += length;
      }
    }
  }
}
