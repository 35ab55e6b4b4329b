// Compiles the backend and the Bun runtime into one executable, since Grafana's images have no Node.
// Run as a script, it compiles for this machine into the folder given, and prints the executable's path.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** By Grafana's name for each platform: Bun's npm package and its compile target. */
export const PLATFORMS = {
  linux_amd64: { runtime: '@oven/bun-linux-x64', target: 'bun-linux-x64' },
  linux_arm64: { runtime: '@oven/bun-linux-aarch64', target: 'bun-linux-arm64' },
  darwin_amd64: { runtime: '@oven/bun-darwin-x64', target: 'bun-darwin-x64' },
  darwin_arm64: { runtime: '@oven/bun-darwin-aarch64', target: 'bun-darwin-arm64' },
  windows_amd64: { runtime: '@oven/bun-windows-x64', target: 'bun-windows-x64' },
};

const GO_NAMES = { win32: 'windows', x64: 'amd64' };
export const THIS_PLATFORM = [process.platform, process.arch].map((name) => GO_NAMES[name] ?? name).join('_');

export const executableSuffix = (platform) => (platform.startsWith('windows') ? '.exe' : '');
export const executableName = (platform) => `gpx_pathdelay_${platform}${executableSuffix(platform)}`;

/** The binary lies in its platform's package, unless Bun's install script ran and moved it. */
function installedBun() {
  const places = [
    `${PLATFORMS[THIS_PLATFORM]?.runtime}/bin/bun${executableSuffix(THIS_PLATFORM)}`,
    'bun/bin/bun.exe',
  ].map((path) => join(ROOT, 'node_modules', path));
  // Where the script did not run, the second is a small placeholder.
  const bun = places.find((path) => existsSync(path) && statSync(path).size > 1e6);
  if (!bun) throw new Error(`Bun for ${THIS_PLATFORM} is not installed. Run "npm ci" without --omit=optional.`);
  return bun;
}

/**
 * Writes the executable into `outDir`, and gives the source files that went into it.
 * Another platform than this one needs `runtimePath`, that platform's Bun binary.
 */
export function buildBackend(outDir, platform = THIS_PLATFORM, runtimePath = undefined) {
  mkdirSync(outDir, { recursive: true });
  // Built aside and renamed, so that a backend being started meanwhile never reads half a file.
  const draft = mkdtempSync(join(outDir, '.draft-'));
  const name = executableName(platform);
  try {
    const flags = [
      '--compile',
      '--loader=.proto:text',
      // Inlines constants, for the hot path.
      '--minify-syntax',
      // Else the executable would read these from Grafana's working directory, and run any script that they name.
      '--no-compile-autoload-dotenv',
      '--no-compile-autoload-bunfig',
      `--outfile=${join(draft, name)}`,
      `--metafile=${join(draft, 'inputs.json')}`,
      ...(runtimePath ? [`--target=${PLATFORMS[platform].target}`, `--compile-executable-path=${runtimePath}`] : []),
    ];
    execFileSync(installedBun(), ['build', 'src/backend/main.ts', ...flags], {
      cwd: ROOT,
      stdio: ['ignore', 'ignore', 'inherit'],
    });
    renameSync(join(draft, name), join(outDir, name));
    return Object.keys(JSON.parse(readFileSync(join(draft, 'inputs.json'), 'utf8')).inputs);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

function isStale(executable) {
  if (!existsSync(executable)) return true;
  const sources = readdirSync(join(ROOT, 'src'), { recursive: true }).map((path) => join('src', path));
  const builtMs = statSync(executable).mtimeMs;
  const inputs = [...sources, 'package-lock.json', 'scripts/build-backend.mjs'];
  return inputs.some((path) => statSync(join(ROOT, path)).mtimeMs > builtMs);
}

if (resolve(process.argv[1]) === fileURLToPath(import.meta.url)) {
  const outDir = resolve(process.argv[2] ?? join(ROOT, 'build'));
  const executable = join(outDir, executableName(THIS_PLATFORM));
  if (isStale(executable)) buildBackend(outDir);
  console.log(executable);
}
