import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { ROOT } from './files';
import { runScript } from './scripts';

let isBuilt = false;

/** The path of the command, built once for each test file. */
export function cliPath() {
  if (!isBuilt) runScript('build-cli.ts');
  isBuilt = true;
  return join(ROOT, 'build/pathdelay.mjs');
}

export interface CliOptions {
  input?: string | Uint8Array;
  env?: Record<string, string>;
  cwd?: string;
  /** An executable to run it with, in place of this Node. */
  runtime?: string;
}

/** Starts the command. `output` grows while it runs, and `finished` has all of it. */
export function spawnCli(args: string[], { input, env, cwd, runtime = process.execPath }: CliOptions = {}) {
  const child = spawn(runtime, [cliPath(), ...args], {
    cwd,
    env: { ...process.env, PATHDELAY_TOKEN: undefined, ...env },
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  // A command that refuses its arguments never reads its input.
  child.stdin.on('error', () => {}).end(input);
  const finished = once(child, 'close').then(([status]) => ({ status: status as number | null, ...output }));
  return { child, output, finished };
}

export function runCli(args: string[], options?: CliOptions) {
  return spawnCli(args, options).finished;
}

/** Runs `pathdelay collect` on free loopback ports, unless `args` names others. */
export async function startCollector(args: string[] = [], options?: CliOptions) {
  const flags = ['collect', '--udp', '127.0.0.1:0', '--http', '127.0.0.1:0', ...args];
  const { child, output, finished } = spawnCli(flags, options);
  const ready = await new Promise<string>((resolve, reject) => {
    child.stderr.on('data', () => {
      const line = / info Ready (.*)\n/.exec(output.stderr);
      if (line) resolve(line[1]);
    });
    finished.then(({ stderr }) => reject(new Error(`The collector did not start:\n${stderr}`)));
  });
  const port = (name: string) => Number(new RegExp(`\\b${name}=\\S+:(\\d+)`).exec(ready)?.[1]);
  return {
    udpPort: port('udp'),
    tcpPort: port('tcp'),
    tlsPort: port('tls'),
    url: /\bhttp=(\S+)/.exec(ready)?.[1] ?? '',
    pid: child.pid as number,
    output,
    stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return finished;
    },
  };
}
