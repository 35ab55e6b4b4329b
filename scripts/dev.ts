// The preview, rebuilt and reloaded on every save.
import { program } from 'commander';
import { execFile } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify, stripVTControlCharacters } from 'node:util';
import { messageOf } from '../src/model/errors';
import { openHarness, PORT_OPTION, stopSignal, type BuildState, type Harness } from './browser-harness';
import { ROOT } from './project';
import { changedFiles } from './watch';

interface Step {
  name: string;
  /** Matches the files whose change calls for this step. */
  sources: RegExp;
  run(): Promise<unknown>;
}

const PAGE = 'tests/interop/browser-harness/page';
const DASHBOARDS = 'provisioning/dashboards/json';
const WATCHED = ['src', 'scripts/dashboards', PAGE, DASHBOARDS];

const { port } = program.name('npm run dev --').addOption(PORT_OPTION).parse().opts<{ port?: number }>();
const stopping = stopSignal();

/** In a process of its own, which reads the sources anew and leaves the server free to answer. Gives what it printed. */
async function runScript(name: string, ...args: string[]): Promise<string> {
  const command = ['--require', 'tsx/cjs', `scripts/${name}`, ...args];
  try {
    return (await promisify(execFile)(process.execPath, command, { cwd: ROOT })).stdout.trim();
  } catch (error) {
    throw new Error((error as { stderr?: string }).stderr || messageOf(error), { cause: error });
  }
}

/** What the compiler printed before Node's report of the failed script, or else that report's message. */
function compilerOutput(error: unknown): string {
  const output = stripVTControlCharacters(messageOf(error));
  const [beforeReport] = output.split(/^(?:node:|\S*node_modules)\S+:\d+$/m);
  return beforeReport.trim() || (/^\w*Error\b.*?(?=\n +at )/ms.exec(output)?.[0] ?? output);
}

function stepsOf(harness: Harness): Step[] {
  let runningFrom: string | undefined;
  async function replaceBackend(): Promise<void> {
    // A new folder, because the old backend runs on until the new one has compiled.
    const folder = mkdtempSync(join(harness.folder, 'backend-'));
    const executable = await runScript('build-backend.ts', folder);
    const old = runningFrom;
    runningFrom = folder;
    await harness.restartBackend(executable).finally(() => old && rmSync(old, { recursive: true }));
  }
  return [
    {
      name: 'the dashboards',
      sources: /^(scripts\/dashboards|src\/model)\//,
      run: () => runScript('build-dashboards.ts'),
    },
    {
      name: 'the frontend',
      sources: /^src\/(frontend|model)\//,
      run: () => runScript('build-frontend.ts', harness.pageDir),
    },
    { name: 'the page', sources: new RegExp(`^${PAGE}/`), run: () => harness.buildPage() },
    { name: 'the backend', sources: /^src\/(?!frontend\/|cli\/)/, run: replaceBackend },
  ];
}

function dashboardsText(): string {
  const folder = join(ROOT, DASHBOARDS);
  return readdirSync(folder)
    .filter((file) => file.endsWith('.json'))
    .map((file) => readFileSync(join(folder, file), 'utf8'))
    .join();
}

async function followChanges(harness: Harness, state: BuildState): Promise<void> {
  const steps = stepsOf(harness);
  const failures = new Map<Step, string>();
  let shownDashboards: string | undefined;
  for await (const files of changedFiles(WATCHED, stopping)) {
    const due = steps.filter(({ sources }) => files.some((file) => sources.test(file)));
    // Writing the dashboards counts as a change too, which must not reload the page a second time.
    if (due.length === 0 && dashboardsText() === shownDashboards) continue;
    for (const step of due) {
      const startMs = performance.now();
      failures.delete(step);
      await step
        .run()
        .catch((error: unknown) => failures.set(step, `Could not build ${step.name}:\n${compilerOutput(error)}`));
      if (stopping.aborted) return;
      console.error(
        failures.get(step) ?? `Built ${step.name} in ${((performance.now() - startMs) / 1000).toFixed(1)} s.`,
      );
    }
    state.id = Date.now();
    state.errors = [...failures.values()];
    if (shownDashboards === undefined) console.log(`Open ${harness.url} and press Ctrl+C here to stop.`);
    shownDashboards = dashboardsText();
  }
}

async function main(): Promise<void> {
  const state: BuildState = { id: 0, errors: ['The first build is running.'] };
  const harness = await openHarness({ port, lastBuild: () => state });
  try {
    await followChanges(harness, state);
  } finally {
    await harness.stop();
  }
}

main().catch((error: unknown) => {
  console.error(messageOf(error));
  process.exitCode = 1;
});
