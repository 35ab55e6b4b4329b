// Bundles the command into one file. Its libraries stay outside, as the package's `dependencies`.
import { chmodSync, renameSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';

const path = (relative) => fileURLToPath(new URL(`../${relative}`, import.meta.url));
const target = path('build/pathdelay.mjs');
const draft = `${target}.${process.pid}`;

// Not esbuild, which turns a module's `const` into `var`: V8 then loads each constant again in the hot path.
await build({
  input: path('src/cli/main.ts'),
  external: (id) => !id.startsWith('.') && !isAbsolute(id),
  platform: 'node',
  tsconfig: path('tsconfig.json'),
  transform: { target: 'node20' },
  output: { file: draft, format: 'esm', banner: '#!/usr/bin/env node', topLevelVar: false },
});
chmodSync(draft, 0o755);
// A rename, so that a command being started meanwhile never reads half a file.
renameSync(draft, target);
