/*
 * Every file is a run of frames, each of which can be checked and used without the others. Numbers are little-endian.
 *
 *     "PDLY" 4 | checksum 12 | format version 4 | payload length 4 | payload
 *
 * The checksum is the start of the SHA-256 of the file's name and all that follows the checksum. With the name in it,
 * a frame that a crash has left in the wrong file does not count. No later format may change this envelope.
 */
import { createHash } from 'node:crypto';
import type { FileHandle } from 'node:fs/promises';
import { MIB } from '../../model/units';

/**
 * Format 2 is format 1 with more parts in its flow keys, so one reader reads both. Raise it with every new part, so
 * that an earlier release refuses keys that it cannot parse.
 */
export const FORMAT_VERSION = 2;

const MAGIC = Buffer.from('PDLY');
const CHECKSUM_AT = 4;
const VERSION_AT = 16;
const LENGTH_AT = 20;
const HEADER_BYTES = 24;
/** A block of the longest keys takes half of this. */
const MAX_PAYLOAD_BYTES = 32 * MIB;
/** Takes about a millisecond to process, which is as long as the sockets should wait. */
const BATCH_BYTES = MIB / 2;

export class NewerFormatError extends Error {
  constructor(version: number) {
    super(`it has format ${version}, and this release reads format ${FORMAT_VERSION}`);
  }
}

function checksumOf(fileName: string, frame: Buffer): Buffer {
  const digest = createHash('sha256').update(fileName).update(frame.subarray(VERSION_AT)).digest();
  return digest.subarray(0, VERSION_AT - CHECKSUM_AT);
}

/** Gathers frames for one write. A payload starts on a multiple of eight bytes if those before it have such lengths. */
export class FrameBatch {
  private buffer = Buffer.alloc(0);
  private length = 0;

  get isFull(): boolean {
    return this.length >= BATCH_BYTES;
  }

  add(fileName: string, payloadBytes: number, fill: (payload: Buffer) => void): void {
    const end = this.length + HEADER_BYTES + payloadBytes;
    if (end > this.buffer.length) {
      const grown = Buffer.from(new ArrayBuffer(end + Math.min(end, BATCH_BYTES)));
      this.buffer.copy(grown, 0, 0, this.length);
      this.buffer = grown;
    }
    const frame = this.buffer.subarray(this.length, end);
    MAGIC.copy(frame);
    frame.writeUInt32LE(FORMAT_VERSION, VERSION_AT);
    frame.writeUInt32LE(payloadBytes, LENGTH_AT);
    fill(frame.subarray(HEADER_BYTES));
    checksumOf(fileName, frame).copy(frame, CHECKSUM_AT);
    this.length = end;
  }

  /** Empties the batch. The bytes are valid until the next `add`. */
  take(): Buffer {
    const bytes = this.buffer.subarray(0, this.length);
    this.length = 0;
    return bytes;
  }
}

export interface Frame {
  /** Where the payload is in the file. */
  offset: number;
  /** Valid until the next read. */
  payload: Buffer;
}

/** Reads one file after another, through a window of bounded size. */
export class FrameReader {
  /** Whether the file had bytes that belong to no intact frame. */
  isDamaged = false;
  private buffer = Buffer.alloc(0);
  private window = this.buffer;
  private windowAt = 0;

  /** Yields the intact frames. After damage it searches for the next one. */
  async *frames(handle: FileHandle, fileName: string): AsyncGenerator<Frame> {
    const { size } = await handle.stat();
    this.window = this.buffer.subarray(0, 0);
    this.isDamaged = false;
    for (let at = 0; at < size;) {
      const frame = await this.frameAt(handle, fileName, at, size);
      if (frame) {
        const version = frame.readUInt32LE(VERSION_AT);
        if (version > FORMAT_VERSION) throw new NewerFormatError(version);
        yield { offset: at + HEADER_BYTES, payload: frame.subarray(HEADER_BYTES) };
        at += frame.length;
      } else {
        this.isDamaged = true;
        at = await this.findMagic(handle, at + 1, size);
      }
    }
  }

  /** Reads from the file last passed to `frames`. Returns fewer bytes at its end, or if the disk cannot read them. */
  async bytesAt(handle: FileHandle, offset: number, length: number): Promise<Buffer> {
    if (offset < this.windowAt || offset + length > this.windowAt + this.window.length) {
      const wanted = Math.max(length, BATCH_BYTES);
      if (wanted > this.buffer.length) this.buffer = Buffer.from(new ArrayBuffer(wanted));
      const { bytesRead } = await handle.read(this.buffer, 0, wanted, offset).catch(() => ({ bytesRead: 0 }));
      this.window = this.buffer.subarray(0, bytesRead);
      this.windowAt = offset;
    }
    return this.window.subarray(offset - this.windowAt, offset - this.windowAt + length);
  }

  private async frameAt(handle: FileHandle, fileName: string, at: number, size: number): Promise<Buffer | undefined> {
    const header = await this.bytesAt(handle, at, HEADER_BYTES);
    if (header.length < HEADER_BYTES || !MAGIC.equals(header.subarray(0, MAGIC.length))) return undefined;
    const payloadBytes = header.readUInt32LE(LENGTH_AT);
    if (payloadBytes > Math.min(MAX_PAYLOAD_BYTES, size - at - HEADER_BYTES)) return undefined;
    const frame = await this.bytesAt(handle, at, HEADER_BYTES + payloadBytes);
    return checksumOf(fileName, frame).equals(frame.subarray(CHECKSUM_AT, VERSION_AT)) ? frame : undefined;
  }

  private async findMagic(handle: FileHandle, from: number, size: number): Promise<number> {
    // The reads overlap, so that a magic number on the boundary between two of them is still found.
    for (let at = from; at < size; at += BATCH_BYTES - MAGIC.length) {
      const found = (await this.bytesAt(handle, at, Math.min(BATCH_BYTES, size - at))).indexOf(MAGIC);
      if (found >= 0) return at + found;
    }
    return size;
  }
}
