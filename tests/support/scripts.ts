import { execFileSync } from 'node:child_process';
import { ROOT } from './files';

/** Runs a file of scripts/ and returns what it printed. Throws, with its error output, if it fails. */
export function runScript(name: string, ...args: string[]) {
  // The hook alone starts faster than the tsx command, which spawns a second Node.
  return execFileSync(process.execPath, ['--require', 'tsx/cjs', `scripts/${name}`, ...args], {
    cwd: ROOT,
    encoding: 'utf8',
    stdio: 'pipe',
  });
}
