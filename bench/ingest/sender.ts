import { fork, type ChildProcess } from 'node:child_process';
import { join } from 'node:path';
import type { LoadName } from './loads';
import type { SendOrder, SendReport } from './sender-process';

export interface Sender {
  send(order: SendOrder): Promise<SendReport>;
  stop(): void;
}

function answerOf<T>(child: ChildProcess): Promise<T> {
  return new Promise((resolve, reject) => {
    const fail = (): void => reject(new Error('The sender ended early'));
    child.once('exit', fail).once('message', (answer) => {
      child.off('exit', fail);
      resolve(answer as T);
    });
  });
}

/** Starts the process that sends a load, and waits until it has made its records. */
export async function startSender(load: LoadName): Promise<Sender> {
  const child = fork(join(__dirname, 'sender-process.ts'), [load]);
  await answerOf(child);
  return {
    send(order) {
      child.send(order);
      return answerOf(child);
    },
    stop: () => void child.kill(),
  };
}
