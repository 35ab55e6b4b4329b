// Compiles the backend and the Bun runtime into one executable, since Grafana's images have no Node.
// Run as a script, it compiles for this machine into the folder given, and prints the executable's path.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { executableName, executableSuffix, isPlatform, PLATFORMS, THIS_PLATFORM, type Platform } from './platforms';
import { readJson, ROOT } from './project';

/** Another platform than this machine's, and the path of its Bun binary. */
export interface CrossTarget {
  platform: Platform;
  runtimePath: string;
}

/** The binary lies in its platform's package, unless Bun's install script ran and moved it. */
function installedBun(): string {
  const binary = `bin/bun${executableSuffix(THIS_PLATFORM)}`;
  const places = [
    ...(isPlatform(THIS_PLATFORM) ? [`${PLATFORMS[THIS_PLATFORM].runtime}/${binary}`] : []),
    'bun/bin/bun.exe',
  ].map((path) => join(ROOT, 'node_modules', path));
  // Where the script did not run, the second is a small placeholder.
  const bun = places.find((path) => existsSync(path) && statSync(path).size > 1e6);
  if (!bun) throw new Error(`Bun for ${THIS_PLATFORM} is not installed. Run "npm ci" without --omit=optional.`);
  return bun;
}

/** Writes the executable into `outDir`, and returns the source files that went into it. */
export function buildBackend(outDir: string, cross?: CrossTarget): string[] {
  mkdirSync(outDir, { recursive: true });
  // Built aside and renamed, so that a backend being started meanwhile never reads half a file.
  const draft = mkdtempSync(resolve(outDir, '.draft-'));
  const name = executableName(cross?.platform ?? THIS_PLATFORM);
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
      ...(cross
        ? [`--target=${PLATFORMS[cross.platform].target}`, `--compile-executable-path=${cross.runtimePath}`]
        : []),
    ];
    execFileSync(installedBun(), ['build', 'src/backend/main.ts', ...flags], {
      cwd: ROOT,
      stdio: ['ignore', 'ignore', 'inherit'],
    });
    renameSync(join(draft, name), join(outDir, name));
    return Object.keys(readJson<{ inputs: object }>(join(draft, 'inputs.json')).inputs);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

function isStale(executable: string): boolean {
  if (!existsSync(executable)) return true;
  const sources = readdirSync(join(ROOT, 'src'), { recursive: true, encoding: 'utf8' }).map((path) =>
    join('src', path),
  );
  const builtMs = statSync(executable).mtimeMs;
  const inputs = [...sources, 'package-lock.json', 'scripts/build-backend.ts'];
  return inputs.some((path) => statSync(join(ROOT, path)).mtimeMs > builtMs);
}

if (require.main === module) {
  const outDir = resolve(process.argv[2] ?? join(ROOT, 'build'));
  const executable = join(outDir, executableName(THIS_PLATFORM));
  if (isStale(executable)) buildBackend(outDir);
  console.log(executable);
}
