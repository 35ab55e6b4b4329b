import { MIB } from '../../model/units';
import type { Store } from '../store';
import type { Folder } from './folder';
import type { KeptAside } from './kept-aside';
import type { Manifest } from './manifest';
import type { SlotWriter } from './slot-writer';
import type { SavedState } from './state-file';

/** A saved bucket carries its key, so it takes two to three times what it does in memory. */
const LIMIT_IN_BUDGETS = 4;
/** Room for a disk block for every slot, however small the budget. */
const LIMIT_EXTRA_BYTES = 32 * MIB;
/** For the tidying of one round, so that the next round's observations do not wait long. */
const TIDY_MS = 500;

/** Keeps the slots' files few, small and within their limit. None of it is urgent. */
export class Housekeeper {
  /** Buckets before this time may be in memory only, for want of room on disk. */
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
    private readonly keptAside: KeptAside,
  ) {}

  get limitBytes(): number {
    return this.store.budgetBytes * LIMIT_IN_BUDGETS + LIMIT_EXTRA_BYTES;
  }

  private get shortenedUntilMs(): number {
    return Math.max(this.droppedUntilMs, this.store.rings.shortenedUntilMs);
  }

  /** Writes anew the slots that have aged, been folded or been added to often, once they have come to rest. */
  async tidy(shouldGiveUp: () => boolean): Promise<void> {
    const { manifest } = this;
    const isCrowded = manifest.bytes > this.limitBytes;
    const deadline = performance.now() + TIDY_MS;
    for (const slot of this.store.rings.slots()) {
      const entry = manifest.entryOf(slot);
      const changes = entry.moves + (entry.mirror?.file.bytes ?? 0);
      const isAtRest = entry.changesSeen === changes;
      entry.changesSeen = changes;
      const hasTime = performance.now() < deadline && !shouldGiveUp();
      if (entry.isUntidy && (isAtRest || isCrowded) && hasTime) await this.writer.rewrite(slot, { shouldGiveUp });
    }
  }

  /** Gives up the oldest files, unless tidying is already shrinking the folder, as it does after a cut in the budget. */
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

  /** Oldest first, so that no file outlives the one that says it is superseded. Those must have been flushed. */
  async removeObsolete(shouldGiveUp: () => boolean): Promise<void> {
    const { files } = this.manifest;
    for (const file of [...files.values()].filter(({ isObsolete }) => isObsolete)) {
      await (file.isDamaged ? this.keptAside.keep(file.name, 'rename') : this.folder.remove(file.name));
      files.delete(file.number);
      if (shouldGiveUp()) return;
    }
  }
}
