import { constants } from 'node:fs';
import { access, open, stat } from 'node:fs/promises';
import { messageOf, PathDelayError } from '../model/errors';
import { fileLabel, STANDARD_INPUT } from './file-label';

export interface ByteSource {
  /** Reads up to `length` octets into `target[at]` and returns how many it read: 0 at the end. */
  read(target: Buffer, at: number, length: number): Promise<number>;
  close(): Promise<void>;
}

export interface FileSource extends ByteSource {
  readonly bytesRead: number;
  /** 0 for a pipe. */
  readonly totalBytes: number;
}

const NOT_THERE = 'does not exist. Check the path.';
const CAUSES = new Map([
  ['ENOENT', NOT_THERE],
  ['ENOTDIR', NOT_THERE],
  ['EACCES', 'may not be read by this user. Change its owner or permissions; tcpdump often saves as another user.'],
  ['EISDIR', 'is a folder. Name the files in it, for example with /* after the folder.'],
]);

function unreadable(path: string, error: unknown): PathDelayError {
  const cause = CAUSES.get((error as NodeJS.ErrnoException).code ?? '') ?? `cannot be read: ${messageOf(error)}`;
  return new PathDelayError('invalid_file', `${fileLabel(path)} ${cause}`, { cause: error });
}

async function explained<T>(path: string, operation: Promise<T>): Promise<T> {
  try {
    return await operation;
  } catch (error) {
    throw unreadable(path, error);
  }
}

/** Throws unless the path is readable. It does not open the file, because that would use up a named pipe. */
export async function checkReadable(path: string): Promise<void> {
  if (path === STANDARD_INPUT) {
    if (!process.stdin.isTTY) return;
    throw new PathDelayError('invalid_file', 'Standard input is a terminal. Pipe a capture into it, or name a file.');
  }
  if ((await explained(path, stat(path))).isDirectory()) throw unreadable(path, { code: 'EISDIR' });
  await explained(path, access(path, constants.R_OK));
}

export function sourceOfChunks(chunks: AsyncIterable<Buffer>): ByteSource {
  const iterator = chunks[Symbol.asyncIterator]();
  let rest: Buffer = Buffer.alloc(0);
  return {
    async read(target, at, length) {
      while (rest.length === 0) {
        const next = await iterator.next();
        if (next.done) return 0;
        rest = next.value;
      }
      const count = rest.copy(target, at, 0, Math.min(length, rest.length));
      rest = rest.subarray(count);
      return count;
    },
    async close() {
      await iterator.return?.();
    },
  };
}

async function openPath(path: string): Promise<ByteSource & { totalBytes: number }> {
  if (path === STANDARD_INPUT) return { ...sourceOfChunks(process.stdin), totalBytes: 0 };
  const handle = await open(path);
  const stats = await handle.stat();
  return {
    totalBytes: stats.isFile() ? stats.size : 0,
    read: async (target, at, length) => (await handle.read(target, at, length, null)).bytesRead,
    close: () => handle.close(),
  };
}

export async function openFile(path: string): Promise<FileSource> {
  const opened = await explained(path, openPath(path));
  const file = {
    ...opened,
    bytesRead: 0,
    async read(target: Buffer, at: number, length: number): Promise<number> {
      const count = await explained(path, opened.read(target, at, length));
      file.bytesRead += count;
      return count;
    },
  };
  return file;
}
