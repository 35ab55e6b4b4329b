import { lookup } from 'node:dns/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { CapturedMessage } from '../../capture/read-file';
import { counted } from '../../capture/wording';
import { canonicalAddress, formatHostPort, type HostPort } from '../../model/address';
import { messageOf, PathDelayError, quote } from '../../model/errors';
import { noExportText, readInputFiles } from '../input-files';
import { warn } from '../output';
import { ProgressBar } from '../progress-bar';
import { Pacer, type Pace } from './pacer';
import { SessionSockets } from './session-sockets';
import { isIpv4Loopback, type ReplayLog } from './source-addresses';

/** UDP learns of a closed port only from a reply, which may come after the last message has gone. */
const REFUSAL_WAIT_MS = 100;

async function resolveTarget({ host, port }: HostPort): Promise<HostPort> {
  const literal = host.includes('%') ? undefined : canonicalAddress(host);
  if (literal) return { host: literal, port };
  try {
    const addresses = (await lookup(host, { all: true })).map(({ address }) => address);
    // Of localhost's two addresses, only this one lets senders stay apart.
    return { host: addresses.find(isIpv4Loopback) ?? addresses[0], port };
  } catch (error) {
    const text = `Cannot find the address of ${quote(host)} (${messageOf(error)}). Check --to.`;
    throw new PathDelayError('unreachable', text, { cause: error });
  }
}

function sendFailure(error: unknown, target: HostPort): PathDelayError {
  const to = formatHostPort(target);
  const text =
    (error as NodeJS.ErrnoException).code === 'ECONNREFUSED'
      ? `Nothing listens on UDP ${to} (ECONNREFUSED). Start the collector or save the data source first, or check --to.`
      : `Cannot send to ${to} (${messageOf(error)}). Check --to, and the route to it.`;
  return new PathDelayError('unreachable', text, { cause: error });
}

function logAround(bar: ProgressBar): ReplayLog {
  return {
    note(text) {
      bar.clear();
      process.stderr.write(`${text}\n`);
    },
    warn(text) {
      bar.clear();
      warn(text);
    },
  };
}

/** Sends every export message in the files to `to`, unchanged, one to a datagram. */
export async function replayFiles(paths: string[], to: HostPort, pace: Pace): Promise<void> {
  const target = await resolveTarget(to);
  const bar = new ProgressBar();
  const log = logAround(bar);
  const failure = new AbortController();
  const fail = (error: unknown): void => failure.abort(sendFailure(error, target));
  const sockets = new SessionSockets(target, log, fail);
  const pacer = new Pacer(pace);
  const queue: CapturedMessage[] = [];
  let tooLong = 0;

  async function sendQueue(): Promise<void> {
    for (const message of queue.splice(0)) {
      await pacer.wait(message.bytes.length, message.timeMs, failure.signal);
      failure.signal.throwIfAborted();
      await sockets.send(message).catch((error: NodeJS.ErrnoException) => {
        if (error.code === 'EMSGSIZE') tooLong++;
        else fail(error);
      });
    }
  }

  try {
    const onMessage = (message: CapturedMessage): void => {
      queue.push({ ...message, bytes: Buffer.from(message.bytes) });
    };
    const messages = await readInputFiles(paths, { onMessage, afterChunk: sendQueue }, bar);
    if (messages === 0) throw new PathDelayError('invalid_file', noExportText(paths));
    await sleep(REFUSAL_WAIT_MS);
    failure.signal.throwIfAborted();
    if (tooLong > 0) log.warn(`Left out ${counted(tooLong, 'message')} too long for a UDP datagram.`);
    log.note(`Sent ${counted(messages - tooLong, 'message')} to ${formatHostPort(target)}.`);
  } finally {
    sockets.close();
  }
}
