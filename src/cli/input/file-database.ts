import { DelayDatabase } from '../../collector/delay-database';
import type { DelayReader } from '../../ingest/delay-reader';
import { perPacketWarnings } from '../../ingest/per-packet/problems';
import type { Settings } from '../../model/settings';
import { warn } from '../output/streams';
import { bothContentsText, type Content } from './capture-content';
import { decodeFiles } from './input-files';

const MAX_WARNINGS = 20;

/** A database, and the readers that fill it. */
class DatabaseLoader {
  readonly database: DelayDatabase;
  readonly readers = new Map<string | null, DelayReader>();

  constructor(settings: Settings) {
    this.database = new DelayDatabase(settings, { fromFiles: true });
  }

  get hasDelay(): boolean {
    return [...this.readers.values()].some(({ stats }) => stats.delayRecords > 0);
  }

  readonly readerFor = (sender: string | null): DelayReader => {
    const reader = this.database.readerFor(sender);
    this.readers.set(sender, reader);
    return reader;
  };

  warnings(): string[] {
    const texts = [...this.readers].flatMap(([sender, { stats }]) =>
      perPacketWarnings(stats).map((text) => (sender === null ? text : `${sender}: ${text}`)),
    );
    const hasRecords = [...this.readers.values()].some(({ stats }) => stats.records > 0);
    if (texts.length > 0 || this.hasDelay || !hasRecords) return texts.slice(0, MAX_WARNINGS);
    return ['No flow record carries a delay (elements 530 to 533). "pathdelay decode" shows what they hold.'];
  }
}

/**
 * Reads files into a database: their export if it has any delay, otherwise their captured packets. `check` is called
 * with the empty database before anything is read.
 */
export async function readIntoDatabase(
  paths: string[],
  settings: Settings,
  only: Content | undefined,
  check: (empty: DelayDatabase) => Promise<unknown>,
): Promise<DelayDatabase> {
  // Both are read in one pass: which one is used is known only at the end, and standard input cannot be read twice.
  const exported = new DatabaseLoader(settings);
  let packets: DatabaseLoader | undefined;
  await check(exported.database);
  await decodeFiles(paths, only === 'packets' ? undefined : exported.readerFor, {
    packetSink: only === 'export' ? undefined : () => (packets = new DatabaseLoader(settings)).readerFor(null),
    async afterChunk() {
      await exported.database.maintain();
      await packets?.database.maintain();
    },
  });

  // Postcards are joined by `finish`, so only afterwards is it known whether they gave a delay.
  exported.database.finish();
  packets?.database.finish();
  if (exported.hasDelay && packets?.hasDelay) warn(bothContentsText('export'));
  const chosen = exported.hasDelay ? exported : (packets ?? exported);
  for (const text of chosen.warnings()) warn(text);
  return chosen.database;
}
