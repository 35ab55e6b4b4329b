// Gets another platform's Bun binary. npm refuses to install that platform's package, but will download it.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { executableSuffix, PLATFORMS, type Platform } from './platforms';
import { manifestOf, readJson, ROOT } from './project';

interface Lockfile {
  packages: Record<string, { integrity: string }>;
}

/** Returns the binary's path in .cache/, or undefined if npm cannot download it. */
export function fetchRuntime(platform: Platform, scratch: string): string | undefined {
  const { version } = manifestOf('node_modules/bun');
  const { runtime } = PLATFORMS[platform];
  const cached = join(ROOT, '.cache', `bun-${version}-${platform}${executableSuffix(platform)}`);
  if (existsSync(cached)) return cached;

  const options = { cwd: scratch, encoding: 'utf8', stdio: 'pipe', shell: process.platform === 'win32' } as const;
  const { status, stdout, stderr, error } = spawnSync('npm', ['pack', '--json', `${runtime}@${version}`], options);
  if (status !== 0) {
    console.error(`Skipping ${platform}: npm cannot fetch ${runtime}@${version}.\n${error?.message ?? stderr}`);
    return undefined;
  }
  const [tarball] = JSON.parse(stdout) as { filename: string; integrity: string }[];
  if (tarball.integrity !== readJson<Lockfile>('package-lock.json').packages[`node_modules/${runtime}`].integrity) {
    throw new Error(`${runtime}@${version} does not match its checksum in package-lock.json.`);
  }
  const binary = `package/bin/bun${executableSuffix(platform)}`;
  execFileSync('tar', ['-xzf', tarball.filename, binary], options);
  renameSync(join(scratch, binary), cached);
  return cached;
}
