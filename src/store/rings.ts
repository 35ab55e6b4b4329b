import { withRoom } from '../keys/word-table';
import { BlockPool } from './block';
import { Buckets } from './buckets';
import { FlowKeys } from './flow-keys';
import type { StoredRange, StoreReader } from './reader';
import { storedRangeOf } from './stored-range';
import { Tier, type Slot, type TierSpec } from './tiers';

/** What a key mapping returns for buckets that are to be left out. */
export const DISCARD = -1;

export type KeyMapping = (id: number) => number;

/** The stored data, and the basic operations that ageing, folding and loading are built from. */
export class Rings implements StoreReader {
  readonly pool = new BlockPool();
  readonly keys: FlowKeys;
  readonly tiers: Tier[];
  /** Some buckets before this time were dropped to stay within the memory budget. */
  shortenedUntilMs = -Infinity;
  /** Whether some key may have lost its last bucket. */
  hasUnusedKeys = false;
  /** Called when a slot's buckets move to another slot, get new keys (`to` is `from`), or are dropped (no `to`). */
  onMove: ((from: Slot, to: Slot | undefined) => void) | undefined;
  /** By key id, a hint of its row in the target of a merge. Hints are checked before use, so they need no clearing. */
  private mergedRows: Int32Array = new Int32Array(0);

  constructor(specs: readonly TierSpec[], reservedKeyBytes: number) {
    this.keys = new FlowKeys(reservedKeyBytes);
    this.tiers = specs.map((spec) => new Tier(spec, this.pool));
  }

  /** The slots that overlap `[fromMs, toMs)`, oldest first. */
  slots(fromMs = -Infinity, toMs = Infinity): Slot[] {
    const found: Slot[] = [];
    for (const tier of this.tiers) {
      for (const slot of tier.slots.values()) if (slot.endMs > fromMs && slot.startMs < toMs) found.push(slot);
    }
    return found.sort((a, b) => a.startMs - b.startMs);
  }

  range(fromMs: number, toMs: number): StoredRange {
    return storedRangeOf(this.slots(fromMs, toMs));
  }

  /**
   * The slot for that time, in the finest tier that is at least that coarse and still keeps it. Undefined if expired.
   */
  slotFor(timeMs: number, minResolutionMs: number): Slot | undefined {
    return this.tiers.find((tier) => tier.resolutionMs >= minResolutionMs && timeMs >= tier.horizonMs)?.slotAt(timeMs);
  }

  /** Returns false, with the work half done, once `target` has more than `maxRows`. */
  merge(source: Pick<Buckets, 'blocks' | 'rowsIn'>, target: Buckets, mapKey?: KeyMapping, maxRows = Infinity): boolean {
    for (const [blockIndex, block] of source.blocks.entries()) {
      for (let at = 0, rows = source.rowsIn(blockIndex); at < rows; at++) {
        const key = mapKey ? mapKey(block.key[at]) : block.key[at];
        if (key === DISCARD) continue;
        if (key >= this.mergedRows.length) this.mergedRows = withRoom(this.mergedRows, this.keys.table.idLimit);
        if (!target.holds(this.mergedRows[key], key)) this.mergedRows[key] = target.append(key);
        target.merge(this.mergedRows[key], block, at);
      }
      if (target.length > maxRows) return false;
    }
    return true;
  }

  /** Gives a slot's buckets other keys, merging those that end up with the same one. */
  rewrite(slot: Slot, mapKey: KeyMapping): void {
    const rewritten = new Buckets(this.pool);
    this.merge(slot.buckets, rewritten, mapKey);
    this.onMove?.(slot, rewritten.length > 0 ? slot : undefined);
    slot.release();
    slot.buckets = rewritten;
    this.hasUnusedKeys = true;
    if (rewritten.length === 0) this.remove(slot);
  }

  remove(slot: Slot): void {
    this.tiers.find(({ resolutionMs }) => resolutionMs === slot.resolutionMs)?.remove(slot);
  }

  /** Forgets the keys that no bucket refers to. */
  sweepKeys(): void {
    const isUsed = new Uint8Array(this.keys.table.idLimit);
    for (const { buckets, summary } of this.slots()) {
      markKeys(buckets, isUsed);
      if (summary) markKeys(summary, isUsed);
    }
    if (isUsed.reduce((count, used) => count + used, 0) < this.keys.table.size) this.keys.retain(isUsed);
    this.hasUnusedKeys = false;
  }
}

function markKeys(buckets: Buckets, isUsed: Uint8Array): void {
  for (const [blockIndex, { key }] of buckets.blocks.entries()) {
    for (let at = 0, rows = buckets.rowsIn(blockIndex); at < rows; at++) isUsed[key[at]] = 1;
  }
}
