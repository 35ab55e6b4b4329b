/*
 * A process claims a folder with an entry of its own, and then looks for others: of two that come at once, at least
 * one sees the other. The entry is a listening socket, which the kernel closes however its process ends, so a dead
 * claim shows at once, whatever became of the process id or the container. Where a socket cannot tell (a claim from
 * another machine, Windows, a file system without sockets), a claim counts for as long as its owner keeps touching it.
 */
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFile, symlink, unlink, utimes } from 'node:fs/promises';
import { connect, createServer, type Server } from 'node:net';
import { hostname, tmpdir } from 'node:os';
import { join } from 'node:path';
import { SECOND_MS } from '../../model/units';
import { codeOf, unlessMissing, type Folder } from './folder';

const CLAIM_NAME = /^lock-([0-9a-f]{8}|file)-[0-9a-f]{8}$/;
const TOUCH_INTERVAL_MS = 2 * SECOND_MS;
export const UNTOUCHED_CLAIM_MS = 15 * SECOND_MS;
/** macOS allows 103 bytes, and Linux 107. */
const MAX_SOCKET_PATH_BYTES = 100;

export class FolderInUseError extends Error {}

const randomId = (): string => randomBytes(4).toString('hex');

/** The same for all containers on one running kernel. */
async function kernelId(): Promise<string> {
  const id = await readFile('/proc/sys/kernel/random/boot_id', 'utf8').catch(hostname);
  return createHash('sha256').update(id).digest('hex').slice(0, 8);
}

async function withShortPath<T>(folder: Folder, name: string, action: (path: string) => Promise<T>): Promise<T> {
  if (Buffer.byteLength(folder.pathOf(name)) <= MAX_SOCKET_PATH_BYTES) return action(folder.pathOf(name));
  if (process.platform === 'linux') return folder.use('', 'r', ({ fd }) => action(`/proc/self/fd/${fd}/${name}`));
  const link = join(tmpdir(), `pd-${randomId()}`);
  await symlink(folder.path, link);
  return action(join(link, name)).finally(() => unlink(link));
}

async function listen(path: string): Promise<Server> {
  const server = createServer((socket) => socket.destroy()).unref();
  await once(server.listen(path), 'listening');
  return server.on('error', () => undefined);
}

/** Undefined if the attempt to connect is inconclusive, as with another user's socket. */
function isListening(path: string): Promise<boolean | undefined> {
  return new Promise((resolve) => {
    const socket = connect(path, () => {
      socket.destroy();
      resolve(true);
    });
    socket.on('error', (error) => resolve({ ECONNREFUSED: false, ENOENT: false, EAGAIN: true }[codeOf(error)]));
  });
}

async function isAlive(folder: Folder, name: string): Promise<boolean> {
  const isLocal = CLAIM_NAME.exec(name)?.[1] === (await kernelId());
  const answer = isLocal ? await withShortPath(folder, name, isListening) : undefined;
  if (answer !== undefined) return answer;
  const claim = await unlessMissing(folder.disk.stat(folder.pathOf(name)));
  return claim !== undefined && Math.abs(Date.now() - claim.mtimeMs) < UNTOUCHED_CLAIM_MS;
}

/** Throws if another process has the folder, and else returns the dead claims. */
async function refuseIfInUse(folder: Folder, ownName?: string): Promise<string[]> {
  const others = (await folder.list()).filter((name) => CLAIM_NAME.test(name) && name !== ownName);
  for (const name of others) if (await isAlive(folder, name)) throw new FolderInUseError('another process uses it');
  return others;
}

export class FolderLock {
  private readonly timer = setInterval(() => void this.touch(), TOUCH_INTERVAL_MS).unref();

  private constructor(
    private readonly folder: Folder,
    private readonly name: string,
    private readonly server?: Server,
  ) {}

  /** Throws `FolderInUseError`, or the disk's own error if nobody has the folder but no claim can be made. */
  static async acquire(folder: Folder): Promise<FolderLock> {
    await refuseIfInUse(folder);
    const lock = await FolderLock.claim(folder);
    try {
      for (const dead of await refuseIfInUse(folder, lock.name)) await folder.remove(dead);
      return lock;
    } catch (error) {
      await lock.release();
      throw error;
    }
  }

  private static async claim(folder: Folder): Promise<FolderLock> {
    // Create a plain file first, so that a disk which cannot be written fails with its real error.
    const plainName = `lock-file-${randomId()}`;
    const socketName = `lock-${await kernelId()}-${randomId()}`;
    const trial = `${plainName}.part`;
    await folder.use(trial, 'wx', () => Promise.resolve());
    const server =
      process.platform === 'win32' ? undefined : await withShortPath(folder, socketName, listen).catch(() => undefined);
    if (server) await folder.remove(trial).catch(() => undefined);
    else await folder.disk.rename(folder.pathOf(trial), folder.pathOf(plainName));
    return new FolderLock(folder, server ? socketName : plainName, server);
  }

  /** False once the claim is gone, because its folder was removed or another process took this one to be dead. */
  async isHeld(): Promise<boolean> {
    return (await unlessMissing(this.folder.disk.stat(this.folder.pathOf(this.name)))) !== undefined;
  }

  async release(): Promise<void> {
    clearInterval(this.timer);
    this.server?.close();
    await this.folder.remove(this.name).catch(() => undefined);
  }

  private async touch(): Promise<void> {
    const now = new Date();
    await utimes(this.folder.pathOf(this.name), now, now).catch(() => undefined);
  }
}
