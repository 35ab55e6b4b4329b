// The database that release 0.1.0 wrote, made anew in the real engine for each test.
import { ClickHouseReader } from '../../src/clickhouse/read/reader';
import { parseSettings, type SettingsInput } from '../../src/model/settings';
import { NOW, type Site } from '../compatibility/stored-release';
import { startEngine, type Engine } from './clickhouse-engine/engine';
import { startGate } from './upgrade-gate';

/** The values of element 61, as the manual says that a column holds them. */
const DIRECTIONS = { '': 'none', '00000000': 'ingress', '00000001': 'egress' };
const BUCKET_TABLES = ['flows', 'paths'].flatMap((detail) => ['10s', '1m', '15m'].map((step) => `${detail}_${step}`));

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

  return async function databaseOf(writes: Site['writes']) {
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
    for (const write of writes) await replay(write);

    return {
      clickhouse,
      replay,
      sql: engine.sql,
      version: async () => (await engine.sql(`SELECT max(version) FROM ${database}.schema_versions`))[0][0],
      /** The definitions of its tables and views. */
      async schema() {
        const sql = `SELECT create_table_query FROM system.tables WHERE database = '${database}' ORDER BY name`;
        return (await engine.sql(sql)).map(([text]) => text.replaceAll(database, 'DATABASE'));
      },
      async gate() {
        const gate = await startGate(engine.url);
        closing.push(gate.close);
        return Object.assign(gate, { clickhouse: { url: gate.url, database } });
      },
      /** Merges at once what the server would merge in time. */
      async merge() {
        for (const table of BUCKET_TABLES) await engine.sql(`OPTIMIZE TABLE ${database}.${table} FINAL`);
      },
      /** May only read, and has no names and no extra dimensions of its own unless `settings` has. */
      reader(settings: SettingsInput = {}) {
        const parsed = parseSettings({ ...settings, clickhouse: { ...clickhouse, user: 'reader' } });
        const reader = new ClickHouseReader(parsed, { clickhousePassword: 'secret' }, () => NOW);
        closing.push(() => reader.close());
        return reader;
      },
      /** A query reads only one of the tables, so each is counted by itself. `expected` is by the column direction. */
      async expectPackets(expected: { none: number; ingress?: number; egress?: number }) {
        const column = (await this.version()) > 1 ? 'hex(direction)' : "''";
        for (const table of BUCKET_TABLES) {
          const sql = `SELECT ${column}, sum(packets) FROM ${database}.${table} WHERE hopTo = '' GROUP BY ALL`;
          const stored = (await engine.sql(sql)).map(([octets, packets]) => [DIRECTIONS[octets] ?? octets, packets]);
          expect({ table, ...Object.fromEntries(stored) }).toEqual({ table, ...expected });
        }
      },
    };
  };
}
