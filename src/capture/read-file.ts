import { checkReadable } from './byte-source';
import type { CapturedMessage, MessageListener } from './captured-message';
import { ExportFinder } from './export-finder';
import { PacketExporter } from './packet-exporter';
import { readFrames, type FileContents, type ReadOptions } from './read-frames';

export type { CapturedMessage };
export interface CaptureOptions extends MessageListener, ReadOptions {
  /** Takes the captured packets that have IOAM or Alternate Marking, as IPFIX messages of packet sections. */
  onPackets?: (message: CapturedMessage) => void;
}

/**
 * Reads the export messages in IPFIX files, pcap and pcapng captures, plain or gzipped; `-` is standard input. Captures
 * are read as one stream, like the files of a rotated capture. Each IPFIX file is a session of its own. Throws
 * `invalid_file` for a file that cannot be read at all, and warns of one that can be read only in part.
 */
export async function readCaptures(paths: readonly string[], options: CaptureOptions): Promise<void> {
  // A mistyped last path should not come to light only after an hour of reading.
  for (const path of paths) await checkReadable(path);

  const packets = options.onPackets && new PacketExporter(options.onPackets);
  const onMessage = (message: CapturedMessage): void => {
    // Packets are delivered in batches. Flush them first, so that the order of the capture is kept.
    packets?.flush();
    options.onMessage(message);
  };
  const finder = new ExportFinder({ ...options, onMessage }, packets);
  const afterChunk = async (): Promise<void> => {
    packets?.flush();
    await options.afterChunk?.();
  };
  for (const [index, path] of paths.entries()) {
    if (packets) packets.point = index + 1;
    const session = `file ${index + 1}`;
    const contents: FileContents = {
      onFrame: (frame) => finder.add(frame),
      onFileMessage: (bytes) => options.onMessage({ bytes, sender: null, session, transport: 'file', timeMs: NaN }),
    };
    await readFrames(path, contents, { ...options, afterChunk });
  }
  finder.finish();
  await options.afterChunk?.();
  for (const text of finder.losses.warnings()) options.onWarning(text);
}

export function readCapture(path: string, options: CaptureOptions): Promise<void> {
  return readCaptures([path], options);
}
