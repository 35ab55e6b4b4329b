import { isDeepStrictEqual } from 'node:util';
import { DEFAULT_RETENTION, type ClickHouseSettings, type Retention } from '../../model/clickhouse-settings';
import { PathDelayError } from '../../model/errors';
import type { Connection } from '../connection';
import { isMissingTable } from '../failures';
import { SCHEMA_VERSION, schemaStatements } from './schema';

export interface StoredSchema {
  /** 0 where there is none. */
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

export function requireCurrent({ version }: StoredSchema, { title, settings }: Connection): void {
  if (version === SCHEMA_VERSION) return;
  const found = version === 0 ? 'no tables of Path Delay' : `schema version ${version}, not ${SCHEMA_VERSION},`;
  throw new PathDelayError(
    'wrong_schema',
    `${title} has ${found} in the database "${settings.database}". Check clickhouse.database. To make them, start ` +
      'a collector with clickhouse.createSchema on, or apply what "pathdelay clickhouse-schema" prints.',
  );
}

/** Creates or migrates the tables, or only checks them where the operator applies the schema. */
export async function ensureSchema(connection: Connection, signal?: AbortSignal): Promise<void> {
  const { settings } = connection;
  const stored = await readSchema(connection, signal);
  if (!settings.createSchema) return requireCurrent(stored, connection);
  const retention = wantedRetention(settings, stored.retention);
  if (stored.version === SCHEMA_VERSION && isDeepStrictEqual(retention, stored.retention)) return;
  for (const sql of schemaStatements(settings, retention, stored.version)) await connection.command({ sql, signal });
}
