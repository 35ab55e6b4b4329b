import { NOT_FOUND, WordTable } from '../keys/word-table';
import { wordsOf } from '../keys/words';
import type { Prefix } from '../model/address';

/** Longest-prefix match by one hash look-up for each prefix length in use. */
export class PrefixTable<T> {
  private readonly table = new WordTable();
  private readonly values: T[] = [];
  /** Longest first. */
  private readonly ipv4Lengths: number[] = [];
  private readonly ipv6Lengths: number[] = [];
  private readonly masked = new Int32Array(5);

  get isEmpty(): boolean {
    return this.values.length === 0;
  }

  /** The value of exactly this prefix, which `create` gives on first use. */
  obtain({ octets, length }: Prefix, create: () => T): T {
    const words = wordsOf(octets);
    const lengths = words.length === 1 ? this.ipv4Lengths : this.ipv6Lengths;
    if (!lengths.includes(length)) {
      lengths.push(length);
      lengths.sort((a, b) => b - a);
    }
    this.mask(words, 0, words.length, length);
    return (this.values[this.table.idAt(this.table.intern(this.masked, 0, words.length + 1))] ??= create());
  }

  /** Takes an address of one word or four. */
  match(words: Int32Array, start: number, wordCount: number): T | undefined {
    for (const length of wordCount === 1 ? this.ipv4Lengths : this.ipv6Lengths) {
      this.mask(words, start, wordCount, length);
      const found = this.table.find(this.masked, 0, wordCount + 1);
      if (found !== NOT_FOUND) return this.values[this.table.idAt(found)];
    }
    return undefined;
  }

  private mask(words: Int32Array, start: number, wordCount: number, length: number): void {
    this.masked[0] = length;
    for (let i = 0; i < wordCount; i++) {
      const bits = Math.min(32, length - 32 * i);
      this.masked[i + 1] = bits > 0 ? words[start + i] & (-1 << (32 - bits)) : 0;
    }
  }
}
