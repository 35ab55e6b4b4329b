import { setImmediate as nextTurn } from 'node:timers/promises';
import { PathDelayError } from '../model/errors';
import type { Store } from './store';
import { finish, type Work } from './work';

/** A default socket buffer fills in about 6 ms at 300,000 records a second. */
const SLICE_MS = 1;
/** One turn of the event loop reads at most 32 datagrams, so a backlog needs several. */
const MAX_TURNS_PER_PAUSE = 16;
/** After this many fresh starts, the work is done without a pause, so that a flood cannot starve it. */
const MAX_PACED_ATTEMPTS = 2;
export const MAX_WAITING_QUERIES = 1000;

const STALE = Symbol('stale');

/** Runs queries and upkeep one after another, in short slices between which records are taken in. */
export class WorkQueue {
  private last: Promise<unknown> = Promise.resolve();
  private waiting = 0;
  private readonly holds = new Set<Promise<unknown>>();

  constructor(private readonly store: Store) {}

  async run<T>(start: () => Work<T>, signal?: AbortSignal): Promise<T> {
    if (this.waiting >= MAX_WAITING_QUERIES) {
      throw new PathDelayError('busy', `${MAX_WAITING_QUERIES} queries are already waiting. Ask less often.`);
    }
    this.waiting++;
    const result = this.last.then(() => this.complete(start, signal)).finally(() => this.waiting--);
    this.last = result.catch(() => undefined);
    return result;
  }

  /** Keeps all work, begun or not, at its next pause until `task` is over. */
  async holdDuring<T>(task: Promise<T>): Promise<T> {
    this.holds.add(task);
    try {
      return await task;
    } finally {
      this.holds.delete(task);
    }
  }

  async whenReleased(): Promise<void> {
    while (this.holds.size > 0) await Promise.allSettled(this.holds);
  }

  /** Waits while records keep coming, though not for long. */
  async drainSockets(): Promise<void> {
    for (let turn = 0, added = -1; added !== this.store.added && turn < MAX_TURNS_PER_PAUSE; turn++) {
      added = this.store.added;
      await nextTurn();
    }
  }

  private async complete<T>(start: () => Work<T>, signal: AbortSignal | undefined): Promise<T> {
    for (let attempt = 0; attempt < MAX_PACED_ATTEMPTS; attempt++) {
      const result = await this.pace(start, signal);
      if (result !== STALE) return result;
    }
    return finish(start());
  }

  private async pace<T>(start: () => Work<T>, signal: AbortSignal | undefined): Promise<T | typeof STALE> {
    // Without this pause, a run of short queries would keep the event loop to itself.
    await this.pause(signal);
    const { generation } = this.store;
    const work = start();
    for (;;) {
      const deadline = performance.now() + SLICE_MS;
      do {
        const step = work.next();
        if (step.done) return step.value;
      } while (performance.now() < deadline);
      await this.pause(signal);
      if (this.store.generation !== generation) return STALE;
    }
  }

  private async pause(signal: AbortSignal | undefined): Promise<void> {
    await this.drainSockets();
    await this.whenReleased();
    if (signal?.aborted) throw new PathDelayError('cancelled', 'The query was cancelled.');
  }
}
