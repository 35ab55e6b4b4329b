// Bundles the command into one file. Its libraries stay outside, as the package's `dependencies`.
import { build } from 'esbuild';
import { chmodSync, renameSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const path = (relative) => fileURLToPath(new URL(`../${relative}`, import.meta.url));
const target = path('build/pathdelay.mjs');
const draft = `${target}.${process.pid}`;

await build({
  entryPoints: [path('src/cli/main.ts')],
  outfile: draft,
  bundle: true,
  packages: 'external',
  platform: 'node',
  target: 'node20',
  format: 'esm',
  // Inlines constants, which a bundle otherwise turns into variables that the hot path has to load.
  minifySyntax: true,
  banner: { js: '#!/usr/bin/env node' },
  logLevel: 'warning',
});
chmodSync(draft, 0o755);
// A rename, so that a command being started meanwhile never reads half a file.
renameSync(draft, target);
