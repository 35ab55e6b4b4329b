// The lower layer: from a file to its frames, whatever they carry. An IPFIX file has no frames, only messages.
import { PathDelayError } from '../model/errors';
import { counted } from '../model/wording';
import { openFile, sourceOfChunks, type ByteSource } from './byte-source';
import { fileLabel } from './file-label';
import type { FileReport, FormatParser } from './format-parser';
import type { FrameListener } from './frame';
import { gunzip } from './gunzip';
import { holdsIpfix, IpfixFileParser, startsLikeIpfix } from './ipfix-file';
import { describeSignature, describeUnknown } from './other-formats';
import { isPcap, PcapParser } from './pcap';
import { isPcapng, PcapngParser } from './pcapng';
import { ReadWindow } from './read-window';

export interface ReadOptions {
  onWarning(text: string): void;
  /** Counts the octets of the file as it is stored. `totalBytes` is 0 for a pipe. */
  onProgress?(bytesRead: number, totalBytes: number, path: string): void;
  /** Awaited after each chunk of the file, so that a slow consumer holds the reading back. */
  afterChunk?(): Promise<void>;
}

export interface FileContents {
  onFrame: FrameListener;
  onFileMessage: (bytes: Uint8Array) => void;
}

const MAGIC_SIZE = 4;
/** Enough for the tail of one IPFIX message, a whole one, and the start of a third. */
const SEARCHED_HEAD_SIZE = 3 * 65_536;
/** A download sometimes gzips a file again. */
const MAX_GZIP_LAYERS = 2;

function isGzip(head: Buffer): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

async function chooseParser(window: ReadWindow, contents: FileContents, report: FileReport): Promise<FormatParser> {
  if (isPcap(window.bytes)) return new PcapParser(contents.onFrame, report);
  if (isPcapng(window.bytes)) return new PcapngParser(contents.onFrame);
  if (!startsLikeIpfix(window.bytes)) {
    await window.fill(SEARCHED_HEAD_SIZE);
    const known = describeSignature(window.bytes);
    if (known) report.refuse(known);
    if (!holdsIpfix(window.bytes, window.ended)) report.refuse(describeUnknown(window.bytes));
  }
  return new IpfixFileParser(contents.onFileMessage);
}

function gzipFaultText(cutOff: boolean): string {
  return cutOff
    ? 'is cut off: its gzip data ends early. Copy it again for the rest.'
    : 'has damaged gzip data, so what was read of it may be wrong or incomplete. Copy it again.';
}

/** Reads one file to its end, or up to damage that hides the rest. Throws `invalid_file` if none of it can be read. */
export async function readFrames(path: string, contents: FileContents, options: ReadOptions): Promise<void> {
  const report: FileReport = {
    warn: (text) => options.onWarning(`${fileLabel(path)} ${text}`),
    refuse(text) {
      throw new PathDelayError('invalid_file', `${fileLabel(path)} ${text}`);
    },
  };
  const file = await openFile(path);
  const sources: ByteSource[] = [file];
  let gzipFault: string | undefined;
  try {
    let window = new ReadWindow(file);
    await window.fill(MAGIC_SIZE);
    for (let layers = 0; layers < MAX_GZIP_LAYERS && isGzip(window.bytes); layers++) {
      sources.unshift(sourceOfChunks(gunzip(window, (cutOff) => (gzipFault ??= gzipFaultText(cutOff)))));
      window = new ReadWindow(sources[0]);
      await window.fill(MAGIC_SIZE);
    }
    if (gzipFault && window.bytes.length < MAGIC_SIZE) report.refuse(gzipFault);

    const parser = await chooseParser(window, contents, report);
    for (;;) {
      window.consume(parser.parse(window.bytes, window.ended));
      options.onProgress?.(file.bytesRead, file.totalBytes, path);
      await options.afterChunk?.();
      if (window.ended || parser.damage) break;
      await window.fill();
    }

    parser.finish?.(report);
    if (gzipFault) {
      report.warn(gzipFault);
    } else if (parser.damage) {
      const text = `is damaged at byte ${window.position}, by ${parser.damage}`;
      if (window.position === 0) report.refuse(`${text}. Copy it again, as binary.`);
      report.warn(`${text}. Only what comes before was read.`);
    } else if (window.bytes.length > 0) {
      report.warn(`is cut off: it ends in ${counted(window.bytes.length, 'byte')} of an unfinished packet or message.`);
    }
  } finally {
    for (const source of sources) await source.close();
  }
}
