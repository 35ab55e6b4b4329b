// Assembles the plugin's folder, as Grafana wants to find it.
import { cpSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { buildBackend, type CrossTarget } from './build-backend';
import { buildFrontend } from './build-frontend';
import { readJson, ROOT } from './project';
import { thirdPartyLicences } from './third-party-licences';

const COPIED = {
  'plugin.json': 'plugin.json',
  'README.md': 'README.md',
  'CHANGELOG.md': 'CHANGELOG.md',
  LICENSE: 'LICENSE',
  docs: 'docs',
  img: 'img',
  'provisioning/dashboards/json': 'dashboards',
};

/** Builds for this machine, unless `cross` names another platform. */
export async function buildPlugin(outDir: string, cross?: CrossTarget): Promise<void> {
  // Emptied rather than replaced: the folder may be mounted into a container.
  mkdirSync(outDir, { recursive: true });
  for (const entry of readdirSync(outDir)) rmSync(join(outDir, entry), { recursive: true });

  const backendSources = buildBackend(outDir, cross);
  await buildFrontend(outDir);
  for (const [from, to] of Object.entries(COPIED)) cpSync(join(ROOT, from), join(outDir, to), { recursive: true });

  const frontendSources = readJson<{ sources: string[] }>(resolve(outDir, 'module.js.map')).sources;
  writeFileSync(join(outDir, 'THIRD_PARTY_LICENSES.txt'), thirdPartyLicences([...backendSources, ...frontendSources]));
}
