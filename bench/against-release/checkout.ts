// The release that this checkout is measured against, built from git history into .cache/.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, lstatSync, mkdirSync, readFileSync, renameSync, rmSync, symlinkSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../tests/support/files';
import type { Checkout } from '../store/target';

export const RELEASE = 'b196065';
export const HISTORY_MISSING =
  `Skipped: git does not have commit ${RELEASE}, from which the release is built. ` +
  'In a shallow clone, run "git fetch --unshallow". A copy without .git cannot run this benchmark.';

const FOLDER = join(ROOT, '.cache', `release-${RELEASE}`);

const readJson = (...path: string[]) => JSON.parse(readFileSync(join(...path), 'utf8'));

function extract(): void {
  // Unpacked aside, so that an interrupted run leaves no half of a release to be measured later.
  const draft = `${FOLDER}.draft`;
  rmSync(draft, { recursive: true, force: true });
  mkdirSync(draft, { recursive: true });
  const archive = execFileSync('git', ['archive', RELEASE], { cwd: ROOT, maxBuffer: Infinity });
  execFileSync('tar', ['-x', '-C', draft], { input: archive });
  renameSync(draft, FOLDER);
}

/** The release needs its own versions of Bun and the libraries, or an upgrade that slows us down would not show. */
function providePackages(): void {
  const { dependencies, devDependencies } = readJson(FOLDER, 'package.json');
  const [theirs, ours] = [FOLDER, ROOT].map((root) => readJson(root, 'package-lock.json').packages);
  const canShare = Object.keys({ ...dependencies, ...devDependencies })
    .map((name) => `node_modules/${name}`)
    .every((path) => theirs[path].version === ours[path]?.version);

  const modules = join(FOLDER, 'node_modules');
  const isShared = lstatSync(modules, { throwIfNoEntry: false })?.isSymbolicLink();
  if (isShared) unlinkSync(modules);
  if (canShare && !existsSync(modules)) symlinkSync(join(ROOT, 'node_modules'), modules);
  else execFileSync(process.execPath, [join(FOLDER, 'scripts/ensure-installed.mjs')], { stdio: 'inherit' });
}

/** Undefined where git's history lacks the release. */
export async function releaseCheckout(): Promise<Checkout | undefined> {
  if (!existsSync(FOLDER)) {
    if (spawnSync('git', ['cat-file', '-e', `${RELEASE}^{commit}`], { cwd: ROOT }).status !== 0) return undefined;
    extract();
  }
  providePackages();
  // The release's own test support builds it, with the release's own scripts.
  const { startCollector } = await import(join(FOLDER, 'tests/support/cli.ts'));
  const { backendPath } = await import(join(FOLDER, 'tests/support/backend.ts'));
  return { startCollector, backendPath };
}
