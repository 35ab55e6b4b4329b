import type { Logger } from '../../model/logger';
import type { Store } from '../store';
import { UNFINISHED_SUFFIX, type Folder } from './folder';
import { checkFormat, FORMAT_MARK } from './format';
import { Housekeeper } from './housekeeper';
import { Quarantine } from './quarantine';
import { isSlotFileName, Manifest } from './manifest';
import { SlotLoader } from './slot-loader';
import { SlotWriter } from './slot-writer';
import { StateFile, type SavedState } from './state-file';

export class ChangedMeanwhileError extends Error {}

/** Reads and writes the files of a data folder, in the right order. Calls must not overlap. */
export class Archive {
  readonly quarantine: Quarantine;
  readonly housekeeper: Housekeeper;
  private readonly manifest = new Manifest();
  private readonly writer: SlotWriter;
  private readonly stateFiles: StateFile[];
  private readonly stateNames: string[];
  private loader: SlotLoader | undefined;

  constructor(
    private readonly folder: Folder,
    private readonly store: Store,
    states: SavedState[],
    log: Logger,
    now: () => number,
  ) {
    this.quarantine = new Quarantine(folder, () => store.budgetBytes, log, now);
    this.writer = new SlotWriter(folder, this.manifest, store.rings);
    this.housekeeper = new Housekeeper(folder, this.manifest, store, this.writer, this.quarantine);
    const all = [FORMAT_MARK, this.housekeeper.gaps, ...states];
    this.stateFiles = all.map((state) => new StateFile(state, folder, this.quarantine));
    this.stateNames = all.map(({ fileName }) => fileName);
    store.rings.onMove = (from, to) => this.manifest.noteMove(from, to);
  }

  /** Whether all but the slots has been read. */
  get isOpen(): boolean {
    return this.loader !== undefined;
  }

  get isLoaded(): boolean {
    return this.loader?.isDone ?? false;
  }

  get bytes(): number {
    return this.stateFiles.reduce((sum, { bytes }) => sum + bytes, this.manifest.bytes);
  }

  async checkFormat(): Promise<void> {
    await checkFormat(
      this.folder,
      (await this.folder.list()).filter((name) => this.isDataFile(name)),
    );
  }

  async open(): Promise<void> {
    const names = await this.folder.list();
    for (const file of this.stateFiles) await file.load();
    this.loader = new SlotLoader(this.folder, this.manifest, this.store, this.quarantine, names);
  }

  async loadNext(pause: () => Promise<void>): Promise<void> {
    await this.loader?.loadNext(pause);
  }

  /**
   * Reconciles the manifest with the folder. Call it on getting the lock: until then, anyone could change the folder.
   */
  async reconcile(): Promise<void> {
    const { folder, manifest } = this;
    const names = new Set(await folder.list());
    if (this.isOpen) {
      const known = new Set([...manifest.files.values()].map(({ name }) => name));
      if ([...names].some((name) => isSlotFileName(name) && !known.has(name))) {
        throw new ChangedMeanwhileError('another process has written to it since this one read it');
      }
      manifest.forgetAllBut(names, this.store.rings.slots());
      for (const file of this.stateFiles) file.markUnsaved();
    }
    for (const name of [...names].filter((one) => one.endsWith(UNFINISHED_SUFFIX))) {
      if (this.isDataFile(name.slice(0, -UNFINISHED_SUFFIX.length))) await folder.remove(name);
    }
  }

  /** Saves all unsaved data. Compaction and the removal of obsolete files end early once `shouldStop` returns true. */
  async save(compacts: boolean, shouldStop: () => boolean): Promise<void> {
    const { housekeeper } = this;
    try {
      for (const file of this.stateFiles) await file.save();
      await this.writer.saveDirtySlots();
      if (compacts && !shouldStop()) {
        await housekeeper.compact(shouldStop);
        housekeeper.keepWithinLimit();
        await this.stateFiles[this.stateNames.indexOf(housekeeper.gaps.fileName)].save();
      }
    } finally {
      // Do this even if saving failed, because on a full disk it is what frees space.
      await this.folder.flush((lost) => this.manifest.noteLoss((name) => name === lost, this.store.rings.slots()));
      await housekeeper.removeObsolete(shouldStop);
    }
  }

  private isDataFile(name: string): boolean {
    return isSlotFileName(name) || this.stateNames.includes(name);
  }
}
