// Where the checkout is, and what its manifests say.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

export const ROOT = resolve(__dirname, '..');

export interface PackageManifest {
  name: string;
  version: string;
  license?: string;
}

/** `path` is relative to the checkout. The content is trusted to be a `T`. */
export function readJson<T>(path: string): T {
  return JSON.parse(readFileSync(resolve(ROOT, path), 'utf8')) as T;
}

export function manifestOf(packageFolder: string): PackageManifest {
  return readJson(join(packageFolder, 'package.json'));
}
