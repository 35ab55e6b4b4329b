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

/** A crash may lose at most ten seconds of data. This interval leaves the rest of that time for the write itself. */
const SAVE_INTERVAL_MS = 2.5 * SECOND_MS;
/** How long to wait for the lock. Grafana may start a backend while the old one still has two seconds to stop. */
const HANDOVER_MS = 2.5 * SECOND_MS;
const HANDOVER_POLL_MS = 100;
/** The time that a stop may spend on removing obsolete files. The next start removes the rest. */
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

/** Keeps a store on disk. Failures show in `status` and are retried; only `moveTo` rejects. */
export class DataFolder {
  private readonly folder: Folder;
  private readonly archive: Archive;
  private lock: FolderLock | undefined;
  private failure: { error: unknown } | undefined;
  private lastTask: Promise<void> = Promise.resolve();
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
      damagedFiles: archive.quarantine.count,
    };
  }

  /** Resolves once templates and names are restored. The rings load afterwards, and queries wait for them. */
  open(): Promise<void> {
    this.isClosing = false;
    const opened = this.serialise(() => this.attach());
    const loaded = this.serialise(async () => {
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

  /** Call this about once a second. */
  async maintain(): Promise<void> {
    if (performance.now() >= this.nextSaveAt) await this.save();
  }

  save(): Promise<void> {
    return this.serialise(async () => {
      if (this.isClosing || this.isRefused) return;
      await this.attempt(() => this.attach());
      if (this.canLoad) await this.attempt(() => this.options.queue.holdDuring(this.load()));
      await this.write(() => this.isClosing);
    });
  }

  /** Saves unsaved data and releases the folder's lock. Queries and upkeep are paused meanwhile. */
  close(): Promise<void> {
    const wasClosing = this.isClosing;
    this.isClosing = true;
    const closed = this.serialise(async () => {
      const cleanUntil = performance.now() + STOP_CLEANING_MS;
      // The disk may have recovered since the last attempt.
      if (!wasClosing && this.failure && !this.isRefused) await this.attempt(() => this.attach());
      if (this.lock && (await this.lock.isHeld())) await this.write(() => performance.now() > cleanUntil, false);
    });
    return this.options.queue.holdDuring(closed).then(() => this.serialise(() => this.unlock()));
  }

  /** There must be nothing at `path`. Rejects if the folder had to stay where it is. */
  moveTo(path: string): Promise<void> {
    const moved = this.lastTask.then(async () => {
      if (!this.lock) throw new Error('this process does not hold it');
      await this.folder.moveTo(resolve(path));
    });
    this.lastTask = moved.catch(() => undefined);
    return moved;
  }

  /** Whether the failure is one that only a restart can clear. */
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
      // History can still be loaded from a disk that cannot be written.
      if (stateAfter(error) === 'failing' && !archive.isOpen) await archive.checkFormat().then(() => archive.open());
      throw error;
    }
    if (!archive.isOpen) await archive.open();
    if (this.failure && stateAfter(this.failure.error) !== 'failing') this.recover();
  }

  private async takeLock(): Promise<void> {
    const { archive, folder } = this;
    await archive.checkFormat();
    // Create the folder only before the first save, so that one which its owner has since removed stays removed.
    if (this.savedAt === null) await folder.make();
    const lock = await FolderLock.acquire(folder);
    try {
      await archive.checkFormat();
      await archive.reconcile();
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
      // Keep saving during a long load, so that a crash loses no more of the new records than usual.
      if (performance.now() >= this.nextSaveAt) await this.attempt(() => this.write(() => true));
      await this.archive.loadNext(() => this.options.queue.drainSockets());
    }
    this.nextSaveAt = 0;
    const milliseconds = Math.round(performance.now() - startedAt);
    if (this.archive.isLoaded)
      this.options.log('info', 'Loaded the data folder', { path: this.folder.path, milliseconds });
  }

  private async write(shouldStop: () => boolean, compacts = true): Promise<void> {
    this.nextSaveAt = performance.now() + SAVE_INTERVAL_MS;
    if (!this.lock || !this.archive.isOpen) return;
    const startedAt = this.options.now();
    await this.archive.save(compacts, shouldStop);
    this.savedAt = startedAt;
    if (this.archive.isLoaded) this.recover();
  }

  private recover(): void {
    if (this.failure) this.options.log('info', 'The data folder works again', { path: this.folder.path });
    this.failure = undefined;
  }

  private serialise(work: () => Promise<void>): Promise<void> {
    return (this.lastTask = this.lastTask.then(() => this.attempt(work)));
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
