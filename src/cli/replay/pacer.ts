import { setTimeout as sleep } from 'node:timers/promises';
import { HOUR_MS, SECOND_MS } from '../../model/units';

/** A socket buffer is filled by octets as well as by datagrams, so a long message counts as several. */
export const PACED_MESSAGE_SIZE = 1500;
/** Timers fire late, and the pacer catches up by at most this much. A longer burst could overflow a socket buffer. */
const MAX_CATCH_UP_MS = 10;

export interface Pace {
  /** Messages a second, at most. */
  rate: number;
  /** Keep the gaps between the captured times, divided by this. */
  speed?: number;
}

/** Says when each message is due. */
export class Pacer {
  private nextFreeMs = -Infinity;
  private latestCapturedMs = NaN;
  private latestDueMs = NaN;

  constructor(private readonly pace: Pace) {}

  /** Schedules the next message, and returns how long after `nowMs` it may be sent. */
  schedule(size: number, capturedMs: number, nowMs: number): number {
    const dueMs = Math.max(this.nextFreeMs, nowMs - MAX_CATCH_UP_MS, this.capturedDueMs(capturedMs, nowMs));
    this.nextFreeMs = dueMs + (Math.max(1, size / PACED_MESSAGE_SIZE) * SECOND_MS) / this.pace.rate;
    return Math.max(0, dueMs - nowMs);
  }

  async wait(size: number, capturedMs: number, signal: AbortSignal): Promise<void> {
    // A timer cannot be set for more than 24 days.
    for (let ms = this.schedule(size, capturedMs, performance.now()); ms > 0 && !signal.aborted; ms -= HOUR_MS) {
      await sleep(Math.min(ms, HOUR_MS), undefined, { signal }).catch(() => {});
    }
  }

  private capturedDueMs(capturedMs: number, nowMs: number): number {
    const { speed } = this.pace;
    if (speed === undefined || Number.isNaN(capturedMs) || capturedMs < this.latestCapturedMs) return -Infinity;
    const gapMs = capturedMs - this.latestCapturedMs;
    this.latestDueMs = Number.isNaN(gapMs) ? nowMs : this.latestDueMs + gapMs / speed;
    this.latestCapturedMs = capturedMs;
    return this.latestDueMs;
  }
}
