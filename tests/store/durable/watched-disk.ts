import { REAL_DISK, type Disk } from '../../../src/store/durable/folder';

export const diskError = (code: string) => Object.assign(new Error(`${code}: the disk says no`), { code });

/**
 * The real disk, but `before` is called ahead of every change to it, and may throw in its place. A write takes only
 * half of its bytes at first, so that there is a moment in the middle of it. Flushes are only announced.
 */
export function watchedDisk(before: (operation: string, path: string) => void): Disk {
  const watch =
    (operation: string, call) =>
    async (path, ...rest) => {
      before(operation, path);
      return call(path, ...rest);
    };
  return {
    ...REAL_DISK,
    ...Object.fromEntries(['rename', 'unlink', 'copyFile'].map((name) => [name, watch(name, REAL_DISK[name])])),
    async open(path: string, flags, mode) {
      if (flags !== 'r') before('open', path);
      const handle = await REAL_DISK.open(path, flags, mode);
      const write = handle.write.bind(handle);
      return Object.assign(handle, {
        async write(bytes, at, length, position) {
          before('write', path);
          return write(bytes, at, at === 0 ? Math.ceil(length / 2) : length, position);
        },
        datasync: async () => before('flush', path),
        sync: async () => before('flush', path),
      });
    },
  };
}
