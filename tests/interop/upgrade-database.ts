// The database that release 0.1.0 wrote, made anew in the real engine for each test.
import { ClickHouseReader } from '../../src/clickhouse/read/reader';
import { parseSettings, type SettingsInput } from '../../src/model/settings';
import { NOW, type Site } from '../compatibility/stored-release';
import { startEngine, type Engine } from './clickhouse-engine/engine';

export const BUCKET_TABLES = ['flows', 'paths'].flatMap((detail) =>
  ['10s', '1m', '15m'].map((step) => `${detail}_${step}`),
);

/** The packets in all of the release's records, by its own answer. */
export const packetsIn = ({ answers }): number =>
  answers.findLast(({ input }) => input.groupBy?.length === 0).answer.rows[0].packets;

/** An engine for the calling file, and databases that are dropped after each test. */
export function useDatabases() {
  let engine: Engine;
  let count = 0;
  const closing: (() => unknown)[] = [];
  beforeAll(async () => (engine = await startEngine()));
  afterEach(async () => {
    for (const close of closing.splice(0).reverse()) await close();
  });
  afterAll(() => engine.stop());

  return async function databaseOf(site: Site) {
    const database = `release_${++count}`;
    const clickhouse = { url: engine.url, database };
    closing.push(() => engine.sql(`DROP DATABASE IF EXISTS ${database} SYNC`));

    /** Sends a request of the release's collector, byte for byte but for the database's name. */
    async function replay({ sql, settings, body }) {
      const query = sql.replaceAll('`pathdelay`', `\`${database}\``);
      const url = `${engine.url}/?${new URLSearchParams({ ...settings, query })}`;
      const response = await fetch(url, { method: 'POST', body: body && Buffer.from(body, 'base64') });
      const text = await response.text();
      if (!response.ok) throw new Error(text);
    }
    for (const write of site.writes) await replay(write);

    return {
      clickhouse,
      replay,
      sql: engine.sql,
      /** May only read, and has no names and no extra dimensions of its own unless `settings` has. */
      reader(settings: SettingsInput = {}) {
        const parsed = parseSettings({ ...settings, clickhouse: { ...clickhouse, user: 'reader' } });
        const reader = new ClickHouseReader(parsed, { clickhousePassword: 'secret' }, () => NOW);
        closing.push(() => reader.close());
        return reader;
      },
      /** A query reads only one of the tables, so each is counted by itself. */
      async expectPackets(packets: number) {
        for (const table of BUCKET_TABLES) {
          const [[stored]] = await engine.sql(`SELECT sum(packets) FROM ${database}.${table} WHERE hopTo = ''`);
          expect({ table, packets: stored }).toEqual({ table, packets });
        }
      },
    };
  };
}
