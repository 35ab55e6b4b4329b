import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../model/errors';
import type { Logger } from '../../model/logger';
import type { DataFolderStatus } from '../../model/status';
import { SECOND_MS } from '../../model/units';
import type { Store } from '../store';
import type { WorkQueue } from '../work-queue';
import { Archive, ChangedMeanwhileError } from './archive';
import { Folder, REAL_DISK, type Disk } from './folder';
import { FolderInUseError, FolderLock } from './folder-lock';
import { NewerFormatError } from './frames';
import type { SavedState } from './state-file';

/** Of the ten seconds that a crash may cost, the rest is for the writing itself. */
const SAVE_INTERVAL_MS = 2.5 * SECOND_MS;
/** Grafana may start a backend while the old one still has its two seconds to stop. */
const HANDOVER_MS = 2.5 * SECOND_MS;
const HANDOVER_POLL_MS = 100;
/** What a stop may spend on removing files, which the next start can do as well. */
const STOP_CLEANING_MS = 200;

export interface DataFolderOptions {
  path: string;
  store: Store;
  queue: WorkQueue;
  states: SavedState[];
  log: Logger;
  now: () => number;
  disk?: Disk;
}

function stateAfter(error: unknown): DataFolderStatus['state'] {
  if (error instanceof FolderInUseError) return 'inUse';
  if (error instanceof ChangedMeanwhileError) return 'changed';
  return error instanceof NewerFormatError ? 'newerFormat' : 'failing';
}

/** Keeps a store on disk. No call rejects: whatever goes wrong shows in `status`, and is tried again. */
export class DataFolder {
  private readonly folder: Folder;
  private readonly archive: Archive;
  private lock: FolderLock | undefined;
  private failure: { error: unknown } | undefined;
  private lastTurn: Promise<void> = Promise.resolve();
  private isClosing = false;
  private savedAt: number | null = null;
  private nextSaveAt = 0;

  constructor(private readonly options: DataFolderOptions) {
    const { path, disk = REAL_DISK, store, states, log, now } = options;
    this.folder = new Folder(resolve(path), disk);
    this.archive = new Archive(this.folder, store, states, log, now);
  }

  /** The folder's path while this process alone may write there. It changes if the folder is moved. */
  get heldPath(): string | undefined {
    return this.lock && this.folder.path;
  }

  get status(): DataFolderStatus {
    const { archive, failure } = this;
    const { limitBytes, droppedUntilMs } = archive.housekeeper;
    return {
      path: this.folder.path,
      state: failure ? stateAfter(failure.error) : archive.isLoaded ? 'saving' : 'loading',
      error: failure ? messageOf(failure.error) : null,
      isLoaded: archive.isLoaded,
      savedAt: this.savedAt,
      usedBytes: archive.bytes,
      limitBytes,
      unsavedBefore: droppedUntilMs > -Infinity ? droppedUntilMs : null,
      damagedFiles: archive.keptAside.count,
    };
  }

  /** Resolves once templates and names are back. The rings follow, and queries wait for them. */
  open(): Promise<void> {
    this.isClosing = false;
    const opened = this.inTurn(() => this.attach());
    const loaded = this.inTurn(async () => {
      const deadline = performance.now() + HANDOVER_MS;
      while (this.failure?.error instanceof FolderInUseError && performance.now() < deadline && !this.isClosing) {
        await sleep(HANDOVER_POLL_MS);
        await this.attempt(() => this.attach());
      }
      await this.load();
    });
    void this.options.queue.holdDuring(loaded);
    return opened;
  }

  /** To be called about once a second. */
  async maintain(): Promise<void> {
    if (performance.now() >= this.nextSaveAt) await this.save();
  }

  save(): Promise<void> {
    return this.inTurn(async () => {
      if (this.isClosing || this.isRefused) return;
      await this.attempt(() => this.attach());
      if (this.canLoad) await this.attempt(() => this.options.queue.holdDuring(this.load()));
      await this.write(() => this.isClosing);
    });
  }

  /** Saves what is new and lets go of the folder. Queries and upkeep stand still meanwhile. */
  close(): Promise<void> {
    const wasClosing = this.isClosing;
    this.isClosing = true;
    const closed = this.inTurn(async () => {
      const cleanUntil = performance.now() + STOP_CLEANING_MS;
      // The disk may have been mended since the last attempt.
      if (!wasClosing && this.failure && !this.isRefused) await this.attempt(() => this.attach());
      if (this.lock && (await this.lock.isHeld())) await this.write(() => performance.now() > cleanUntil, false);
    });
    return this.options.queue.holdDuring(closed).then(() => this.inTurn(() => this.unlock()));
  }

  /** There must be nothing at `path`. Rejects if the folder had to stay where it is. */
  moveTo(path: string): Promise<void> {
    const moved = this.lastTurn.then(async () => {
      if (!this.lock) throw new Error('this process does not hold it');
      await this.folder.moveTo(resolve(path));
    });
    this.lastTurn = moved.catch(() => undefined);
    return moved;
  }

  /** Only a restart can mend these. */
  private get isRefused(): boolean {
    return this.failure?.error instanceof NewerFormatError || this.failure?.error instanceof ChangedMeanwhileError;
  }

  private get canLoad(): boolean {
    const { isOpen, isLoaded } = this.archive;
    return isOpen && !isLoaded && !this.isClosing && (!this.failure || stateAfter(this.failure.error) === 'failing');
  }

  private async attach(): Promise<void> {
    const { archive } = this;
    if (this.lock && !(await this.lock.isHeld())) await this.unlock();
    try {
      if (!this.lock) await this.takeLock();
    } catch (error) {
      // A disk that cannot be written can still give its history.
      if (stateAfter(error) === 'failing' && !archive.isOpen) await archive.checkFormat().then(() => archive.open());
      throw error;
    }
    if (!archive.isOpen) await archive.open();
    if (this.failure && stateAfter(this.failure.error) !== 'failing') this.recover();
  }

  private async takeLock(): Promise<void> {
    const { archive, folder } = this;
    await archive.checkFormat();
    // A folder that its owner has removed stays removed.
    if (this.savedAt === null) await folder.make();
    const lock = await FolderLock.acquire(folder);
    try {
      await archive.checkFormat();
      await archive.takeStock();
      this.lock = lock;
    } finally {
      if (!this.lock) await lock.release();
    }
  }

  private async unlock(): Promise<void> {
    const { lock } = this;
    this.lock = undefined;
    await lock?.release();
  }

  private async load(): Promise<void> {
    if (!this.canLoad) return;
    const startedAt = performance.now();
    this.nextSaveAt = startedAt + SAVE_INTERVAL_MS;
    while (this.canLoad) {
      // Records that come during a long load are promised the same as any others.
      if (performance.now() >= this.nextSaveAt) await this.attempt(() => this.write(() => true));
      await this.archive.loadNext(() => this.options.queue.drainSockets());
    }
    this.nextSaveAt = 0;
    const milliseconds = Math.round(performance.now() - startedAt);
    if (this.archive.isLoaded)
      this.options.log('info', 'Loaded the data folder', { path: this.folder.path, milliseconds });
  }

  private async write(isHurried: () => boolean, tidies = true): Promise<void> {
    this.nextSaveAt = performance.now() + SAVE_INTERVAL_MS;
    if (!this.lock || !this.archive.isOpen) return;
    const startedAt = this.options.now();
    await this.archive.save(tidies, isHurried);
    this.savedAt = startedAt;
    if (this.archive.isLoaded) this.recover();
  }

  private recover(): void {
    if (this.failure) this.options.log('info', 'The data folder works again', { path: this.folder.path });
    this.failure = undefined;
  }

  private inTurn(work: () => Promise<void>): Promise<void> {
    return (this.lastTurn = this.lastTurn.then(() => this.attempt(work)));
  }

  private async attempt(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (error instanceof NewerFormatError) await this.unlock();
      if (!this.failure || stateAfter(this.failure.error) !== stateAfter(error)) {
        this.options.log('error', 'Cannot use the data folder', { path: this.folder.path, error: messageOf(error) });
      }
      this.failure = { error };
    }
  }
}
