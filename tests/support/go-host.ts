// Starts the compiled backend under the real go-plugin, and decodes its frames with Grafana's own SDK. Needs Go.
// A QueryData call rejects if its frames break the rules of their data plane type.
import { execFileSync, spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { backendPath, type BackendOptions } from './backend';
import { ROOT } from './files';
import { PluginClient, type Call } from './plugin-client';

const HOST_PATH = join(ROOT, '.cache/go-host');
let isBuilt = false;

/** The same client as `startBackend` gives. `stop` gives the backend's exit code, -1 if it had to be killed. */
export async function startGoHost({ env = {}, executable = backendPath(), cwd, ...dataSource }: BackendOptions = {}) {
  if (!isBuilt) execFileSync('go', ['build', '-o', HOST_PATH, '.'], { cwd: join(ROOT, 'tests/interop/go-host') });
  isBuilt = true;

  const host = spawn(HOST_PATH, [executable, ...Object.entries(env).map((pair) => pair.join('='))], { cwd });
  const logLines: string[] = [];
  createInterface(host.stderr).on('line', (line) => logLines.push(line));
  const lines = new EventEmitter();
  createInterface(host.stdout).on('line', (text) => {
    const line = JSON.parse(text);
    lines.emit(String(line.id ?? 'process'), line);
  });
  const closed = once(host, 'close');
  const orDeath = <T>(promise: Promise<T>) =>
    Promise.race([promise, closed.then(() => Promise.reject(new Error(`The host ended:\n${logLines.join('\n')}`)))]);
  const [{ pid }] = await orDeath(once(lines, 'process'));

  let lastId = 0;
  const write = (command) => host.stdin.write(`${JSON.stringify(command)}\n`);
  const call: Call = (method, request, onReply, signal) =>
    orDeath(
      new Promise<void>((resolve, reject) => {
        const id = ++lastId;
        lines.on(String(id), ({ done, error, message }) => {
          if (!done) return onReply(message);
          lines.removeAllListeners(String(id));
          return error && !signal?.aborted ? reject(new Error(error)) : resolve();
        });
        write({ id, method, request });
        signal?.addEventListener('abort', () => write({ id, cancel: true }));
      }),
    );

  let exitCode: number | undefined;
  lines.on('process', (line) => (exitCode = line.exitCode));
  async function stop() {
    host.stdin.end();
    await closed;
    return exitCode;
  }
  return Object.assign(new PluginClient(call, dataSource), { host, pid: pid as number, logLines, stop });
}

export type RunningGoHost = Awaited<ReturnType<typeof startGoHost>>;
