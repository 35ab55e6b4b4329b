import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ROOT } from './project';

const POLL_MS = 250;
/** Leaves out the swap and backup files of editors. */
const SOURCE_FILE = /(^|\/)[^./][^/]*\.(tsx?|m?js|json|proto|html)$/;

function modifiedTimes(folders: string[]): Map<string, number | undefined> {
  const files = folders
    .flatMap((folder) =>
      readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' }).map(
        (path) => `${folder}/${path.replaceAll('\\', '/')}`,
      ),
    )
    .filter((path) => SOURCE_FILE.test(path));
  return new Map(files.map((path) => [path, statSync(join(ROOT, path), { throwIfNoEntry: false })?.mtimeMs]));
}

/**
 * Yields every source file in `folders`, then each batch that was saved, added or removed since the last yield.
 * It polls, so that a save during a build is kept for the next, however the editor replaces the file.
 */
export async function* changedFiles(folders: string[], signal: AbortSignal): AsyncGenerator<string[]> {
  let before = new Map<string, number | undefined>();
  while (!signal.aborted) {
    let now = before;
    try {
      now = modifiedTimes(folders);
    } catch (error) {
      // A folder can vanish for a moment, as when git switches branches.
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    }
    const changed = [...new Set([...before.keys(), ...now.keys()])].filter(
      (path) => before.get(path) !== now.get(path),
    );
    before = now;
    if (changed.length > 0) yield changed;
    await sleep(POLL_MS);
  }
}
