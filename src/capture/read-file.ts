import { checkReadable } from './byte-source';
import type { CapturedMessage, MessageListener } from './captured-message';
import { ExportFinder } from './export-finder';
import { readFrames, type FileContents, type ReadOptions } from './read-frames';

export type { CapturedMessage };
export type CaptureOptions = MessageListener & ReadOptions;

/**
 * Reads the export messages in IPFIX files, pcap and pcapng captures, plain or gzipped; `-` is standard input.
 * Captures continue each other, as the files of a rotated capture do. Each IPFIX file is a session of its own.
 * Throws `invalid_file` for a file that is of no use; what is only partly readable gives a warning.
 */
export async function readCaptures(paths: readonly string[], options: CaptureOptions): Promise<void> {
  // A mistyped last path should not come to light only after an hour of reading.
  for (const path of paths) await checkReadable(path);

  const finder = new ExportFinder(options);
  for (const [index, path] of paths.entries()) {
    const session = `file ${index + 1}`;
    const contents: FileContents = {
      onFrame: (frame) => finder.add(frame),
      onFileMessage: (bytes) => options.onMessage({ bytes, sender: null, session, transport: 'file', timeMs: NaN }),
    };
    await readFrames(path, contents, options);
  }
  finder.finish();
  await options.afterChunk?.();
  for (const text of finder.losses.warnings()) options.onWarning(text);
}

export function readCapture(path: string, options: CaptureOptions): Promise<void> {
  return readCaptures([path], options);
}
