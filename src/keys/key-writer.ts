import { readWord } from '../ipfix/bytes';
import { MASK_WORDS, type KeyReader } from './flow-key';

/** 768 standard communities, 256 large ones or 192 segments. A longer list is stored as folded. */
export const MAX_LIST_WORDS = 768;
export const MAX_KEY_WORDS = 4096;

const IPV4_MAPPED = 0xffff;

export function isZero(bytes: Uint8Array, at: number, length: number): boolean {
  for (let i = 0; i < length; i++) if (bytes[at + i] !== 0) return false;
  return true;
}

/** Builds one flow key after another in the same array. Parts must be written in the order of `Part`. */
export class KeyWriter {
  readonly words = new Int32Array(MAX_KEY_WORDS);
  length = MASK_WORDS;
  private omitted = 0;
  private listStart = 0;

  /** `omitted` has a bit for each part that is to be stored as folded. */
  begin(omitted: number): void {
    this.words[0] = this.words[1] = 0;
    this.length = MASK_WORDS;
    this.omitted = omitted;
  }

  /** Replaces all that has been written. */
  beginLike(key: readonly number[]): void {
    const { words } = this;
    for (let i = 0; i < key.length; i++) words[i] = key[i];
    this.length = key.length;
  }

  number(part: number, value: number): void {
    if (this.hold(part)) this.words[this.length++] = value;
  }

  /** Takes 4 or 16 octets. Returns false for an all-zero address, which is no value. */
  address(part: number, bytes: Uint8Array, at: number, length: number): boolean {
    const last = readWord(bytes, at + length - 4);
    if (length === 16) {
      const first = readWord(bytes, at);
      const second = readWord(bytes, at + 4);
      const third = readWord(bytes, at + 8);
      if (first !== 0 || second !== 0 || (third !== IPV4_MAPPED && (third | last) !== 0)) {
        if (!this.hold(part)) return true;
        const { words } = this;
        words[1] |= 1 << part;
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

  /** Returns the number of words that were appended. An empty list is no value. */
  endList(part: number): number {
    const count = this.length - this.listStart - 1;
    if (count > MAX_LIST_WORDS) this.markFolded(part);
    if (count > 0 && count <= MAX_LIST_WORDS && this.hold(part)) this.words[this.listStart] = count;
    else this.length = this.listStart;
    return count;
  }

  /** `ioamNode` or `hopTo`. */
  nodeId(part: number, high: number, low: number): void {
    const { words } = this;
    words[0] |= 1 << part;
    words[this.length++] = 2;
    words[this.length++] = high;
    words[this.length++] = low;
  }

  /** Takes the parts from `first` up to, but without, `limit` from a key that starts its array. */
  copy(source: KeyReader, first: number, limit: number): void {
    const { words } = this;
    const from = source.words;
    const mask = ~(-1 << limit) & (-1 << first);
    words[0] |= from[0] & mask;
    words[1] |= from[1] & mask;
    let { length } = this;
    for (let at = source.endBefore(first), end = source.endBefore(limit); at < end; at++) words[length++] = from[at];
    this.length = length;
  }

  /** Whether the part has been written, be it as folded. */
  has(part: number): boolean {
    return ((this.words[0] | this.words[1]) & (1 << part)) !== 0;
  }

  markFolded(part: number): void {
    this.words[1] |= 1 << part;
  }

  private hold(part: number): boolean {
    const bit = 1 << part;
    const isKept = (this.omitted & bit) === 0;
    this.words[isKept ? 0 : 1] |= bit;
    return isKept;
  }
}
