import { Command, InvalidArgumentError } from 'commander';
import type { HostPort } from '../../model/address';
import { targetArgument } from '../arguments';
import { onlyOption, type Content } from '../input/capture-content';
import { loadSettings } from '../input/config-file';
import { PACED_MESSAGE_SIZE, type Pace } from '../replay/pacer';
import { replayFiles } from '../replay/replay-files';

/** Linux's default socket buffer holds about 90 full datagrams, so the receiver may pause for about 90 ms. */
const DEFAULT_RATE = 1000;

const HELP = `
Each message goes out unchanged in a datagram of its own, to --to and nowhere
else. Each original session gets its own source port. To 127.0.0.1, each
original sender also gets its own source address (127.0.0.1, 127.0.0.2, ...),
so that nodes stay apart; the mapping is printed.

Captured packets with IOAM or Alternate Marking are sent as RFC 9951 records,
one for each node, flow and second. With --sections the collector gets each
packet's headers instead: it then knows each hop's own minimum and maximum, and
counts a packet once however many nodes capture it.

The collector dates old records at their arrival. To ask about a file at its
own times, use "pathdelay query FILE".

Examples:
  pathdelay replay export.pcap --to 127.0.0.1:4739
  pathdelay replay export.pcap --to 127.0.0.1:4739 --speed 1
  zstd -dc export.pcap.zst | pathdelay replay - --to 127.0.0.1:4739 --rate 5000
  tcpdump -U -i eth1 -w - 'ip6[6] == 0' | pathdelay replay - --to 192.0.2.9:4739`;

interface ReplayFlags extends Pace {
  to: HostPort;
  only?: Content;
  sections?: boolean;
  config?: string;
}

function positiveNumberArgument(text: string): number {
  const value = Number(text);
  if (/^\d*\.?\d+$/.test(text.trim()) && value > 0 && Number.isFinite(value)) return value;
  throw new InvalidArgumentError('Expected a number above zero, like 10 or 0.5.');
}

async function replay(paths: string[], flags: ReplayFlags, command: Command): Promise<void> {
  const { to, only, sections, config, ...pace } = flags;
  if (sections && only === 'export') command.error('error: --sections sends packets, which --only export leaves out.');
  await replayFiles(paths, to, pace, { only, sections, settings: await loadSettings(config) });
}

export function replayCommand(): Command {
  return new Command('replay')
    .description('Send the export or the IOAM packets in files to a collector, over UDP')
    .argument('<FILE...>', 'IPFIX files, pcap or pcapng captures, plain or gzipped; - is standard input')
    .requiredOption('--to <HOST:PORT>', "the collector's UDP address", targetArgument)
    .option(
      '--rate <N>',
      `messages a second, at most; one above ${PACED_MESSAGE_SIZE} bytes counts as several`,
      positiveNumberArgument,
      DEFAULT_RATE,
    )
    .option(
      '--speed <FACTOR>',
      "keep the capture's timing: 1 as captured, 10 ten times as fast",
      positiveNumberArgument,
    )
    .addOption(onlyOption('whichever comes first'))
    .option('--sections', "send each packet's headers, and let the collector work out the delay")
    .option('--config <FILE>', 'settings; perPacket says how to read the packets')
    .addHelpText('after', HELP)
    .action(replay);
}
