import { fileLabel } from '../../capture/file-label';
import { readCaptures, type CaptureOptions } from '../../capture/read-file';
import { DecoderBudget, ExporterDecoder, type DecoderStats } from '../../ipfix/decoder';
import type { RecordSink } from '../../ipfix/records';
import { PathDelayError } from '../../model/errors';
import { counted } from '../../model/wording';
import { ProgressBar } from '../output/progress-bar';
import { warn } from '../output/streams';

export interface DecodedSender {
  sender: string | null;
  stats: DecoderStats;
}

const MAX_SENDERS = 10_000;
const MAX_SENDER_WARNINGS = 20;

/** Reads files for a command, with a progress bar and warnings on standard error. Returns the number of messages. */
export async function readInputFiles(
  paths: string[],
  options: Omit<CaptureOptions, 'onWarning' | 'onProgress'>,
  bar = new ProgressBar(),
): Promise<number> {
  const senders = new Set<string | null>();
  const { onPackets } = options;
  let messages = 0;
  try {
    await readCaptures(paths, {
      ...options,
      onMessage(message) {
        if (senders.add(message.sender).size > MAX_SENDERS) {
          const text = `The files hold export from more than ${counted(MAX_SENDERS, 'address', 'addresses')}.`;
          throw new PathDelayError('invalid_file', `${text} Filter the capture by source first.`);
        }
        messages++;
        options.onMessage(message);
      },
      onPackets:
        onPackets &&
        ((message) => {
          messages++;
          onPackets(message);
        }),
      onProgress: (bytesRead, totalBytes, path) => bar.update(bytesRead, totalBytes, path),
      onWarning(text) {
        bar.clear();
        warn(text);
      },
    });
  } finally {
    bar.clear();
  }
  return messages;
}

export function noExportText(paths: string[], readsPackets: boolean): string {
  const subject = paths.length === 1 ? `${fileLabel(paths[0])} holds` : `The ${paths.length} files hold`;
  return (
    `${subject} no IPFIX or NetFlow message. Capture whole packets on their way from an exporter to its collector; ` +
    `export over TLS cannot be read.${readsPackets ? ' No packet has IOAM or Alternate Marking either.' : ''}`
  );
}

function warningsAbout({ sender, stats }: DecodedSender): string[] {
  const from = sender === null ? '' : ` from ${sender}`;
  const texts = Object.entries(stats.unsupportedByVersion).map(
    ([version, count]) =>
      `Skipped ${counted(count, 'message')} of ${version}${from}: only IPFIX and NetFlow v9 are read.`,
  );
  if (stats.malformedMessages > 0) {
    texts.push(`Dropped ${counted(stats.malformedMessages, 'malformed message')}${from}. Last: ${stats.lastMalformed}`);
  }
  if (stats.setsNeverDecodable > 0) {
    texts.push(
      `Could not decode ${counted(stats.setsNeverDecodable, 'data set')}${from} for want of a template. ` +
        'Capture for longer than the exporter takes to repeat its templates.',
    );
  }
  if (stats.templatesRefused > 0) texts.push(`Refused ${counted(stats.templatesRefused, 'template')}${from}.`);
  return texts;
}

export interface DecodeOptions {
  afterChunk?(): Promise<void>;
  /** Called once, at the first captured packet with IOAM or Alternate Marking. The sink gets packet sections. */
  packetSink?: () => RecordSink;
}

/**
 * Decodes files into one sink for each sender, and warns of anything that could not be decoded. If `sinkFor` is
 * undefined, export is skipped.
 */
export async function decodeFiles(
  paths: string[],
  sinkFor: ((sender: string | null) => RecordSink) | undefined,
  options: DecodeOptions = {},
): Promise<DecodedSender[]> {
  const budget = new DecoderBudget({ fromFile: true });
  const decoders = new Map<string | null, ExporterDecoder>();
  const { packetSink } = options;
  let packets: ExporterDecoder | undefined;

  const messages = await readInputFiles(paths, {
    ...options,
    onMessage({ bytes, sender, session, transport, timeMs }) {
      if (!sinkFor) return;
      let decoder = decoders.get(sender);
      if (!decoder) decoders.set(sender, (decoder = new ExporterDecoder(sinkFor(sender), budget)));
      decoder.decode(bytes, session, timeMs, transport);
    },
    onPackets:
      packetSink &&
      (({ bytes, session, transport, timeMs }) =>
        (packets ??= new ExporterDecoder(packetSink(), budget)).decode(bytes, session, timeMs, transport)),
    onSessionEnd: (sender, session) => decoders.get(sender)?.closeSession(session),
  });
  if (messages === 0) warn(noExportText(paths, packetSink !== undefined));

  const senders: DecodedSender[] = [];
  for (const [sender, decoder] of decoders) {
    decoder.finish();
    senders.push({ sender, stats: decoder.stats });
    await options.afterChunk?.();
  }
  const warnings = senders.flatMap(warningsAbout);
  for (const text of warnings.slice(0, MAX_SENDER_WARNINGS)) warn(text);
  if (warnings.length > MAX_SENDER_WARNINGS) warn(`And ${warnings.length - MAX_SENDER_WARNINGS} more like these.`);
  return senders;
}
