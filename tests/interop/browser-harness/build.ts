// Builds the plugin's module.js, and a page that gives it the real @grafana packages.
import { build } from 'esbuild';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runScript } from '../../support/scripts';

const PAGE = `<!doctype html>
<html lang="en">
  <meta charset="utf-8" />
  <meta name="viewport" content="width=device-width" />
  <title>Path Delay preview</title>
  <link rel="icon" href="data:," />
  <link rel="stylesheet" href="page.css" />
  <body style="margin: 0"><div id="root"></div></body>
  <script>
    window.grafanaBootData = { settings: { liveEnabled: true }, user: {}, navTree: [], assets: {} };
  </script>
  <script src="page.js"></script>
</html>`;

export async function buildPage(outDir: string) {
  runScript('build-frontend.ts', outDir);
  await build({
    entryPoints: { page: join(__dirname, 'page/main.tsx') },
    outdir: outDir,
    bundle: true,
    // React's development build, for its warnings.
    define: { 'process.env.NODE_ENV': '"development"', global: 'window' },
    alias: { 'react-custom-scrollbars-2': join(__dirname, 'page/scrollbars.ts') },
    loader: { '.ttf': 'empty' },
    logLevel: 'error',
  });
  writeFileSync(join(outDir, 'index.html'), PAGE);
}
