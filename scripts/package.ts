// Makes the plugin's zip and its checksum for each platform named, by default for all that are released.
import { zipSync, type Zippable } from 'fflate';
import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { buildPlugin } from './build-plugin';
import { fetchRuntime } from './fetch-runtime';
import { executableName, isPlatform, PLATFORMS, THIS_PLATFORM, type Platform } from './platforms';
import { readJson, ROOT } from './project';

const RELEASED: Platform[] = ['linux_amd64', 'linux_arm64', 'darwin_arm64', 'windows_amd64'];
const MADE_ON_UNIX = 3;
const REGULAR_FILE = 0o100000;

const { id, info } = readJson<{ id: string; info: { version: string } }>('plugin.json');

/** Grafana wants one top folder, named as the plugin. */
function zipFolder(folder: string, platform: Platform): Uint8Array {
  const entries: Zippable = {};
  for (const path of readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort()) {
    if (!statSync(join(folder, path)).isFile()) continue;
    const mode = path === executableName(platform) ? 0o755 : 0o644;
    const options = { os: MADE_ON_UNIX, attrs: (REGULAR_FILE | mode) * 0x10000 };
    entries[`${id}/${path.replaceAll('\\', '/')}`] = [readFileSync(join(folder, path)), options];
  }
  return zipSync(entries);
}

/** Returns false if the platform was skipped, because its Bun binary cannot be had. */
async function release(platform: Platform, scratch: string): Promise<boolean> {
  if (platform === THIS_PLATFORM) {
    await buildPlugin(join(scratch, id));
  } else {
    const runtimePath = fetchRuntime(platform, scratch);
    if (!runtimePath) return false;
    await buildPlugin(join(scratch, id), { platform, runtimePath });
  }
  const zip = zipFolder(join(scratch, id), platform);
  const path = join(ROOT, 'release', `${id}-${info.version}.${platform}.zip`);
  writeFileSync(path, zip);
  writeFileSync(`${path}.sha256`, `${createHash('sha256').update(zip).digest('hex')}  ${basename(path)}\n`);
  console.log(path);
  return true;
}

async function main(named: string[]): Promise<void> {
  if (!named.every(isPlatform)) {
    const unknown = named.find((name) => !isPlatform(name));
    console.error(`Unknown platform "${unknown}". Choose from: ${Object.keys(PLATFORMS).join(', ')}.`);
    process.exit(2);
  }

  for (const folder of ['release', '.cache']) mkdirSync(join(ROOT, folder), { recursive: true });
  const scratch = mkdtempSync(join(ROOT, '.cache', 'package-'));
  try {
    for (const platform of named.length > 0 ? named : RELEASED) {
      // A platform that was asked for by name may not be skipped.
      if (!(await release(platform, scratch)) && named.length > 0) process.exitCode = 1;
    }
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

void main(process.argv.slice(2));
