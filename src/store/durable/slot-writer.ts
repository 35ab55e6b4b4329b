import type { Rings } from '../rings';
import type { Slot } from '../tiers';
import { encodeBlock } from './block-frames';
import type { Folder, Output } from './folder';
import { FrameBatch } from './frames';
import { DISK_BLOCK_BYTES, type Manifest, type Mirror } from './manifest';

/** After this many restarts a slot is written without pausing, so that a flood cannot stop it from being saved. */
const MAX_PACED_ATTEMPTS = 2;
/** A file is compacted once outdated frames have made it this many times the size of its current data. */
const MAX_GROWTH = 1.5;

interface Pace {
  isBlocking?: boolean;
  shouldGiveUp?: () => boolean;
}

/** Writes slots a few blocks at a time, while records come in and queries run. */
export class SlotWriter {
  private readonly batch = new FrameBatch();

  constructor(
    private readonly folder: Folder,
    private readonly manifest: Manifest,
    private readonly rings: Rings,
  ) {}

  /** Saves every observation made before the call. */
  async saveDirtySlots(): Promise<void> {
    const { manifest, rings } = this;
    const saved = new Map<Slot, number>();
    // If a slot ages or folds meanwhile, its unsaved observations may move to a slot that was skipped or already saved.
    const isDue = (slot: Slot): boolean => saved.get(slot) !== manifest.entryOf(slot).moves && manifest.isDirty(slot);
    for (let attempt = 0; attempt <= MAX_PACED_ATTEMPTS; attempt++) {
      for (const slot of rings.slots().filter(isDue).reverse()) {
        const { moves } = manifest.entryOf(slot);
        if (await this.save(slot, { isBlocking: attempt === MAX_PACED_ATTEMPTS })) saved.set(slot, moves);
      }
    }
  }

  /** Replaces the slot's files by one. False if it had to give up. */
  async rewrite(slot: Slot, pace: Pace): Promise<boolean> {
    const { folder, manifest } = this;
    if (slot.buckets.length === 0) return false;
    const entry = manifest.entryOf(slot);
    const { file, superseded } = manifest.newFile(slot);
    const mirror: Mirror = { file, firstBlocks: 0, supersedes: superseded.map(({ number }) => number), blockBytes: [] };
    let moves = entry.moves;
    entry.mirror = undefined;
    try {
      const size = await folder.publish(file.name, superseded.length > 0, async (output) => {
        // Folding while the file was being opened is harmless. Give up if the slot took over other files' buckets.
        if (entry.files.at(-1) !== file || slot.buckets.length === 0) return false;
        moves = entry.moves;
        mirror.firstBlocks = slot.buckets.blocks.length;
        return this.writeBlocks(output, slot, mirror, [...slot.buckets.blocks.keys()], pace);
      });
      if (size === undefined) return false;
      file.bytes = size;
    } finally {
      if (file.bytes === 0) manifest.files.delete(file.number);
    }
    for (const old of superseded) old.isObsolete = true;
    if (entry.moves === moves) Object.assign(entry, { mirror, isDirty: false, needsCompaction: false });
    return true;
  }

  private async save(slot: Slot, pace: Pace): Promise<boolean> {
    const entry = this.manifest.entryOf(slot);
    const { mirror, moves } = entry;
    if (!mirror || pace.isBlocking) return this.rewrite(slot, pace);

    const { file } = mirror;
    const changed = slot.buckets.blocks.flatMap(({ isDirty }, index) => (isDirty ? [index] : []));
    entry.mirror = undefined;
    file.bytes = await this.folder.append(file.name, file.bytes, async (output) => {
      return entry.moves === moves && this.writeBlocks(output, slot, mirror, changed, pace);
    });
    if (entry.moves !== moves) return false;
    const properBytes = mirror.blockBytes.reduce((sum, bytes) => sum + bytes, 0);
    const needsCompaction = file.bytes > Math.max(DISK_BLOCK_BYTES, properBytes * MAX_GROWTH);
    Object.assign(entry, { mirror, isDirty: false, needsCompaction });
    return true;
  }

  private async writeBlocks(
    output: Output,
    slot: Slot,
    mirror: Mirror,
    indexes: number[],
    pace: Pace,
  ): Promise<boolean> {
    const { batch } = this;
    const { file, firstBlocks, supersedes } = mirror;
    const entry = this.manifest.entryOf(slot);
    const { moves } = entry;
    // Discard any frames left by a write that gave up.
    batch.take();
    for (const index of indexes) {
      if (entry.moves !== moves || pace.shouldGiveUp?.()) return false;
      const block = slot.buckets.blocks[index];
      // Move the dirty flag from the block to the entry, which keeps it until the write has succeeded.
      entry.isDirty ||= block.isDirty;
      block.isDirty = false;
      const header = { index, firstBlocks, rows: slot.buckets.rowsIn(index), supersedes };
      mirror.blockBytes[index] = encodeBlock(batch, file.name, header, block, this.rings.keys);
      if (batch.isFull && pace.isBlocking) output.writeNow(batch.take());
      else if (batch.isFull) await output.write(batch.take());
    }
    await output.write(batch.take());
    return true;
  }
}
