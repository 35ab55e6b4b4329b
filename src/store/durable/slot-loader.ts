import type { FileHandle } from 'node:fs/promises';
import type { Store } from '../store';
import { DecodedBlock, readBlockHeader, type FileFacts } from './block-frames';
import { unlessMissing, type Folder } from './folder';
import { FrameReader } from './frames';
import type { Quarantine } from './quarantine';
import { SlotFile, type Manifest } from './manifest';

interface Contents extends FileFacts {
  /** For each block, its latest intact frame, which includes everything in its earlier frames. */
  blocks: Map<number, { offset: number; length: number }>;
}

/** Adds the saved buckets to a store that may already be taking records. */
export class SlotLoader {
  /** Loaded from the end, newest first, so that a superseded file is marked obsolete before it is reached. */
  private readonly waiting: SlotFile[];
  private readonly reader = new FrameReader();
  private readonly block = new DecodedBlock();

  constructor(
    private readonly folder: Folder,
    private readonly manifest: Manifest,
    private readonly store: Store,
    private readonly quarantine: Quarantine,
    names: string[],
  ) {
    this.waiting = names.flatMap((name) => SlotFile.named(name) ?? []).sort((a, b) => a.number - b.number);
    for (const file of this.waiting) manifest.add(file);
  }

  get isDone(): boolean {
    return this.waiting.length === 0;
  }

  /** No slot may be saved meanwhile. A file that cannot be opened stays next in line. */
  async loadNext(pause: () => Promise<void>): Promise<void> {
    const { waiting } = this;
    const last = waiting.length - 1;
    const file = waiting[last];
    const read = async (handle: FileHandle): Promise<void> => {
      const contents = await this.scan(handle, file, pause);
      // From here on a second attempt would count buckets twice.
      waiting.length = last;
      await this.load(handle, file, contents, pause);
    };
    if (!file.isObsolete) await unlessMissing(this.folder.use(file.name, 'r', read));
    waiting.length = last;
  }

  private async scan(handle: FileHandle, file: SlotFile, pause: () => Promise<void>): Promise<Contents> {
    const contents: Contents = { blocks: new Map(), firstBlocks: 1, supersedes: [] };
    for await (const { offset, payload } of this.reader.frames(handle, file.name)) {
      const { index, firstBlocks, supersedes } = readBlockHeader(payload);
      Object.assign(contents, { firstBlocks, supersedes }).blocks.set(index, { offset, length: payload.length });
      file.bytes = offset + payload.length;
      await pause();
    }
    if (this.reader.isDamaged || contents.blocks.size < contents.firstBlocks) this.noteDamage(file);
    return contents;
  }

  private async load(
    handle: FileHandle,
    file: SlotFile,
    { blocks, supersedes }: Contents,
    pause: () => Promise<void>,
  ): Promise<void> {
    const { manifest, store } = this;
    const { rings } = store;
    // Paused queries have seen only part of the data, and must restart.
    store.generation++;
    const superseded = supersedes.flatMap((number) => manifest.files.get(number) ?? []);
    for (const old of superseded) old.isObsolete = true;
    let isUsed = false;
    for (const { offset, length } of blocks.values()) {
      const payload = await this.reader.bytesAt(handle, offset, length);
      if (payload.length < length) {
        this.noteDamage(file);
        continue;
      }
      const slot = rings.slotFor(file.startMs, file.resolutionMs);
      if (!slot) break;
      isUsed = true;
      manifest.noteLoad(slot, file, superseded);
      rings.merge(this.block.decode(payload, rings.keys), slot.buckets);
      store.keepWithinBudget();
      await pause();
    }
    if (!isUsed) file.isObsolete = true;
  }

  private noteDamage(file: SlotFile): void {
    if (!file.isDamaged) this.quarantine.report(file.name);
    file.isDamaged = true;
  }
}
