import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { ROOT } from '../../support/files';

/** The simulated network, in a process of its own so that each start runs its source as it is then. */
export function startNetwork(udpPort: number) {
  const child = fork(join(__dirname, 'network-process.ts'), [String(udpPort)], {
    cwd: ROOT,
    execArgv: ['--import', 'tsx'],
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
  });
  const [output, exited] = [text(child.stderr), once(child, 'exit')];
  const failed = exited.then(async () => Promise.reject(new Error(`The simulated network stopped.\n${await output}`)));
  return {
    historySent: Promise.race([once(child, 'message'), failed]),
    async stop() {
      child.kill();
      await exited;
    },
  };
}
