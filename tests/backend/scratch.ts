import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startBackend, type BackendOptions } from '../support/backend';

/** Backends and folders that are cleared away after each test of the calling file. */
export function useScratch() {
  const cleanUps: (() => unknown)[] = [];
  afterEach(async () => {
    for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
  });
  return {
    async start(options?: BackendOptions) {
      const backend = await startBackend(options);
      cleanUps.push(backend.stop);
      return backend;
    },
    folder() {
      const path = mkdtempSync(join(tmpdir(), 'backend-test-'));
      cleanUps.push(() => rmSync(path, { recursive: true, force: true }));
      return path;
    },
    defer: (cleanUp: () => unknown) => cleanUps.push(cleanUp),
  };
}
