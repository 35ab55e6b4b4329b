import { wordsOf } from '../keys/words';
import { PrefixTable } from '../metadata/prefix-table';
import { parseAddress, type Prefix } from '../model/address';

/** The addresses from which export is accepted. A look-up costs one probe for each prefix length in the list. */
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
