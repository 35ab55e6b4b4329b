import { ABSENT, FOLDED, type KeyReader } from '../../keys/flow-key';
import { Part } from '../../keys/parts';
import type { Names } from '../../metadata/names';
import type { Filter } from '../../model/query';
import { noValue, readerFor } from '../dimension-readers';
import { ValueFilter } from '../value-filter';

/** Which keys a query is about: those of nodes, those of nodes whose hops must be inferred, or those of traced hops. */
export type KeyRole = 'node' | 'untracedNode' | 'hop';

/** All filters of a query, as one test of flow keys. */
export class KeyFilter {
  readonly filters: ValueFilter[];
  /** Dimensions that a filter could not test because they were folded, in keys that no other filter excludes. */
  readonly undecided = new Set<string>();
  private readonly value = noValue();

  constructor(
    filters: readonly Filter[],
    names: Names,
    private readonly role: KeyRole = 'node',
  ) {
    this.filters = filters.map((filter) => new ValueFilter(filter, readerFor(filter.dimension, names)));
  }

  passes(key: KeyReader): boolean {
    const { value, role } = this;
    if ((key.lengthOf(Part.hopTo) !== ABSENT) !== (role === 'hop')) return false;
    if (role === 'untracedNode' && key.lengthOf(Part.traced) !== ABSENT) return false;
    let passes = true;
    let guessed: string | undefined;
    for (const filter of this.filters) {
      filter.reader.read(key, value);
      const isGuess = value.length === FOLDED && !filter.selectsFolded;
      if (isGuess) guessed = filter.reader.dimension.name;
      if (filter.passes(value)) continue;
      if (!isGuess) return false;
      passes = false;
    }
    if (guessed) this.undecided.add(guessed);
    return passes;
  }
}
