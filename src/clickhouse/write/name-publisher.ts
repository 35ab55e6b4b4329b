import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Names } from '../../metadata/names';
import type { Connection } from '../connection';

const NAMES_PER_INSERT = 10_000;
const NAMES_PER_TURN = 1000;

/** Writes new and changed names to ClickHouse. They need no spool, because unsent names are found again next time. */
export class NamePublisher {
  private readonly sent = new Map<string, string>();
  private sentRevision = -1;

  constructor(private readonly names: Names) {}

  async publish(connection: Connection, signal?: AbortSignal): Promise<void> {
    const { revision } = this.names;
    if (revision === this.sentRevision) return;
    const changed = [];
    let seen = 0;
    for (const entry of this.names.entries()) {
      if (this.sent.get(`${entry.kind} ${entry.subject}`) !== entry.name) changed.push(entry);
      if (++seen % NAMES_PER_TURN === 0) await nextTurn();
    }
    while (changed.length > 0) {
      const entries = changed.splice(0, NAMES_PER_INSERT);
      await connection.insertJson('names', entries, signal);
      for (const { kind, subject, name } of entries) this.sent.set(`${kind} ${subject}`, name);
    }
    this.sentRevision = revision;
  }
}
