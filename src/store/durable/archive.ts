import type { Logger } from '../../model/logger';
import type { Store } from '../store';
import { UNFINISHED_SUFFIX, type Folder } from './folder';
import { checkFormat, FORMAT_MARK } from './format';
import { Housekeeper } from './housekeeper';
import { KeptAside } from './kept-aside';
import { isSlotFileName, Manifest } from './manifest';
import { SlotLoader } from './slot-loader';
import { SlotWriter } from './slot-writer';
import { StateFile, type SavedState } from './state-file';

export class ChangedMeanwhileError extends Error {}

/** What a data folder holds, and the order in which that is read and written. One call at a time. */
export class Archive {
  readonly keptAside: KeptAside;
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
    this.keptAside = new KeptAside(folder, () => store.budgetBytes, log, now);
    this.writer = new SlotWriter(folder, this.manifest, store.rings);
    this.housekeeper = new Housekeeper(folder, this.manifest, store, this.writer, this.keptAside);
    const all = [FORMAT_MARK, this.housekeeper.gaps, ...states];
    this.stateFiles = all.map((state) => new StateFile(state, folder, this.keptAside));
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
    this.loader = new SlotLoader(this.folder, this.manifest, this.store, this.keptAside, names);
  }

  async loadNext(pause: () => Promise<void>): Promise<void> {
    await this.loader?.loadNext(pause);
  }

  /** On getting the lock. Until then anything may have happened to the folder. */
  async takeStock(): Promise<void> {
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

  /** Saves all that is new. Whatever else it does ends early once it `isHurried`. */
  async save(tidies: boolean, isHurried: () => boolean): Promise<void> {
    const { housekeeper } = this;
    try {
      for (const file of this.stateFiles) await file.save();
      await this.writer.saveDirtySlots();
      if (tidies && !isHurried()) {
        await housekeeper.tidy(isHurried);
        housekeeper.keepWithinLimit();
        await this.stateFiles[this.stateNames.indexOf(housekeeper.gaps.fileName)].save();
      }
    } finally {
      // On a full disk too, where this is what makes room.
      await this.folder.flush((lost) => this.manifest.noteLoss((name) => name === lost, this.store.rings.slots()));
      await housekeeper.removeObsolete(isHurried);
    }
  }

  private isDataFile(name: string): boolean {
    return isSlotFileName(name) || this.stateNames.includes(name);
  }
}
