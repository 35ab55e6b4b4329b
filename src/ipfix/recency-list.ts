/** An entry of at most one RecencyList. It carries its own links, so moving it allocates nothing. */
export class Listed<T extends Listed<T>> {
  list: RecencyList<T> | undefined = undefined;
  older: T | undefined = undefined;
  newer: T | undefined = undefined;
}

/** Entries in the order of their last use. */
export class RecencyList<T extends Listed<T>> {
  size = 0;
  oldest: T | undefined = undefined;
  private newest: T | undefined = undefined;

  /** Makes `entry` the newest in this list, and removes it from any other. */
  touch(entry: T): void {
    if (this.newest === entry) return;
    entry.list?.remove(entry);
    entry.list = this;
    entry.older = this.newest;
    if (this.newest) this.newest.newer = entry;
    else this.oldest = entry;
    this.newest = entry;
    this.size++;
  }

  remove(entry: T): void {
    if (entry.older) entry.older.newer = entry.newer;
    else this.oldest = entry.newer;
    if (entry.newer) entry.newer.older = entry.older;
    else this.newest = entry.older;
    entry.list = entry.older = entry.newer = undefined;
    this.size--;
  }
}
