// Bundles the frontend as the one anonymous AMD module that Grafana loads.
// Run as a script, it writes into the folder given.
import { build } from 'esbuild';
import { join } from 'node:path';
import { ROOT } from './project';

/** Grafana provides these. A second copy would have its own theme, services and hooks. */
const SHARED_PACKAGES = ['@emotion/css', '@grafana/data', '@grafana/runtime', '@grafana/ui', 'react', 'rxjs'];

// esbuild has no AMD format, so its CommonJS output is given a `module` and a `require` over the dependencies.
const AMD_START = `define(${JSON.stringify(SHARED_PACKAGES)}, function () {
"use strict";
const packages = arguments;
const module = { exports: {} };
const require = (name) => packages[${JSON.stringify(SHARED_PACKAGES)}.indexOf(name)];`;
const AMD_END = 'return module.exports;\n});';

/** Writes `module.js` and its source map into `outDir`. */
export async function buildFrontend(outDir: string): Promise<void> {
  await build({
    entryPoints: [join(ROOT, 'src/frontend/module.ts')],
    outfile: join(outDir, 'module.js'),
    bundle: true,
    external: SHARED_PACKAGES,
    format: 'cjs',
    platform: 'browser',
    target: 'es2022',
    // The classic transform works under both React 18 and 19.
    jsx: 'transform',
    minify: true,
    sourcemap: true,
    banner: { js: AMD_START },
    footer: { js: AMD_END },
    logLevel: 'warning',
  });
}

if (require.main === module) void buildFrontend(process.argv[2] ?? join(ROOT, 'build'));
