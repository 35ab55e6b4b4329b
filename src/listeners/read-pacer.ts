import type { Socket } from 'node:dgram';
import { setImmediate as nextTurn } from 'node:timers/promises';

const MIN_REST_MS = 4;
const MAX_REST_MS = 20;
const GIGABIT_BYTES_PER_MS = 125_000;

export interface Reading {
  recvStart(): unknown;
  recvStop(): unknown;
}

/** `node:dgram` has no way to pause, but Node's handle beneath it has. Undefined where there is none, as in Bun. */
export function readingOf(socket: Socket): Reading | undefined {
  // Elsewhere, a turn of the event loop that reads nothing is not known to mean an empty socket.
  if (process.platform !== 'linux') return undefined;
  const states = Object.getOwnPropertySymbols(socket).map((key) => Reflect.get(socket, key) as unknown);
  const handles = states.map((state) => (state as { handle?: Partial<Reading> } | undefined)?.handle);
  return handles.find((handle): handle is Reading => Boolean(handle?.recvStart && handle.recvStop));
}

/** As long as a burst at a gigabit takes to fill half the socket's buffer; 0 where that is too short to help. */
export function restMsFor(receiveBufferBytes = 0): number {
  const restMs = Math.min(MAX_REST_MS, Math.floor(receiveBufferBytes / 2 / GIGABIT_BYTES_PER_MS));
  return restMs < MIN_REST_MS ? 0 : restMs;
}

/**
 * Waking the process costs more than decoding a datagram. So once a busy socket is empty it is left alone for a moment,
 * and what has come meanwhile is read in one go.
 */
export class ReadPacer {
  private hasRead = false;
  private isWatching = false;
  private emptyAtMs = -Infinity;
  private rest: NodeJS.Timeout | undefined;
  private hasEnded = false;

  constructor(
    private readonly reading: Reading,
    private readonly restMs: number,
  ) {}

  noteDatagram(): void {
    this.hasRead = true;
    if (this.isWatching) return;
    this.isWatching = true;
    setImmediate(this.onTurn);
  }

  /** Stops resting, and resolves once what waits in the socket has been read, or the time is up. */
  async end(limitMs: number): Promise<void> {
    const deadline = performance.now() + limitMs;
    this.hasEnded = true;
    if (this.rest) this.resume();
    // The first turn may be past its reading already.
    for (let turn = 0; turn < 2 || (this.isWatching && performance.now() < deadline); turn++) await nextTurn();
  }

  private readonly onTurn = (): void => {
    if (this.hasRead) {
      this.hasRead = false;
      setImmediate(this.onTurn);
      return;
    }
    const nowMs = performance.now();
    const isBusy = nowMs - this.emptyAtMs < 2 * this.restMs;
    this.emptyAtMs = nowMs;
    this.isWatching = false;
    if (!isBusy || this.hasEnded) return;
    this.reading.recvStop();
    this.rest = setTimeout(this.resume, this.restMs);
  };

  private readonly resume = (): void => {
    clearTimeout(this.rest);
    this.rest = undefined;
    this.reading.recvStart();
  };
}
