import { MIB } from '../../model/units';
import type { Store } from '../store';
import type { Folder } from './folder';
import type { Quarantine } from './quarantine';
import type { Manifest } from './manifest';
import type { SlotWriter } from './slot-writer';
import type { SavedState } from './state-file';

/**
 * The disk limit, in memory budgets. A saved bucket includes its key, so it is two to three times its size in memory.
 */
const LIMIT_IN_BUDGETS = 4;
/** Room for a disk block for every slot, however small the budget. */
const LIMIT_EXTRA_BYTES = 32 * MIB;
/** The time limit for one round of compaction, so that the next save is not held up for long. */
const COMPACTION_MS = 500;

/** Compacts the slots' files and keeps them within the size limit. None of this work is urgent. */
export class Housekeeper {
  /** Buckets before this time may be in memory only, because the folder reached its size limit. */
  droppedUntilMs = -Infinity;
  private bytesAfterLastRound = Infinity;

  /** Where history has gaps, so that queries can still say so after a restart. */
  readonly gaps: SavedState<{ shortenedUntilMs: number }> = {
    fileName: 'gaps',
    revision: () => this.shortenedUntilMs,
    pieces: () => (this.shortenedUntilMs > -Infinity ? [{ shortenedUntilMs: this.shortenedUntilMs }] : []),
    restore: ({ shortenedUntilMs }) => {
      this.store.rings.shortenedUntilMs = Math.max(this.store.rings.shortenedUntilMs, shortenedUntilMs);
    },
  };

  constructor(
    private readonly folder: Folder,
    private readonly manifest: Manifest,
    private readonly store: Store,
    private readonly writer: SlotWriter,
    private readonly quarantine: Quarantine,
  ) {}

  get limitBytes(): number {
    return this.store.budgetBytes * LIMIT_IN_BUDGETS + LIMIT_EXTRA_BYTES;
  }

  private get shortenedUntilMs(): number {
    return Math.max(this.droppedUntilMs, this.store.rings.shortenedUntilMs);
  }

  /**
   * Rewrites slots that have aged, been folded or been appended to often. Unless the folder is over its limit, it waits
   * until a slot has stopped changing.
   */
  async compact(shouldGiveUp: () => boolean): Promise<void> {
    const { manifest } = this;
    const isOverLimit = manifest.bytes > this.limitBytes;
    const deadline = performance.now() + COMPACTION_MS;
    for (const slot of this.store.rings.slots()) {
      const entry = manifest.entryOf(slot);
      const changes = entry.moves + (entry.mirror?.file.bytes ?? 0);
      const isUnchanged = entry.changesSeen === changes;
      entry.changesSeen = changes;
      const hasTime = performance.now() < deadline && !shouldGiveUp();
      if (entry.needsCompaction && (isUnchanged || isOverLimit) && hasTime)
        await this.writer.rewrite(slot, { shouldGiveUp });
    }
  }

  /**
   * Drops the oldest files, unless compaction is already shrinking the folder, as it does after the budget is lowered.
   */
  keepWithinLimit(): void {
    const { manifest } = this;
    let { bytes } = manifest;
    if (bytes >= this.bytesAfterLastRound) {
      for (const slot of this.store.rings.slots()) {
        if (bytes <= this.limitBytes) break;
        bytes -= manifest.dropFiles(slot);
        this.droppedUntilMs = Math.max(this.droppedUntilMs, slot.endMs);
      }
    }
    this.bytesAfterLastRound = bytes;
  }

  /**
   * Removes the oldest first, so that no file outlives the one that supersedes it. Flush the newer files before this.
   */
  async removeObsolete(shouldGiveUp: () => boolean): Promise<void> {
    const { files } = this.manifest;
    for (const file of [...files.values()].filter(({ isObsolete }) => isObsolete)) {
      await (file.isDamaged ? this.quarantine.keep(file.name, 'rename') : this.folder.remove(file.name));
      files.delete(file.number);
      if (shouldGiveUp()) return;
    }
  }
}
