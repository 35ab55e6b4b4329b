import type { ClickHouseStatus } from '../../model/clickhouse-status';
import { messageOf } from '../../model/errors';
import type { Logger } from '../../model/logger';
import { MIB } from '../../model/units';
import type { Batch } from './batcher';
import { SpoolFiles } from './spool-files';

/** The limit for batches that are held only in memory. */
export const MAX_MEMORY_BYTES = 128 * MIB;
/** Nearly six days' worth, at one batch per interval. */
export const MAX_BATCHES = 100_000;

interface Entry {
  batch: Batch;
  /** The batch's data, until it has been written to a file. */
  chunks?: Buffer[];
  /** An earlier attempt may already have stored the batch. */
  wasTried: boolean;
}

export type Deliver = (batch: Batch, chunks: Buffer[], wasTried: boolean) => Promise<void>;

const total = (entries: Entry[], figure: 'bytes' | 'records'): number =>
  entries.reduce((sum, { batch }) => sum + batch[figure], 0);

/** The batches that wait for the server: in the data folder where there is one, else in memory. */
export class Spool {
  readonly written: ClickHouseStatus['written'] = { batches: 0, records: 0 };
  readonly dropped: ClickHouseStatus['dropped'] = { batches: 0, records: 0, lastAt: null };
  /** Oldest first. */
  private entries: Entry[] = [];
  /** The batch being delivered. It stays current until ClickHouse has confirmed it. */
  private current: Entry | undefined;
  /** Avoids reading back the batch that was just written, which is usually the next to be sent. */
  private newest: { batch: Batch; chunks: Buffer[] } | undefined;
  private hasFoundExisting = false;
  private lastDiskWork: Promise<void> = Promise.resolve();

  /** `dataFolder` gives the folder's path while this process may write there. */
  constructor(
    public limitBytes: number,
    private readonly dataFolder: () => string | undefined,
    private readonly log: Logger,
    private readonly now: () => number,
  ) {}

  get backlog(): ClickHouseStatus['backlog'] {
    const { entries } = this;
    return {
      batches: entries.length,
      records: total(entries, 'records'),
      bytes: total(entries, 'bytes'),
      recordsInMemory: total(this.inMemory, 'records'),
      oldestAt: entries[0]?.batch.createdAt ?? null,
    };
  }

  add(batch: Batch, chunks: Buffer[]): void {
    this.entries.push({ batch, chunks, wasTried: false });
    this.newest = { batch, chunks };
    this.dropOldest(this.entries, this.limitBytes);
    this.dropOldest(this.inMemory, MAX_MEMORY_BYTES);
    void this.save();
  }

  /** Moves batches from memory to files. It never rejects: where the disk fails, they stay in memory. */
  save(): Promise<void> {
    return this.onDisk(async (files) => {
      if (!this.hasFoundExisting) await this.findExisting(files);
      for (const entry of this.inMemory) {
        if (!entry.chunks) continue;
        await files.write(entry.batch, entry.chunks);
        entry.chunks = undefined;
      }
    });
  }

  /**
   * Delivers one batch, or returns false if there is none. A failed batch is retried first, while ClickHouse can still
   * deduplicate it. After that the newest goes first, so that alerts see current data before the backlog is cleared.
   */
  async deliverNext(deliver: Deliver): Promise<boolean> {
    const entry = (this.current ??= this.entries.at(-1));
    if (!entry) return false;
    const chunks = entry.chunks ?? (await this.read(entry.batch));
    if (chunks) {
      const { wasTried } = entry;
      entry.wasTried = true;
      await deliver(entry.batch, chunks, wasTried);
      this.written.batches++;
      this.written.records += entry.batch.records;
    } else {
      this.countDropped(entry, 'its file is damaged');
    }
    this.current = undefined;
    await this.remove(entry);
    return true;
  }

  private get inMemory(): Entry[] {
    return this.entries.filter(({ chunks }) => chunks);
  }

  private async read(batch: Batch): Promise<Buffer[] | undefined> {
    if (this.newest?.batch === batch) return this.newest.chunks;
    const path = this.dataFolder();
    if (path === undefined) throw new Error('The data folder, which holds the spool, cannot be used now.');
    return new SpoolFiles(path).read(batch);
  }

  private async findExisting(files: SpoolFiles): Promise<void> {
    const { batches, foreign } = await files.findExisting();
    const found = batches.sort((a, b) => a.createdAt - b.createdAt).map((batch) => ({ batch, wasTried: true }));
    this.entries = [...found, ...this.entries];
    this.hasFoundExisting = true;
    if (foreign > 0) this.log('warn', 'The spool holds batches of a later release, which stay there', { foreign });
  }

  private dropOldest(entries: Entry[], limitBytes: number): void {
    let bytes = total(entries, 'bytes');
    // The newest stays even if it alone is too large, or a small spool would lose data with the server up.
    for (const entry of entries.slice(0, -1)) {
      if (bytes <= limitBytes && this.entries.length <= MAX_BATCHES) return;
      if (entry === this.current) continue;
      bytes -= entry.batch.bytes;
      this.countDropped(entry, 'the spool is full');
      void this.remove(entry);
    }
  }

  private countDropped({ batch: { records } }: Entry, reason: string): void {
    this.dropped.batches++;
    this.dropped.records += records;
    this.dropped.lastAt = this.now();
    this.log('error', 'Gave up a batch for ClickHouse', { reason, records });
  }

  private remove(entry: Entry): Promise<void> {
    this.entries.splice(this.entries.lastIndexOf(entry), 1);
    entry.chunks = undefined;
    if (this.newest?.batch === entry.batch) this.newest = undefined;
    return this.onDisk((files) => files.remove(entry.batch));
  }

  /** Runs disk operations one after another, so that no file is removed before it is written. */
  private onDisk(work: (files: SpoolFiles) => Promise<void>): Promise<void> {
    return (this.lastDiskWork = this.lastDiskWork
      .then(() => {
        const path = this.dataFolder();
        return path === undefined ? undefined : work(new SpoolFiles(path));
      })
      .catch((error) => this.log('error', 'Cannot use the spool', { error: messageOf(error) })));
  }
}
