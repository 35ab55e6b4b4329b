// Pieces of SQL that all versions of the schema share. Tests check that each version's text stays as it was released.
import type { PartName } from '../../keys/parts';
import type { ClickHouseSettings, Retention } from '../../model/clickhouse-settings';
import { DAY_MS, SECOND_MS } from '../../model/units';
import { isFlowColumn, keyColumnsOf } from './columns';
import { keptMs, tableName, type Detail, type Resolution } from './tables';

/** How many of its latest inserts each table remembers for deduplication. */
export const DEDUPLICATION_WINDOW = 10_000;
export const RECEIPT_DAYS = 90;

export type Place = Pick<ClickHouseSettings, 'database' | 'cluster'>;

export const onCluster = ({ cluster }: Place): string => (cluster ? ` ON CLUSTER '${cluster}'` : '');
/** In a cluster the plain name is the distributed table's, so that readers need not know of the cluster. */
export const localName = ({ database, cluster }: Place, name: string): string =>
  tableName(database, cluster ? `${name}_local` : name);
export const lines = (items: string[]): string => items.map((item) => `  ${item}`).join(',\n');

export function expiryOf(detail: Detail, resolution: Resolution, retention: Retention): string {
  return `TTL time + toIntervalSecond(${Math.ceil(keptMs(detail, resolution, retention) / SECOND_MS)})`;
}

export function keyType(column: PartName, detail: Detail | 'incoming'): string {
  if (column === 'extras') return 'Array(String)';
  const isVaried = detail !== 'paths' && /(Address|Port)$/.test(column) && isFlowColumn(column);
  return isVaried ? 'String' : 'LowCardinality(String)';
}

/** The table's whole sorting key. A later version's columns can only be added at its end. */
export function sortingKey({ period }: Resolution, version: number): string {
  const first = keyColumnsOf(1);
  return `(${[`${period}(time)`, 'router', ...first, 'time', ...keyColumnsOf(version).slice(first.length)].join(', ')})`;
}

export interface Table {
  name: string;
  columns: string[];
  /** The part of the engine's name before `MergeTree`. A table without one stores nothing. */
  family?: 'Aggregating' | 'Replacing';
  version?: string;
  clauses?: string[];
  isDeduplicated?: boolean;
  shardBy?: string;
}

function engineOf({ database, cluster }: Place, { name, family, version, isDeduplicated, clauses }: Table): string {
  if (!family) return 'Null';
  const replication = cluster ? [`'/clickhouse/tables/{shard}/${database}/${name}'`, `'{replica}'`] : [];
  const parameters = [...replication, ...(version ? [version] : [])].join(', ');
  const window = cluster
    ? `replicated_deduplication_window = ${DEDUPLICATION_WINDOW}, ` +
      `replicated_deduplication_window_seconds = ${(RECEIPT_DAYS * DAY_MS) / SECOND_MS}`
    : `non_replicated_deduplication_window = ${DEDUPLICATION_WINDOW}`;
  return [
    `${cluster ? 'Replicated' : ''}${family}MergeTree(${parameters})`,
    ...(clauses ?? []),
    ...(isDeduplicated ? [`SETTINGS ${window}, ttl_only_drop_parts = 1`] : []),
  ].join('\n');
}

export function createTable(place: Place, table: Table): string[] {
  const { name, columns, shardBy = '0' } = table;
  const { database, cluster } = place;
  const create = (qualified: string, engine: string): string =>
    `CREATE TABLE IF NOT EXISTS ${qualified}${onCluster(place)} (\n${lines(columns)}\n) ENGINE = ${engine}`;
  const local = create(localName(place, name), engineOf(place, table));
  if (!cluster) return [local];
  const distributed = `Distributed('${cluster}', '${database}', '${name}_local', cityHash64(${shardBy}))`;
  return [local, create(tableName(database, name), distributed)];
}
