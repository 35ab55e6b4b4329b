// Bundles the command into one file. Its libraries stay outside, as the package's `dependencies`.
import { chmodSync, renameSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { ROOT } from './project';

/** Writes `build/pathdelay.mjs`. */
export async function buildCli(): Promise<void> {
  const target = join(ROOT, 'build/pathdelay.mjs');
  const draft = `${target}.${process.pid}`;

  // Not esbuild, which turns a module's `const` into `var`: V8 then loads each constant again in the hot path.
  // Rolldown is an ES module, which a static import would make tsx convert to CommonJS first.
  const { build } = await import('rolldown');
  await build({
    input: join(ROOT, 'src/cli/main.ts'),
    external: (id) => !id.startsWith('.') && !isAbsolute(id),
    platform: 'node',
    tsconfig: join(ROOT, 'tsconfig.json'),
    transform: { target: 'node20' },
    output: { file: draft, format: 'esm', banner: '#!/usr/bin/env node', topLevelVar: false },
  });
  chmodSync(draft, 0o755);
  // A rename, so that a command being started meanwhile never reads half a file.
  renameSync(draft, target);
}

if (require.main === module) void buildCli();
