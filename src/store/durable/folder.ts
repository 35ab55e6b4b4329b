import { writeSync } from 'node:fs';
import { copyFile, mkdir, open, readdir, rename, stat, unlink, type FileHandle } from 'node:fs/promises';
import { dirname, join } from 'node:path';

export const REAL_DISK = { copyFile, mkdir, open, readdir, rename, stat, unlink, writeSync };
/** Every call that the data folder makes to the file system, so that a test can make any of them fail. */
export type Disk = typeof REAL_DISK;

export const UNFINISHED_SUFFIX = '.part';
/** Flow data shows who talks to whom, so only the owner may read it. */
export const FILE_MODE = 0o600;
const FOLDER_MODE = 0o700;
/** What Windows and some network file systems say when asked to flush a folder. */
const CANNOT_FLUSH_FOLDERS = ['EISDIR', 'EPERM', 'EINVAL', 'ENOTSUP', 'EBADF'];
const FLUSHES_AT_ONCE = 4;

export const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException | undefined)?.code ?? '';

/** Resolves to undefined if the file does not exist. */
export function unlessMissing<T>(action: Promise<T>): Promise<T | undefined> {
  return action.catch((error) => {
    if (codeOf(error) !== 'ENOENT') throw error;
    return undefined;
  });
}

/** A file that is being written, from some offset on. */
export class Output {
  constructor(
    private readonly disk: Disk,
    private readonly handle: FileHandle,
    public offset: number,
  ) {}

  async write(bytes: Uint8Array): Promise<void> {
    for (let at = 0; at < bytes.length;) {
      at += this.advance((await this.handle.write(bytes, at, bytes.length - at, this.offset)).bytesWritten);
    }
  }

  /** Writes synchronously, so that nothing else runs meanwhile. */
  writeNow(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length;) {
      at += this.advance(this.disk.writeSync(this.handle.fd, bytes, at, bytes.length - at, this.offset));
    }
  }

  private advance(bytes: number): number {
    this.offset += bytes;
    return bytes;
  }
}

/** Writes a file's content. False if it gave up half way. */
export type Filler = (output: Output) => Promise<boolean>;

/** The files of one folder, written so that after a crash each has either its old or its new content. */
export class Folder {
  private readonly unflushed = new Set<string>();
  /** Whether the folder itself needs an fsync. True at first, since a killed process may have skipped one. */
  private hasNewNames = true;

  constructor(
    public path: string,
    readonly disk: Disk,
  ) {}

  pathOf(name: string): string {
    return join(this.path, name);
  }

  async make(subfolder = ''): Promise<void> {
    await this.makePath(this.pathOf(subfolder));
  }

  async list(subfolder = ''): Promise<string[]> {
    return (await unlessMissing(this.disk.readdir(this.pathOf(subfolder)))) ?? [];
  }

  async sizeOf(name: string): Promise<number> {
    return (await unlessMissing(this.disk.stat(this.pathOf(name))))?.size ?? 0;
  }

  async remove(name: string): Promise<void> {
    this.unflushed.delete(name);
    await unlessMissing(this.disk.unlink(this.pathOf(name)));
  }

  async moveTo(path: string): Promise<void> {
    await this.makePath(dirname(path));
    await this.disk.rename(this.path, path);
    this.path = path;
  }

  async use<T>(name: string, flags: string, action: (handle: FileHandle) => Promise<T>): Promise<T> {
    const handle = await this.disk.open(this.pathOf(name), flags, FILE_MODE);
    try {
      return await action(handle);
    } finally {
      await handle.close();
    }
  }

  /**
   * Writes a temporary file and renames it once it is complete. Returns its size, or undefined if `fill` gave up. A
   * file that `supersedes` older data is flushed before the rename, or a power cut could lose both.
   */
  async publish(name: string, supersedes: boolean, fill: Filler): Promise<number | undefined> {
    const unfinished = name + UNFINISHED_SUFFIX;
    let isPublished = false;
    try {
      const size = await this.use(unfinished, 'w', async (handle) => {
        const output = new Output(this.disk, handle, 0);
        if (!(await fill(output))) return undefined;
        if (supersedes) await handle.datasync();
        return output.offset;
      });
      if (size === undefined) return undefined;
      await this.disk.rename(this.pathOf(unfinished), this.pathOf(name));
      this.hasNewNames = isPublished = true;
      if (!supersedes) this.unflushed.add(name);
      return size;
    } finally {
      if (!isPublished) await this.remove(unfinished).catch(() => undefined);
    }
  }

  /** Returns the new size. */
  append(name: string, size: number, fill: Filler): Promise<number> {
    this.unflushed.add(name);
    return this.use(name, 'r+', async (handle) => {
      const output = new Output(this.disk, handle, size);
      try {
        await fill(output);
      } catch (error) {
        // A full disk must not leave half a frame, which would read as damage.
        await handle.truncate(size).catch(() => undefined);
        throw error;
      }
      return output.offset;
    });
  }

  /**
   * Flushes everything written so far, so that it survives a power cut. A file whose flush fails is passed to `onLost`
   * and not retried: the kernel has dropped its pages, and would report a second flush as a success.
   */
  async flush(onLost?: (name: string) => void): Promise<void> {
    const names = [...this.unflushed];
    while (names.length > 0) {
      const flushes = names.splice(0, FLUSHES_AT_ONCE).map(async (name) => {
        this.unflushed.delete(name);
        await unlessMissing(this.use(name, 'r+', (handle) => handle.datasync())).catch((error) => {
          onLost?.(name);
          throw error;
        });
      });
      for (const flush of await Promise.allSettled(flushes)) if (flush.status === 'rejected') throw flush.reason;
    }
    if (!this.hasNewNames) return;
    await this.use('', 'r', (handle) => handle.sync()).catch((error) => {
      if (!CANNOT_FLUSH_FOLDERS.includes(codeOf(error))) throw error;
    });
    this.hasNewNames = false;
  }

  private async makePath(path: string): Promise<void> {
    await this.disk.mkdir(path, { recursive: true, mode: FOLDER_MODE }).catch(async (error) => {
      if (codeOf(error) !== 'ENOENT' || dirname(path) === path) throw error;
      // The recursive call says ENOENT for a read-only disk too. One level at a time gives the true cause.
      await this.makePath(dirname(path));
      await this.disk.mkdir(path, { mode: FOLDER_MODE });
    });
  }
}
