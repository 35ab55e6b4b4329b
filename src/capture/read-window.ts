import type { ByteSource } from './byte-source';

const CHUNK_SIZE = 256 * 1024;

/** The unread part of a source, in one buffer that is reused. It grows only for a record longer than a chunk. */
export class ReadWindow {
  ended = false;
  /** How many octets of the source lie before `bytes`. */
  position = 0;
  private buffer = Buffer.allocUnsafe(2 * CHUNK_SIZE);
  private start = 0;
  private end = 0;

  constructor(private readonly source: ByteSource) {}

  /** Valid until the next `fill`. */
  get bytes(): Buffer {
    return this.buffer.subarray(this.start, this.end);
  }

  consume(count: number): void {
    this.start += count;
    this.position += count;
  }

  /** Reads once more, and then until `atLeast` octets are unread or the source ends. */
  async fill(atLeast = 0): Promise<void> {
    while (!this.ended) {
      this.makeRoom();
      const count = await this.source.read(this.buffer, this.end, CHUNK_SIZE);
      this.end += count;
      this.ended = count === 0;
      if (this.end - this.start >= atLeast) return;
    }
  }

  private makeRoom(): void {
    if (this.end + CHUNK_SIZE <= this.buffer.length) return;
    const unread = this.bytes;
    if (unread.length + CHUNK_SIZE > this.buffer.length) this.buffer = Buffer.allocUnsafe(2 * this.buffer.length);
    this.end = unread.copy(this.buffer);
    this.start = 0;
  }
}
