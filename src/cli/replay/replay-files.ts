import { lookup } from 'node:dns/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { canonicalAddress, formatHostPort, type HostPort } from '../../model/address';
import { messageOf, PathDelayError, quote } from '../../model/errors';
import { counted } from '../../model/wording';
import { noExportText, readInputFiles } from '../input/input-files';
import { ProgressBar } from '../output/progress-bar';
import { warn } from '../output/streams';
import { Pacer, type Pace } from './pacer';
import { METER_INTERVAL_MS } from './packet-meter';
import { ReplayQueue, type ReplayContent } from './replay-queue';
import { SessionSockets } from './session-sockets';
import { isIpv4Loopback, type ReplayLog } from './source-addresses';

/** UDP learns of a closed port only from a reply, which may come after the last message has gone. */
const REFUSAL_WAIT_MS = 100;
const NOTHING_SENT =
  'Nothing was sent: the input holds no packet that gives a delay, and no export that was asked for.';

async function resolveTarget({ host, port }: HostPort): Promise<HostPort> {
  const literal = host.includes('%') ? undefined : canonicalAddress(host);
  if (literal) return { host: literal, port };
  try {
    const addresses = (await lookup(host, { all: true })).map(({ address }) => address);
    // Prefer IPv4 loopback for `localhost`: only there can each sender get its own source address.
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

/** Sends the export messages in the files to `to`, unchanged and one in each datagram, or records of their packets. */
export async function replayFiles(paths: string[], to: HostPort, pace: Pace, content: ReplayContent): Promise<void> {
  const target = await resolveTarget(to);
  const bar = new ProgressBar();
  const log = logAround(bar);
  const failure = new AbortController();
  const fail = (error: unknown): void => failure.abort(sendFailure(error, target));
  const sockets = new SessionSockets(target, log, fail);
  const pacer = new Pacer(pace);
  const queue = new ReplayQueue(content, log);
  let sent = 0;
  let tooLong = 0;

  async function sendTaken(): Promise<void> {
    for (const message of queue.take()) {
      await pacer.wait(message.bytes.length, message.timeMs, failure.signal);
      if (failure.signal.aborted) return;
      try {
        await sockets.send(message);
        sent++;
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code === 'EMSGSIZE') tooLong++;
        else fail(error);
      }
    }
  }

  // Both the timer and the file reader start sends, so these are chained to run one at a time.
  let sending = Promise.resolve();
  const startSending = (): Promise<void> => (sending = sending.then(sendTaken));
  async function sendQueue(): Promise<void> {
    await startSending();
    failure.signal.throwIfAborted();
  }
  const timer = setInterval(() => {
    queue.flush();
    void startSending();
  }, METER_INTERVAL_MS);

  try {
    const onPackets = content.only === 'export' ? undefined : queue.addPackets;
    const found = await readInputFiles(paths, { onMessage: queue.addExport, onPackets, afterChunk: sendQueue }, bar);
    clearInterval(timer);
    if (found === 0) throw new PathDelayError('invalid_file', noExportText(paths, onPackets !== undefined));
    queue.finish();
    await sendQueue();
    if (sent + tooLong === 0) throw new PathDelayError('invalid_file', NOTHING_SENT);
    await sleep(REFUSAL_WAIT_MS);
    failure.signal.throwIfAborted();
    if (tooLong > 0) log.warn(`Left out ${counted(tooLong, 'message')} too long for a UDP datagram.`);
    log.note(`Sent ${counted(sent, 'message')} to ${formatHostPort(target)}.`);
  } finally {
    clearInterval(timer);
    await sending;
    sockets.close();
  }
}
