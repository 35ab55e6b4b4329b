import { SECOND_MS } from '../../model/units';
import type { Slot } from '../tiers';
import type { FileFacts } from './block-frames';

const SLOT_FILE_NAME = /^slot-(-?\d{1,12})-(\d{1,6})s-(\d{1,15})$/;
/** A file takes at least this much space on disk. */
export const DISK_BLOCK_BYTES = 4096;

export const isSlotFileName = (name: string): boolean => SLOT_FILE_NAME.test(name);

/** The saved buckets of one slot. Loading merges all files, except those that a later file supersedes. */
export class SlotFile {
  bytes = 0;
  isDamaged = false;
  /** Nothing needs it any more. */
  isObsolete = false;

  constructor(
    readonly startMs: number,
    readonly resolutionMs: number,
    /** A sequence number, shared by the files of all slots. */
    readonly number: number,
  ) {}

  static named(name: string): SlotFile | undefined {
    const [, start, resolution, number] = (SLOT_FILE_NAME.exec(name) ?? []).map(Number);
    const file = new SlotFile(start * SECOND_MS, resolution * SECOND_MS, number);
    return file.name === name && isSlotFileName(name) ? file : undefined;
  }

  get name(): string {
    return `slot-${this.startMs / SECOND_MS}-${this.resolutionMs / SECOND_MS}s-${this.number}`;
  }
}

const neededBytes = (files: SlotFile[]): number =>
  files.reduce((sum, file) => sum + (file.isObsolete ? 0 : Math.ceil(file.bytes / DISK_BLOCK_BYTES)), 0) *
  DISK_BLOCK_BYTES;

/** A file whose blocks match its slot's, row for row, so that a changed block can simply be appended to it. */
export interface Mirror extends FileFacts {
  file: SlotFile;
  /** By block, the size of its latest frame. */
  blockBytes: number[];
}

/** How one slot in memory relates to the disk. */
export class Entry {
  /** The files that hold the slot's data, and that its next file must therefore supersede. */
  files: SlotFile[] = [];
  mirror: Mirror | undefined;
  /** The slot has unsaved observations that its blocks' own `isDirty` flags do not show. */
  isDirty = false;
  /** Its files hold all of it, but in more bytes than a new one would. */
  needsCompaction = false;
  /** Counts the times that its rows changed for a reason other than new observations, such as ageing or folding. */
  moves = 0;
  /** A change counter from the last round of compaction. If it is still the same, the slot has stopped changing. */
  changesSeen = 0;
}

/**
 * Tracks which files hold each slot's buckets, as these age and fold. The files need not be updated at once, because
 * loading ages and folds buckets too. Only new observations must be saved promptly.
 */
export class Manifest {
  /** Every file that is or may be on disk, keyed and ordered by its number. */
  readonly files = new Map<number, SlotFile>();
  private readonly entries = new WeakMap<Slot, Entry>();
  private nextNumber = 1;

  /** The space that the files take, not counting obsolete ones. */
  get bytes(): number {
    return neededBytes([...this.files.values()]);
  }

  add(file: SlotFile): SlotFile {
    this.files.set(file.number, file);
    this.nextNumber = Math.max(this.nextNumber, file.number + 1);
    return file;
  }

  /**
   * Registers a new file for the slot. If the slot's buckets move, the slot that takes them supersedes this file too.
   */
  newFile(slot: Slot): { file: SlotFile; superseded: SlotFile[] } {
    const entry = this.entryOf(slot);
    const superseded = entry.files.filter(({ number }) => this.files.has(number));
    const file = this.add(new SlotFile(slot.startMs, slot.resolutionMs, this.nextNumber));
    entry.files = [...superseded, file];
    return { file, superseded };
  }

  entryOf(slot: Slot): Entry {
    let entry = this.entries.get(slot);
    if (!entry) this.entries.set(slot, (entry = new Entry()));
    return entry;
  }

  isDirty(slot: Slot): boolean {
    return this.entryOf(slot).isDirty || slot.buckets.blocks.some(({ isDirty }) => isDirty);
  }

  noteMove(from: Slot, to: Slot | undefined): void {
    const source = this.entryOf(from);
    source.moves++;
    if (!to) return void this.dropFiles(from);
    const target = this.entryOf(to);
    target.isDirty ||= this.isDirty(from);
    if (to !== from) target.files.push(...source.files);
    target.moves++;
    target.mirror = undefined;
    target.needsCompaction = true;
  }

  /** Call this before merging buckets from `file` into the slot. */
  noteLoad(slot: Slot, file: SlotFile, superseded: SlotFile[]): void {
    const entry = this.entryOf(slot);
    if (entry.files.includes(file)) return;
    entry.needsCompaction ||= entry.files.length > 0 || slot.resolutionMs !== file.resolutionMs;
    entry.isDirty ||= file.isDamaged || file.isObsolete;
    entry.files.push(file, ...superseded);
    entry.mirror = undefined;
  }

  /** Marks the slots that had data in a lost file as dirty, so that they are written again. */
  noteLoss(isLost: (name: string) => boolean, slots: Slot[]): void {
    for (const slot of slots) {
      const entry = this.entryOf(slot);
      if (entry.files.every((file) => file.isObsolete || !isLost(file.name))) continue;
      entry.isDirty = true;
      entry.mirror = undefined;
    }
  }

  /** Forgets the files that are no longer on disk, and marks their slots as dirty. */
  forgetAllBut(names: Set<string>, slots: Slot[]): void {
    this.noteLoss((name) => !names.has(name), slots);
    for (const { name, number } of this.files.values()) if (!names.has(name)) this.files.delete(number);
  }

  /** Returns the bytes that this frees. */
  dropFiles(slot: Slot): number {
    const entry = this.entryOf(slot);
    const bytes = neededBytes(entry.files);
    for (const file of entry.files) file.isObsolete = true;
    entry.mirror = undefined;
    entry.needsCompaction = false;
    return bytes;
  }
}
