import type { Socket } from 'node:dgram';
import { setImmediate as nextTurn } from 'node:timers/promises';

const MIN_PAUSE_MS = 4;
const MAX_PAUSE_MS = 20;
const GIGABIT_BYTES_PER_MS = 125_000;

export interface ReadHandle {
  recvStart(): unknown;
  recvStop(): unknown;
}

/** Node's internal handle of a socket, which can pause reading although `node:dgram` cannot. Bun has none. */
export function readHandleOf(socket: Socket): ReadHandle | undefined {
  // Only on Linux is it known that a turn of the event loop without a datagram means that the socket is empty.
  if (process.platform !== 'linux') return undefined;
  const states = Object.getOwnPropertySymbols(socket).map((key) => Reflect.get(socket, key) as unknown);
  const handles = states.map((state) => (state as { handle?: Partial<ReadHandle> } | undefined)?.handle);
  return handles.find((handle): handle is ReadHandle => Boolean(handle?.recvStart && handle.recvStop));
}

/** The time in which a gigabit burst fills half the socket's buffer, or 0 if such a pause is too short to help. */
export function pauseMsFor(receiveBufferBytes = 0): number {
  const pauseMs = Math.min(MAX_PAUSE_MS, Math.floor(receiveBufferBytes / 2 / GIGABIT_BYTES_PER_MS));
  return pauseMs < MIN_PAUSE_MS ? 0 : pauseMs;
}

/**
 * Waking the process costs more than decoding a datagram. So when a busy socket has been emptied, reading pauses for a
 * few milliseconds, and the datagrams that arrive meanwhile are then read in one go.
 */
export class ReadPacer {
  private hasRead = false;
  private isWatching = false;
  private emptyAtMs = -Infinity;
  private pauseTimer: NodeJS.Timeout | undefined;
  private hasEnded = false;

  constructor(
    private readonly readHandle: ReadHandle,
    private readonly pauseMs: number,
  ) {}

  noteDatagram(): void {
    this.hasRead = true;
    if (this.isWatching) return;
    this.isWatching = true;
    setImmediate(this.onTurn);
  }

  /** Stops pausing, and resolves once the socket has been emptied or `limitMs` has passed. */
  async end(limitMs: number): Promise<void> {
    const deadline = performance.now() + limitMs;
    this.hasEnded = true;
    if (this.pauseTimer) this.resume();
    // Wait at least two turns, because the current one may already be past the phase in which sockets are read.
    for (let turn = 0; turn < 2 || (this.isWatching && performance.now() < deadline); turn++) await nextTurn();
  }

  private readonly onTurn = (): void => {
    if (this.hasRead) {
      this.hasRead = false;
      setImmediate(this.onTurn);
      return;
    }
    const nowMs = performance.now();
    const isBusy = nowMs - this.emptyAtMs < 2 * this.pauseMs;
    this.emptyAtMs = nowMs;
    this.isWatching = false;
    if (!isBusy || this.hasEnded) return;
    this.readHandle.recvStop();
    this.pauseTimer = setTimeout(this.resume, this.pauseMs);
  };

  private readonly resume = (): void => {
    clearTimeout(this.pauseTimer);
    this.pauseTimer = undefined;
    this.readHandle.recvStart();
  };
}
