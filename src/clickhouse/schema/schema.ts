// The SQL that brings a database to this release's schema. Each list of statements records the version last, so that
// the version is recorded only once all the others have succeeded.
import type { Retention } from '../../model/clickhouse-settings';
import { keyColumnsOf, SCHEMA_VERSION } from './columns';
import { expiryOf, keyType, lines, localName, onCluster, sortingKey, type Place } from './ddl';
import { createInputTable, createViews } from './input';
import { BUCKET_TABLES, bucketTable, tableName } from './tables';
import { createVersion1 } from './version-1';

/** Records the version. Without `retention`, it keeps the retention that the database has recorded. */
function noteVersion({ database }: Place, version: number, retention?: Retention): string {
  const table = tableName(database, 'schema_versions');
  const kept = `retention FROM ${table} ORDER BY version DESC, writtenAt DESC LIMIT 1`;
  return `INSERT INTO ${table} (version, retention) SELECT ${version}, ${retention ? `'${JSON.stringify(retention)}'` : kept}`;
}

/** Makes the tables of version 1. */
export function createStatements(place: Place, retention: Retention): string[] {
  return [...createVersion1(place, retention), noteVersion(place, 1, retention)];
}

export function retentionStatements(place: Place, retention: Retention, version: number): string[] {
  const expiries = BUCKET_TABLES.map(({ detail, resolution }) => {
    const table = localName(place, bucketTable(detail, resolution));
    return `ALTER TABLE ${table}${onCluster(place)} MODIFY ${expiryOf(detail, resolution, retention)}`;
  });
  return [...expiries, noteVersion(place, version, retention)];
}

/**
 * Adds every column that came after version 1, and each later version's input table and views. It rewrites no data, and
 * each statement can be repeated, so an interrupted upgrade is simply run again. Batches of older versions can be
 * written throughout.
 *
 * The columns of all versions are added in one step. With a step per version, a second collector could run an older
 * step late, and shorten the sorting key again.
 */
export function upgradeStatements(place: Place, retention?: Retention): string[] {
  const added = keyColumnsOf(SCHEMA_VERSION).slice(keyColumnsOf(1).length);
  const widen = (name: string, definitions: string[], ...onLocalTable: string[]): string[] => {
    const columns = definitions.map((definition) => `ADD COLUMN IF NOT EXISTS ${definition}`);
    const alter = (table: string, actions: string[]): string =>
      `ALTER TABLE ${table}${onCluster(place)}\n${lines(actions)}`;
    const local = alter(localName(place, name), [...columns, ...onLocalTable]);
    return place.cluster ? [local, alter(tableName(place.database, name), columns)] : [local];
  };
  const laterVersions = Array.from({ length: SCHEMA_VERSION - 1 }, (_, i) => i + 2);
  return [
    ...BUCKET_TABLES.flatMap(({ detail, resolution }) =>
      widen(
        bucketTable(detail, resolution),
        added.map((column) => `${column} ${keyType(column, detail)} CODEC(ZSTD)`),
        `MODIFY ORDER BY ${sortingKey(resolution, SCHEMA_VERSION)}`,
      ),
    ),
    ...widen('receipts', ['version UInt32 DEFAULT 1']),
    ...laterVersions.flatMap((version) => [...createInputTable(place, version), ...createViews(place, version)]),
    noteVersion(place, SCHEMA_VERSION, retention),
  ];
}

/** The statements that lead from `fromVersion` (0 for no schema) to this release's version and that retention. */
export function schemaStatements(place: Place, retention: Retention, fromVersion: number): string[] {
  return [
    ...(fromVersion === 0 ? createStatements(place, retention) : retentionStatements(place, retention, fromVersion)),
    ...(fromVersion < SCHEMA_VERSION ? upgradeStatements(place, retention) : []),
  ];
}
