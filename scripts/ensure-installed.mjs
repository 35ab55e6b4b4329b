// Lets every npm script work straight after `git clone`: installs the locked packages when any is missing or stale.
// It is JavaScript, with its types in comments, because it runs before tsx is installed.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const root = new URL('../', import.meta.url);
/** @param {string} path */
const readJson = (path) => JSON.parse(readFileSync(new URL(path, root), 'utf8'));

const { dependencies, devDependencies } = readJson('package.json');
const locked = readJson('package-lock.json').packages;
/** @param {string} name */
const isInstalled = (name) => {
  const manifest = `node_modules/${name}/package.json`;
  if (!existsSync(new URL(manifest, root))) return false;
  // Some packages call themselves "v1.2.3", which npm locks as "1.2.3".
  return readJson(manifest).version.replace(/^v/, '') === locked[`node_modules/${name}`]?.version;
};

if (!Object.keys({ ...dependencies, ...devDependencies }).every(isInstalled)) {
  console.error('Installing packages; this takes a minute or two, once.');
  const { status } = spawnSync('npm', ['ci', '--include=dev', '--ignore-scripts', '--loglevel=error'], {
    cwd: fileURLToPath(root),
    stdio: ['ignore', process.stderr, process.stderr],
    shell: process.platform === 'win32',
  });
  process.exit(status ?? 1);
}
