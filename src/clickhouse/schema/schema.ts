// The SQL that brings a database to this release's schema. Each list ends by noting the version, once all of it stands.
import type { Retention } from '../../model/clickhouse-settings';
import { keyColumnsOf, SCHEMA_VERSION } from './columns';
import { expiryOf, keyType, lines, localName, onCluster, selectBuckets, sortingKey, viewName, type Place } from './ddl';
import { BUCKET_TABLES, bucketTable, tableName, type Detail } from './tables';
import { createVersion1 } from './version-1';

/** Without `retention`, the one that the database has noted stays. */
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
 * Adds every column that came after version 1. It rewrites no data, and each statement can be repeated, so an upgrade that
 * was interrupted is simply run again. Batches of older versions can be written throughout.
 *
 * There is no step for each version: run late by a second collector, an older step would shorten the sorting key again.
 */
export function upgradeStatements(place: Place, retention?: Retention): string[] {
  const added = keyColumnsOf(SCHEMA_VERSION).slice(keyColumnsOf(1).length);
  const widen = (name: string, detail: Detail | 'incoming', ...onLocalTable: string[]): string[] => {
    const codec = detail === 'incoming' ? '' : ' CODEC(ZSTD)';
    const columns = added.map((column) => `ADD COLUMN IF NOT EXISTS ${column} ${keyType(column, detail)}${codec}`);
    const alter = (table: string, actions: string[]): string =>
      `ALTER TABLE ${table}${onCluster(place)}\n${lines(actions)}`;
    const local = alter(localName(place, name), [...columns, ...onLocalTable]);
    return place.cluster ? [local, alter(tableName(place.database, name), columns)] : [local];
  };
  return [
    ...BUCKET_TABLES.flatMap(({ detail, resolution }) =>
      widen(bucketTable(detail, resolution), detail, `MODIFY ORDER BY ${sortingKey(resolution, SCHEMA_VERSION)}`),
    ),
    ...widen('incoming', 'incoming'),
    ...BUCKET_TABLES.map(({ detail, resolution }) => {
      const view = `${viewName(place, bucketTable(detail, resolution))}${onCluster(place)}`;
      return `ALTER TABLE ${view} MODIFY QUERY ${selectBuckets(place, detail, resolution, SCHEMA_VERSION)}`;
    }),
    noteVersion(place, SCHEMA_VERSION, retention),
  ];
}

/** From `fromVersion`, where 0 is none, to this release's version and to that retention. */
export function schemaStatements(place: Place, retention: Retention, fromVersion: number): string[] {
  return [
    ...(fromVersion === 0 ? createStatements(place, retention) : retentionStatements(place, retention, fromVersion)),
    ...(fromVersion < SCHEMA_VERSION ? upgradeStatements(place, retention) : []),
  ];
}
