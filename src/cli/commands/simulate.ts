import { setTimeout as sleep } from 'node:timers/promises';
import { Command, InvalidArgumentError, Option } from 'commander';
import { formatHostPort, type HostPort } from '../../model/address';
import { PathDelayError } from '../../model/errors';
import { unknownNameMessage } from '../../model/suggest';
import { DAY_MS, formatDuration } from '../../model/units';
import { EXPORT_FORMS, type ExportFormName } from '../../simulator/export-forms';
import { ALT_MARK_TLV_TYPE } from '../../simulator/marked-packets';
import { DEFAULT_HISTORY_MS, DEFAULT_SEED, startSimulator } from '../../simulator/sender';
import { NODES, type NetworkNode } from '../../simulator/topology';
import { durationArgument, integerArgument, targetArgument } from '../arguments';
import { stderrLogger } from '../output/stderr-logger';
import { listArgument } from '../query-arguments';
import { stopSignal } from '../stop-signal';

const MAX_HISTORY_MS = DAY_MS;
/** Below the longest wait that a timer can hold. */
const MAX_DURATION_MS = 21 * DAY_MS;
/** How often to check, after the duration, whether sending has failed. The run must end even without a collector. */
const CHECK_EVERY_MS = 100;

interface SimulateOptions {
  to: HostPort;
  seed: number;
  history: number;
  as: ExportFormName;
  nodes?: NetworkNode[];
  duration?: number;
}

function nodesArgument(text: string): NetworkNode[] {
  const known = NODES.map(({ name }) => name);
  const names = listArgument(text).map((name) => name.toUpperCase());
  const unknown = names.length === 0 ? text : names.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new InvalidArgumentError(unknownNameMessage('router', unknown, known));
  return NODES.filter(({ name }) => names.includes(name));
}

const durationUpTo = (maxMs: number) => (text: string) => {
  const ms = durationArgument(text);
  if (ms > maxMs) throw new InvalidArgumentError(`Expected at most ${formatDuration(maxMs)}.`);
  return ms;
};

async function simulate({ to, seed, history, as, nodes, duration }: SimulateOptions): Promise<void> {
  const signal = stopSignal();
  const pause = (ms: number): Promise<void> => sleep(ms, undefined, { signal }).catch(() => {});
  stderrLogger('info', 'Simulating five routers', { to: formatHostPort(to), seed, history: formatDuration(history) });
  const simulator = await startSimulator({
    to,
    seed,
    historyMs: history,
    nodes,
    form: EXPORT_FORMS[as],
    log: stderrLogger,
  });
  let isHistorySent = false;
  void simulator.historySent.then((sent) => (isHistorySent = sent));

  do await pause(duration ?? MAX_DURATION_MS);
  while (duration === undefined && !signal.aborted);
  while (!isHistorySent && !simulator.failure && !signal.aborted) await pause(CHECK_EVERY_MS);
  await simulator.stop();

  if (!isHistorySent && !signal.aborted) {
    const advice = 'Start a collector there, or correct --to.';
    throw new PathDelayError('unreachable', `Cannot send to ${formatHostPort(to)}: ${simulator.failure}. ${advice}`);
  }
  stderrLogger('info', 'Stopped', { records: simulator.recordsSent });
}

export function simulateCommand(): Command {
  const history = new Option('--history <duration>', 'send this much of the past first; 0 for none')
    .argParser(durationUpTo(MAX_HISTORY_MS))
    .default(DEFAULT_HISTORY_MS, formatDuration(DEFAULT_HISTORY_MS));
  const formText = `how the nodes export; altmark needs the setting perPacket.altMark.tlvType: ${ALT_MARK_TLV_TYPE}`;
  const form = new Option('--as <form>', formText).choices(Object.keys(EXPORT_FORMS)).default('records');
  return new Command('simulate')
    .summary('Send IPFIX from a simulated network')
    .description(
      "Send IPFIX over UDP from five simulated routers: RFC 9951's example network with a second path. " +
        'Every 12 minutes a link is congested, and then a customer is rerouted. Waits until the collector listens.',
    )
    .requiredOption('--to <host:port>', "the collector's UDP address", targetArgument)
    .option('--seed <number>', 'the same seed gives the same packets for the same time', integerArgument, DEFAULT_SEED)
    .addOption(history)
    .addOption(form)
    .option('--nodes <names>', 'send only for these routers, like R0,R1 (default: all)', nodesArgument)
    .option(
      '--duration <duration>',
      'stop after this long, but not before the history is sent (default: run until stopped)',
      durationUpTo(MAX_DURATION_MS),
    )
    .addHelpText(
      'after',
      `
Examples:
  pathdelay simulate --to 127.0.0.1:4739
  pathdelay simulate --to 127.0.0.1:4739 --history 1h --duration 0   # an hour of history, then exit`,
    )
    .action(simulate);
}
