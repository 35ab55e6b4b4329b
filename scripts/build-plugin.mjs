// Assembles the plugin's folder, as Grafana wants to find it.
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildBackend, ROOT } from './build-backend.mjs';
import { buildFrontend } from './build-frontend.mjs';
import { thirdPartyLicences } from './third-party-licences.mjs';

const COPIED = {
  'plugin.json': 'plugin.json',
  'README.md': 'README.md',
  'CHANGELOG.md': 'CHANGELOG.md',
  LICENSE: 'LICENSE',
  docs: 'docs',
  img: 'img',
  'provisioning/dashboards/json': 'dashboards',
};

/** `platform` and `runtimePath` are those of `buildBackend`. */
export async function buildPlugin(outDir, platform, runtimePath) {
  // Emptied rather than replaced: the folder may be mounted into a container.
  mkdirSync(outDir, { recursive: true });
  for (const entry of readdirSync(outDir)) rmSync(join(outDir, entry), { recursive: true });

  const backendSources = buildBackend(outDir, platform, runtimePath);
  await buildFrontend(outDir);
  for (const [from, to] of Object.entries(COPIED)) cpSync(join(ROOT, from), join(outDir, to), { recursive: true });

  const frontendSources = JSON.parse(readFileSync(join(outDir, 'module.js.map'), 'utf8')).sources;
  writeFileSync(join(outDir, 'THIRD_PARTY_LICENSES.txt'), thirdPartyLicences([...backendSources, ...frontendSources]));
}
