import { MIB } from '../model/units';

export type DatagramHandler = (bytes: Uint8Array, sender: string, port: number) => void;

/**
 * Node reads at most 32 datagrams in one turn of the event loop, fewer than this, so under Node none is ever queued.
 */
const CHECK_EVERY = 64;
const SLICE_MS = 2;
export const MAX_BACKLOG_BYTES = 16 * MIB;
const OVERHEAD_BYTES = 256;

/**
 * Bun reads a socket until it is empty, so an exporter that sends faster than we decode would keep queries, saving and
 * shutdown from ever running. Once one turn of the event loop has brought too many datagrams, further ones are queued
 * here instead of decoded. That empties the socket, and the queue is decoded in time slices between other work.
 */
export class DatagramBacklog {
  /** Datagrams that found the queue full. */
  dropped = 0;
  private waiting: Parameters<DatagramHandler>[] = [];
  private next = 0;
  private bytes = 0;
  private untilCheck = CHECK_EVERY;
  private isTurnAwaited = false;

  constructor(private readonly handle: DatagramHandler) {}

  receive(bytes: Uint8Array, sender: string, port: number): void {
    if (this.bytes === 0 && (--this.untilCheck > 0 || this.hasLoopTurned())) this.handle(bytes, sender, port);
    else if (this.bytes + bytes.length > MAX_BACKLOG_BYTES) this.dropped++;
    else {
      this.bytes += bytes.length + OVERHEAD_BYTES;
      this.waiting.push([bytes, sender, port]);
    }
  }

  /** Decodes queued datagrams for at most `limitMs`. */
  drain(limitMs: number): void {
    const deadline = performance.now() + limitMs;
    while (this.next < this.waiting.length && performance.now() < deadline) {
      const datagram = this.waiting[this.next++];
      this.bytes -= datagram[0].length + OVERHEAD_BYTES;
      this.handle(...datagram);
    }
    if (this.next * 8 < this.waiting.length) return;
    this.waiting = this.waiting.slice(this.next);
    this.next = 0;
  }

  private hasLoopTurned(): boolean {
    this.untilCheck = CHECK_EVERY;
    if (this.isTurnAwaited) return false;
    this.isTurnAwaited = true;
    setImmediate(this.onTurn);
    return true;
  }

  private readonly onTurn = (): void => {
    if (this.bytes > 0) this.drain(SLICE_MS);
    this.isTurnAwaited = this.bytes > 0;
    if (this.isTurnAwaited) setImmediate(this.onTurn);
  };
}
