// Builds the page that gives the plugin the real @grafana packages.
import { build } from 'esbuild';
import { join } from 'node:path';

export async function buildPage(outDir: string) {
  await build({
    entryPoints: { page: join(__dirname, 'page/main.tsx') },
    outdir: outDir,
    bundle: true,
    // React's development build, for its warnings.
    define: { 'process.env.NODE_ENV': '"development"', global: 'window' },
    alias: { 'react-custom-scrollbars-2': join(__dirname, 'page/grafana/scrollbars.ts') },
    loader: { '.ttf': 'empty' },
    // The thrown error has the messages.
    logLevel: 'silent',
  });
}
