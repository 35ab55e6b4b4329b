import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';

export const ROOT = resolve(__dirname, '../..');

export const fixture = (path: string) => join(ROOT, 'tests/fixtures', path);

/** Others' captures are not ours to ship, so they are read from a folder beside the checkout. */
export const shared = (path: string) => join(ROOT, '../shared', path);

/** `describe`, or a skipped one with a message where that folder lacks `path`. */
export function describeShared(path: string, title: string, body: () => void) {
  if (existsSync(shared(path))) return describe(title, body);
  process.stderr.write(`Skipping "${title}": ../shared/${path} is absent.\n`);
  describe(title, () => test.skip(`needs ../shared/${path}`, () => {}));
}
