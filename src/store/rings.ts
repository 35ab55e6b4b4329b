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

/** The stored data, and the few moves that every kind of upkeep is made of. */
export class Rings implements StoreReader {
  readonly pool = new BlockPool();
  readonly keys: FlowKeys;
  readonly tiers: Tier[];
  /** Buckets before this time were given up for want of memory. */
  shortenedUntilMs = -Infinity;
  /** Whether some key may have lost its last bucket. */
  hasLooseKeys = false;
  /** Told before a slot's buckets go to another slot, get other keys in the same one, or go altogether. */
  onMove: ((from: Slot, to: Slot | undefined) => void) | undefined;
  /** By key id, its row in the buckets being merged into. A guess, so it never needs clearing. */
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

  /** Where buckets of that time belong now, among the tiers at least that coarse. Nowhere if they have expired. */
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
    this.hasLooseKeys = true;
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
    this.hasLooseKeys = false;
  }
}

function markKeys(buckets: Buckets, isUsed: Uint8Array): void {
  for (const [blockIndex, { key }] of buckets.blocks.entries()) {
    for (let at = 0, rows = buckets.rowsIn(blockIndex); at < rows; at++) isUsed[key[at]] = 1;
  }
}
