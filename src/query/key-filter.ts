import { FOLDED, type KeyReader } from '../delay/flow-key';
import type { Names } from '../delay/names';
import type { Filter } from '../model/query';
import { noValue, readerFor } from './dimension-readers';
import { ValueFilter } from './value-filter';

/** All filters of a query, as one test of flow keys. */
export class KeyFilter {
  readonly filters: ValueFilter[];
  /** Dimensions whose filter met a folded value in a key that no other filter rules out. */
  readonly undecided = new Set<string>();
  private readonly value = noValue();

  constructor(filters: readonly Filter[], names: Names) {
    this.filters = filters.map((filter) => new ValueFilter(filter, readerFor(filter.dimension, names)));
  }

  passes(key: KeyReader): boolean {
    const { value } = this;
    let passes = true;
    let guessed: string | undefined;
    for (const filter of this.filters) {
      filter.reader.read(key, value);
      const isGuess = value.length === FOLDED && !filter.namesFolded;
      if (isGuess) guessed = filter.reader.dimension.name;
      if (filter.passes(value)) continue;
      if (!isGuess) return false;
      passes = false;
    }
    if (guessed) this.undecided.add(guessed);
    return passes;
  }
}
