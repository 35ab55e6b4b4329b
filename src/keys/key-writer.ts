import { readWord } from '../ipfix/bytes';
import { MASK_WORDS, MORE_MASKS } from './flow-key';
import type { KeySlice } from './key-slice';
import { bitOf, maskOf, MAX_KEY_WORDS, MAX_LIST_WORDS, NO_PARTS, PARTS_PER_MASK, type PartSet } from './parts';

const IPV4_MAPPED = 0xffff;

export function isZero(bytes: Uint8Array, at: number, length: number): boolean {
  for (let i = 0; i < length; i++) if (bytes[at + i] !== 0) return false;
  return true;
}

/** Builds one flow key after another in the same array. Parts must be written in the order of their numbers. */
export class KeyWriter {
  readonly words = new Int32Array(MAX_KEY_WORDS);
  length = MASK_WORDS;
  /** Whether this key had a list that was too long to keep. */
  hasCutList = false;
  private maskCount = 1;
  private omitted = NO_PARTS;
  private listStart = 0;

  /** The `omitted` parts are stored as folded. */
  begin(omitted: PartSet = NO_PARTS): void {
    this.words[0] = this.words[1] = 0;
    this.length = MASK_WORDS;
    this.maskCount = 1;
    this.hasCutList = false;
    this.omitted = omitted;
  }

  /** Starts the key as a copy of `key`, which must have one pair of masks. Call `begin` first. */
  beginLike(key: readonly number[]): void {
    const { words } = this;
    for (let i = 0; i < key.length; i++) words[i] = key[i];
    this.length = key.length;
  }

  number(part: number, value: number): void {
    if (this.hold(part)) this.words[this.length++] = value;
  }

  /** Takes 4 or 16 octets. An all-zero address counts as missing: nothing is written, and it returns false. */
  address(part: number, bytes: Uint8Array, at: number, length: number): boolean {
    const last = readWord(bytes, at + length - 4);
    if (length === 16) {
      const first = readWord(bytes, at);
      const second = readWord(bytes, at + 4);
      const third = readWord(bytes, at + 8);
      if (first !== 0 || second !== 0 || (third !== IPV4_MAPPED && (third | last) !== 0)) {
        if (!this.hold(part)) return true;
        const { words } = this;
        this.mark(part);
        words[this.length++] = first;
        words[this.length++] = second;
        words[this.length++] = third;
        words[this.length++] = last;
        return true;
      }
    }
    if (last !== 0) this.number(part, last);
    return last !== 0;
  }

  beginList(): void {
    this.listStart = this.length++;
  }

  /** Adds octets to the list, padded with zeros to whole words. */
  append(bytes: Uint8Array, at: number, length: number): void {
    if (this.length - this.listStart + (length >> 2) <= MAX_LIST_WORDS + 1) {
      const { words } = this;
      const whole = length >> 2;
      for (let i = 0; i < whole; i++) words[this.length + i] = readWord(bytes, at + 4 * i);
      let rest = 0;
      for (let i = whole * 4; i < length; i++) rest |= bytes[at + i] << (24 - 8 * (i & 3));
      words[this.length + whole] = rest;
    }
    this.length += (length + 3) >> 2;
  }

  appendWord(word: number): void {
    if (this.length - this.listStart <= MAX_LIST_WORDS) this.words[this.length] = word;
    this.length++;
  }

  /** Returns the number of words that were appended. An empty list counts as a missing value. */
  endList(part: number): number {
    const count = this.length - this.listStart - 1;
    if (count > MAX_LIST_WORDS) {
      this.length = this.listStart;
      this.hasCutList = true;
      this.mark(part);
    } else if (count > 0 && this.hold(part)) {
      this.words[this.listStart] = count;
    } else {
      this.length = this.listStart;
    }
    return count;
  }

  /** Writes an IOAM node id. `part` is `ioamNode` or `hopTo`. */
  nodeId(part: number, high: number, low: number): void {
    const { words } = this;
    if (!this.hold(part)) return;
    words[this.length++] = 2;
    words[this.length++] = high;
    words[this.length++] = low;
  }

  /** Adds parts of another key, as they are there. */
  copy({ held, marked, maskCount, words: values, length: count }: KeySlice): void {
    const { words } = this;
    if (maskCount > this.maskCount) this.reserveMasks(maskCount - 1);
    for (let mask = 0; mask < maskCount; mask++) {
      words[mask * MASK_WORDS] |= held[mask];
      words[mask * MASK_WORDS + 1] |= marked[mask];
    }
    const { length } = this;
    for (let i = 0; i < count; i++) words[length + i] = values[i];
    this.length = length + count;
  }

  /** Whether the part has been written, with a value or as folded. */
  has(part: number): boolean {
    if (part < PARTS_PER_MASK) return ((this.words[0] | this.words[1]) & (1 << part)) !== 0;
    const mask = maskOf(part);
    const at = mask * MASK_WORDS;
    return mask < this.maskCount && ((this.words[at] | this.words[at + 1]) & bitOf(part)) !== 0;
  }

  private mark(part: number): void {
    const at = part < PARTS_PER_MASK ? 0 : this.reserveMasks(maskOf(part));
    this.words[at + 1] |= bitOf(part);
  }

  /** Returns false for an omitted part, whose value must not be written. */
  private hold(part: number): boolean {
    // Nearly every part is in the first mask, and this short form is small enough for the engine to inline.
    if (part >= PARTS_PER_MASK) return this.holdLater(part);
    const bit = 1 << part;
    const isKept = (this.omitted[0] & bit) === 0;
    this.words[isKept ? 0 : 1] |= bit;
    return isKept;
  }

  private holdLater(part: number): boolean {
    const mask = maskOf(part);
    const bit = bitOf(part);
    const isKept = (this.omitted[mask] & bit) === 0;
    const at = this.reserveMasks(mask);
    this.words[isKept ? at : at + 1] |= bit;
    return isKept;
  }

  /** Gives the key that pair of masks, and returns where it lies. The caller must then set a bit in it. */
  reserveMasks(mask: number): number {
    while (this.maskCount <= mask) this.addMasks();
    return mask * MASK_WORDS;
  }

  private addMasks(): void {
    const { words } = this;
    const at = this.maskCount++ * MASK_WORDS;
    for (let i = this.length - 1; i >= at; i--) words[i + MASK_WORDS] = words[i];
    words[at - MASK_WORDS] |= MORE_MASKS;
    words[at] = words[at + 1] = 0;
    this.length += MASK_WORDS;
    this.listStart += MASK_WORDS;
  }
}
