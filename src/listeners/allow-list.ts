import { wordsOf } from '../keys/words';
import { PrefixTable } from '../metadata/prefix-table';
import { parseAddress, type Prefix } from '../model/address';

/** The trusted senders. A look-up costs the same however long the list is. */
export class AllowList {
  private readonly prefixes = new PrefixTable<true>();

  constructor(prefixes: readonly Prefix[]) {
    for (const prefix of prefixes) this.prefixes.obtain(prefix, () => true);
  }

  has(address: string): boolean {
    const octets = parseAddress(address);
    if (!octets) return false;
    const words = wordsOf(octets);
    return this.prefixes.match(words, 0, words.length) ?? false;
  }
}
