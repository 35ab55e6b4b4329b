// Makes the plugin's zip and its checksum for each platform named, by default for all that are released.
import { zipSync } from 'fflate';
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { executableName, executableSuffix, PLATFORMS, ROOT, THIS_PLATFORM } from './build-backend.mjs';
import { buildPlugin } from './build-plugin.mjs';

const RELEASED = ['linux_amd64', 'linux_arm64', 'darwin_arm64', 'windows_amd64'];
const MADE_ON_UNIX = 3;
const REGULAR_FILE = 0o100000;

const readJson = (path) => JSON.parse(readFileSync(join(ROOT, path), 'utf8'));
const { id, info } = readJson('plugin.json');

/** npm refuses to install another platform's package, but will fetch it. Undefined if it cannot be had. */
function fetchRuntime(platform, scratch) {
  const { version } = readJson('node_modules/bun/package.json');
  const { runtime } = PLATFORMS[platform];
  const cached = join(ROOT, '.cache', `bun-${version}-${platform}${executableSuffix(platform)}`);
  if (existsSync(cached)) return cached;

  const options = { cwd: scratch, encoding: 'utf8', stdio: 'pipe', shell: process.platform === 'win32' };
  let tarball;
  try {
    [tarball] = JSON.parse(execFileSync('npm', ['pack', '--json', `${runtime}@${version}`], options));
  } catch (error) {
    console.error(`Skipping ${platform}: npm cannot fetch ${runtime}@${version}.\n${error.stderr}`);
    return undefined;
  }
  if (tarball.integrity !== readJson('package-lock.json').packages[`node_modules/${runtime}`].integrity) {
    throw new Error(`${runtime}@${version} does not match its checksum in package-lock.json.`);
  }
  const binary = `package/bin/bun${executableSuffix(platform)}`;
  execFileSync('tar', ['-xzf', tarball.filename, binary], options);
  renameSync(join(scratch, binary), cached);
  return cached;
}

/** Grafana wants one top folder, named as the plugin. */
function zipFolder(folder, platform) {
  const files = readdirSync(folder, { recursive: true }).filter((path) => statSync(join(folder, path)).isFile());
  const entries = files.sort().map((path) => {
    const mode = path === executableName(platform) ? 0o755 : 0o644;
    const options = { os: MADE_ON_UNIX, attrs: (REGULAR_FILE | mode) * 0x10000 };
    return [`${id}/${path.replaceAll('\\', '/')}`, [readFileSync(join(folder, path)), options]];
  });
  return zipSync(Object.fromEntries(entries));
}

async function release(platform, scratch) {
  const runtimePath = platform === THIS_PLATFORM ? undefined : fetchRuntime(platform, scratch);
  if (platform !== THIS_PLATFORM && !runtimePath) return false;
  await buildPlugin(join(scratch, id), platform, runtimePath);
  const zip = zipFolder(join(scratch, id), platform);
  const path = join(ROOT, 'release', `${id}-${info.version}.${platform}.zip`);
  writeFileSync(path, zip);
  writeFileSync(`${path}.sha256`, `${createHash('sha256').update(zip).digest('hex')}  ${basename(path)}\n`);
  console.log(path);
  return true;
}

const named = process.argv.slice(2);
const unknown = named.find((platform) => !Object.hasOwn(PLATFORMS, platform));
if (unknown) {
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
