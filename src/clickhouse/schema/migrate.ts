import { isDeepStrictEqual } from 'node:util';
import { DEFAULT_RETENTION, type ClickHouseSettings, type Retention } from '../../model/clickhouse-settings';
import type { OutdatedSchema } from '../../model/clickhouse-status';
import { messageOf, PathDelayError } from '../../model/errors';
import type { Connection } from '../connection';
import { isMissingTable, isRefusal } from '../failures';
import { SCHEMA_VERSION } from './columns';
import { createStatements, retentionStatements, upgradeStatements } from './schema';

export interface StoredSchema {
  /** 0 if the database has no schema yet. */
  version: number;
  retention: Retention;
}

export function wantedRetention({ retention }: ClickHouseSettings, stored = DEFAULT_RETENTION): Retention {
  return { ...stored, ...Object.fromEntries(Object.entries(retention).filter(([, ms]) => ms !== undefined)) };
}

/** Refuses a newer schema, whose tables may mean something else. */
export async function readSchema(connection: Connection, signal?: AbortSignal): Promise<StoredSchema> {
  const sql = `SELECT version, retention FROM ${connection.table('schema_versions')} ORDER BY version DESC, writtenAt DESC LIMIT 1`;
  const [row] = await connection.rows({ sql, signal }).catch((error: unknown) => {
    if (isMissingTable(error)) return [];
    throw error;
  });
  if (!row) return { version: 0, retention: DEFAULT_RETENTION };
  const version = Number(row[0]);
  if (version > SCHEMA_VERSION) {
    const cause = `${connection.title} has schema version ${version}, and this release knows ${SCHEMA_VERSION}.`;
    throw new PathDelayError('wrong_schema', `${cause} Upgrade Path Delay here.`);
  }
  return { version, retention: JSON.parse(row[1] as string) as Retention };
}

export function requireTables({ version }: StoredSchema, { title, settings }: Connection): void {
  if (version > 0) return;
  throw new PathDelayError(
    'wrong_schema',
    `${title} has no tables of Path Delay in the database "${settings.database}". Check clickhouse.database. To make ` +
      'them, start a collector with clickhouse.createSchema on, or apply what "pathdelay clickhouse-schema" prints.',
  );
}

/**
 * Creates or upgrades the tables. With `createSchema` off, it only checks them. Tables that cannot be upgraded are
 * still written to, so that installing a release never interrupts the data. If they are outdated, returns the reason.
 */
export async function ensureSchema(connection: Connection, signal?: AbortSignal): Promise<OutdatedSchema | undefined> {
  const { settings } = connection;
  const stored = await readSchema(connection, signal);
  if (!settings.createSchema) {
    requireTables(stored, connection);
    return stored.version < SCHEMA_VERSION
      ? { version: stored.version, cause: 'clickhouse.createSchema is off.' }
      : undefined;
  }

  const run = async (statements: string[]): Promise<void> => {
    for (const sql of statements) await connection.command({ sql, signal });
  };
  const retention = wantedRetention(settings, stored.retention);
  if (stored.version === 0) await run(createStatements(settings, retention));
  else if (!isDeepStrictEqual(retention, stored.retention))
    await run(retentionStatements(settings, retention, stored.version));
  if (stored.version === SCHEMA_VERSION) return undefined;
  try {
    await run(upgradeStatements(settings));
    return undefined;
  } catch (error) {
    if (!isRefusal(error)) throw error;
    return { version: Math.max(1, stored.version), cause: messageOf(error) };
  }
}
