import { setImmediate as nextTurn } from 'node:timers/promises';
import { PathDelayError } from '../model/errors';
import type { Store } from './store';
import { finish, type Work } from './work';

/** A default socket buffer fills in about 6 ms at 300,000 records a second. */
const SLICE_MS = 1;
/** One turn of the event loop reads at most 32 datagrams, so a backlog needs several. */
const MAX_TURNS_PER_PAUSE = 16;
/** After this many restarts, quick work runs without pausing, so that a flood cannot starve it. */
const MAX_PACED_ATTEMPTS = 2;
export const MAX_WAITING_QUERIES = 1000;

const STALE = Symbol('stale');

/** Tables and series are quick. Hops and changes may take seconds, which an alert rule should not have to wait for. */
export type Lane = 'quick' | 'slow';

/** Runs one query in each lane, or else upkeep, in short slices between which records are taken in. */
export class WorkQueue {
  private readonly lasts: Record<Lane, Promise<unknown>> = { quick: Promise.resolve(), slow: Promise.resolve() };
  private readonly waiting: Record<Lane, number> = { quick: 0, slow: 0 };
  private readonly holds = new Set<Promise<unknown>>();

  constructor(private readonly store: Store) {}

  /** For work that only reads. */
  async query<T>(lane: Lane, start: () => Work<T>, signal?: AbortSignal): Promise<T> {
    if (this.waiting[lane] >= MAX_WAITING_QUERIES) {
      throw new PathDelayError('busy', `${MAX_WAITING_QUERIES} queries are already waiting. Ask less often.`);
    }
    return this.serialise(lane, () => this.complete(start, signal, lane === 'quick'));
  }

  /** For work that moves buckets, and so needs both lanes. Quick queries keep running while it waits for a slow one. */
  exclusive<T>(start: () => Work<T>): Promise<T> {
    return this.serialise('slow', () => this.serialise('quick', () => this.complete(start, undefined, true)));
  }

  /** Suspends all work, running or queued, at its next pause until `task` has ended. */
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

  /** Yields to the event loop while records keep arriving, up to a limited number of turns. */
  async drainSockets(): Promise<void> {
    for (let turn = 0, added = -1; added !== this.store.intake.added && turn < MAX_TURNS_PER_PAUSE; turn++) {
      added = this.store.intake.added;
      await nextTurn();
    }
  }

  private serialise<T>(lane: Lane, task: () => Promise<T>): Promise<T> {
    this.waiting[lane]++;
    const result = this.lasts[lane].then(task).finally(() => this.waiting[lane]--);
    this.lasts[lane] = result.catch(() => undefined);
    return result;
  }

  private async complete<T>(start: () => Work<T>, signal: AbortSignal | undefined, mayBlock: boolean): Promise<T> {
    for (let attempt = 0; attempt < MAX_PACED_ATTEMPTS; attempt++) {
      const result = await this.pace(start, signal);
      if (result !== STALE) return result;
    }
    if (mayBlock) return finish(start());
    throw new PathDelayError(
      'busy',
      'A flood of new flows keeps interrupting the query. Shorten its range, or add a filter.',
    );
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
