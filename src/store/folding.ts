import { Level } from '../keys/parts';
import { NOT_FOUND } from '../keys/word-table';
import { FOLD_LEVELS } from '../model/dimension-row';
import type { Buckets } from './buckets';
import { DISCARD, type Rings } from './rings';
import type { Slot } from './tiers';
import type { Work } from './work';

export type Resource = 'buckets' | 'keys';

/**
 * Folding skips a level that takes less than this share of its sender's usage, so that recent data keeps that detail.
 */
const SPARED_SHARE = 0.25;

/** How much of the scarce resource one sender's data uses. */
interface Account {
  byLevel: number[];
  total: number;
  /** How much the sender must free, and which level of detail is folded to do so. */
  excess: number;
  level: number;
}

/** Counts each sender's usage, over the data that was stored when the count began. */
class Usage {
  readonly slots: Slot[];
  readonly accounts: Account[] = [];
  /** By key id. Keys that came later are beyond the end, or have no account, and are left alone. */
  readonly accountOf: Int32Array;
  readonly levels: Uint8Array;
  readonly rows: Int32Array;
  readonly lastSlots: Int32Array;

  constructor(
    private readonly rings: Rings,
    private readonly resource: Resource,
  ) {
    const { idLimit } = rings.keys.table;
    this.slots = rings.slots();
    this.accountOf = new Int32Array(idLimit).fill(-1);
    this.levels = new Uint8Array(idLimit);
    this.rows = new Int32Array(idLimit);
    this.lastSlots = new Int32Array(idLimit);
  }

  *take(): Work {
    for (const [slotIndex, { buckets }] of this.slots.entries()) {
      this.countRows(buckets, slotIndex);
      yield;
    }
    const indexByOwner = new Map<number, number>();
    for (let id = 0; id < this.rows.length; id++) {
      if (this.rows[id] > 0) this.chargeKey(id, indexByOwner);
      if (id % 4096 === 0) yield;
    }
  }

  /** What folding the key's bucket in that slot frees. The key's own memory is freed with its last bucket. */
  gain(id: number, slotIndex: number): number {
    if (this.resource === 'buckets') return 1;
    if (this.lastSlots[id] !== slotIndex) return 0;
    this.lastSlots[id] = -1;
    return this.keyBytes(id);
  }

  private keyBytes(id: number): number {
    const { table } = this.rings.keys;
    return table.offsetOf(id) === NOT_FOUND ? 0 : table.bytesAt(table.offsetOf(id));
  }

  private countRows(buckets: Buckets, slotIndex: number): void {
    const { rows, lastSlots } = this;
    for (const [blockIndex, { key }] of buckets.blocks.entries()) {
      for (let at = 0, count = buckets.rowsIn(blockIndex); at < count; at++) {
        if (key[at] >= rows.length) continue;
        rows[key[at]]++;
        lastSlots[key[at]] = slotIndex;
      }
    }
  }

  private chargeKey(id: number, indexByOwner: Map<number, number>): void {
    const { keys } = this.rings;
    const owner = keys.ownerOf(id);
    let index = indexByOwner.get(owner);
    if (index === undefined) {
      index = this.accounts.push({ byLevel: FOLD_LEVELS.map(() => 0), total: 0, excess: 0, level: 0 }) - 1;
      indexByOwner.set(owner, index);
    }
    const cost = this.resource === 'buckets' ? this.rows[id] : this.keyBytes(id);
    this.accountOf[id] = index;
    this.levels[id] = keys.levelOf(id);
    this.accounts[index].byLevel[this.levels[id]] += cost;
    this.accounts[index].total += cost;
  }
}

/** Takes only from the largest senders, down to a common ceiling, so that a noisy one does not cost others detail. */
function assignExcess(accounts: Account[], shareToFree: number): void {
  let allowed = accounts.reduce((sum, { total }) => sum + total, 0) * (1 - shareToFree);
  for (const [i, account] of accounts.toSorted((a, b) => a.total - b.total).entries()) {
    const kept = Math.min(account.total, allowed / (accounts.length - i));
    allowed -= kept;
    account.excess = account.total - kept;
    account.level = Level.flow;
    const isSpared = (level: number): boolean =>
      account.byLevel[level] <= (level === Level.flow ? 0 : account.total * SPARED_SHARE);
    while (account.level > Level.node && isSpared(account.level)) account.level--;
  }
}

/**
 * One round of folding, oldest data first, that aims to free that share of the resource. It may free less, because
 * folded buckets do not always merge. Buckets are discarded only when their key has nothing left but the node.
 */
export function* foldOldest(rings: Rings, resource: Resource, shareToFree: number): Work {
  const usage = new Usage(rings, resource);
  yield* usage.take();
  assignExcess(usage.accounts, shareToFree);
  const { accounts, accountOf, levels } = usage;

  for (const [slotIndex, slot] of usage.slots.entries()) {
    if (!accounts.some(({ excess }) => excess > 0)) return;
    // Decide once per slot, so that a sender's detail ends exactly at a slot's boundary.
    const levelToFold = accounts.map(({ excess, level }) => (excess > 0 ? level : -1));
    const isDue = (id: number): boolean =>
      id < accountOf.length && accountOf[id] >= 0 && levelToFold[accountOf[id]] === levels[id];
    const { buckets } = slot;
    if (buckets.blocks.some(({ key }, i) => key.subarray(0, buckets.rowsIn(i)).some(isDue))) {
      rings.rewrite(slot, (id) => {
        if (!isDue(id)) return id;
        accounts[accountOf[id]].excess -= usage.gain(id, slotIndex);
        if (levels[id] > Level.node) return rings.keys.fold(id);
        rings.shortenedUntilMs = Math.max(rings.shortenedUntilMs, slot.endMs);
        return DISCARD;
      });
    }
    yield;
  }
}
