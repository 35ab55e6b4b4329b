import type { ClickHouseSettings, Retention } from '../../model/clickhouse-settings';
import { DAY_MS, SECOND_MS } from '../../model/units';
import { FOLDED_MARK, isFlowColumn, KEY_COLUMNS, MEASURES, type KeyColumn } from './columns';
import { bucketTable, DETAILS, keptMs, RESOLUTIONS, tableName, type Detail, type Resolution } from './tables';

/** How many of its latest inserts each table can tell from a repeat. */
export const DEDUPLICATION_WINDOW = 10_000;
const RECEIPT_DAYS = 90;
const REPORT_DAYS = 30;

type Place = Pick<ClickHouseSettings, 'database' | 'cluster'>;

interface Table {
  name: string;
  columns: string[];
  /** The part of the engine's name before `MergeTree`. A table without one stores nothing. */
  family?: 'Aggregating' | 'Replacing';
  version?: string;
  clauses?: string[];
  isDeduplicated?: boolean;
  shardBy?: string;
}

const BUCKET_TABLES = DETAILS.flatMap((detail) => RESOLUTIONS.map((resolution) => ({ detail, resolution })));
const measures = Object.values(MEASURES);

const onCluster = ({ cluster }: Place): string => (cluster ? ` ON CLUSTER '${cluster}'` : '');
/** In a cluster the plain name is the distributed table's, so that readers need not know of the cluster. */
const localName = ({ database, cluster }: Place, name: string): string =>
  tableName(database, cluster ? `${name}_local` : name);
const lines = (items: string[]): string => items.map((item) => `  ${item}`).join(',\n');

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

function createTable(place: Place, table: Table): string[] {
  const { name, columns, shardBy = '0' } = table;
  const { database, cluster } = place;
  const create = (qualified: string, engine: string): string =>
    `CREATE TABLE IF NOT EXISTS ${qualified}${onCluster(place)} (\n${lines(columns)}\n) ENGINE = ${engine}`;
  const local = create(localName(place, name), engineOf(place, table));
  if (!cluster) return [local];
  const distributed = `Distributed('${cluster}', '${database}', '${name}_local', cityHash64(${shardBy}))`;
  return [local, create(tableName(database, name), distributed)];
}

function createView(place: Place, target: string, selected: string[], ending = ''): string {
  return (
    `CREATE MATERIALIZED VIEW IF NOT EXISTS ${tableName(place.database, `to_${target}`)}${onCluster(place)}\n` +
    `TO ${localName(place, target)} AS SELECT\n${lines(selected)}\nFROM ${localName(place, 'incoming')}${ending}`
  );
}

function expiryOf(detail: Detail, resolution: Resolution, retention: Retention): string {
  return `TTL time + toIntervalSecond(${Math.ceil(keptMs(detail, resolution, retention) / SECOND_MS)})`;
}

function keyType(column: KeyColumn, detail: Detail | 'incoming'): string {
  if (column === 'extras') return 'Array(String)';
  const isVaried = detail !== 'paths' && /(Address|Port)$/.test(column) && isFlowColumn(column);
  return isVaried ? 'String' : 'LowCardinality(String)';
}

function bucketsOf(detail: Detail, resolution: Resolution, retention: Retention): Table {
  const period = `${resolution.period}(time)`;
  return {
    name: bucketTable(detail, resolution),
    family: 'Aggregating',
    isDeduplicated: true,
    columns: [
      `time DateTime('UTC') CODEC(Delta, ZSTD)`,
      'router LowCardinality(String) CODEC(ZSTD)',
      ...KEY_COLUMNS.map((column) => `${column} ${keyType(column, detail)} CODEC(ZSTD)`),
      ...measures.map(({ name, merge, type }) => `${name} SimpleAggregateFunction(${merge}, ${type}) CODEC(ZSTD)`),
    ],
    clauses: [
      `PARTITION BY ${resolution.partition}(time)`,
      `PRIMARY KEY (${period}, router)`,
      `ORDER BY (${period}, router, ${KEY_COLUMNS.join(', ')}, time)`,
      expiryOf(detail, resolution, retention),
    ],
  };
}

/** A batch's rows are already merged by flow key, so only the views by path gain from grouping. */
function rollUp(place: Place, detail: Detail, resolution: Resolution): string {
  const seconds = resolution.resolutionMs / SECOND_MS;
  const folded = (column: KeyColumn): string =>
    `if(empty(${column}), ${column}, ${column === 'extras' ? `['${FOLDED_MARK}']` : `'${FOLDED_MARK}'`}) AS ${column}`;
  return createView(
    place,
    bucketTable(detail, resolution),
    [
      `toDateTime(intDiv(seconds, ${seconds}) * ${seconds}, 'UTC') AS time`,
      'if(length(ioamNode) = 8, ioamNode, exporter) AS router',
      ...KEY_COLUMNS.map((column) => (detail === 'paths' && isFlowColumn(column) ? folded(column) : column)),
      ...measures.map(({ name, merge }) => (detail === 'paths' ? `${merge}(${name}) AS ${name}` : name)),
    ],
    detail === 'paths' ? '\nGROUP BY ALL' : '',
  );
}

const INCOMING: Table = {
  name: 'incoming',
  columns: [
    'writer UInt64',
    'batch UInt32',
    'seconds UInt32',
    ...KEY_COLUMNS.map((column) => `${column} ${keyType(column, 'incoming')}`),
    ...measures.map(({ name, type }) => `${name} ${type}`),
  ],
  // A batch goes to one shard whole, and to the same one when it is sent again.
  shardBy: 'writer',
};

const RECEIPTS: Table = {
  name: 'receipts',
  family: 'Replacing',
  isDeduplicated: true,
  columns: ['writer UInt64', 'batch UInt32', 'days UInt32', `receivedAt DateTime64(3, 'UTC')`],
  clauses: [
    'PARTITION BY toMonday(receivedAt)',
    'ORDER BY (writer, batch)',
    `TTL toDateTime(receivedAt) + toIntervalDay(${RECEIPT_DAYS})`,
  ],
};

const WRITTEN_AT = `writtenAt DateTime64(3, 'UTC')`;

const LATEST_WINS: Table[] = [
  {
    name: 'names',
    columns: ['kind LowCardinality(String)', 'subject String', 'name String', `${WRITTEN_AT} DEFAULT now64(3)`],
    clauses: ['ORDER BY (kind, subject)'],
  },
  {
    name: 'collectors',
    columns: ['name String', 'summary String', 'detail String CODEC(ZSTD)', `${WRITTEN_AT} DEFAULT now64(3)`],
    clauses: ['ORDER BY name', `TTL toDateTime(writtenAt) + toIntervalDay(${REPORT_DAYS})`],
  },
  {
    name: 'schema_versions',
    columns: ['version UInt32', 'retention String', `${WRITTEN_AT} DEFAULT now64(3)`],
    clauses: ['ORDER BY version'],
  },
].map((table) => ({ ...table, family: 'Replacing', version: 'writtenAt' }));

/** Each makes one version out of the one before. Collectors may run one at the same time, so it must bear repeating. */
const MIGRATIONS: ((place: Place, retention: Retention) => string[])[] = [
  (place, retention) => [
    `CREATE DATABASE IF NOT EXISTS \`${place.database}\`${onCluster(place)}`,
    ...[
      INCOMING,
      RECEIPTS,
      ...BUCKET_TABLES.map(({ detail, resolution }) => bucketsOf(detail, resolution, retention)),
      ...LATEST_WINS,
    ].flatMap((table) => createTable(place, table)),
    ...BUCKET_TABLES.map(({ detail, resolution }) => rollUp(place, detail, resolution)),
    createView(
      place,
      'receipts',
      ['writer', 'batch', 'uniqExact(intDiv(seconds, 86400)) AS days', 'now64(3) AS receivedAt'],
      '\nGROUP BY writer, batch',
    ),
  ],
];

export const SCHEMA_VERSION = MIGRATIONS.length;

/** What brings a database from `fromVersion`, where 0 is none, to this release's version and to that retention. */
export function schemaStatements(place: Place, retention: Retention, fromVersion: number): string[] {
  const expiries = BUCKET_TABLES.map(({ detail, resolution }) => {
    const table = localName(place, bucketTable(detail, resolution));
    return `ALTER TABLE ${table}${onCluster(place)} MODIFY ${expiryOf(detail, resolution, retention)}`;
  });
  return [
    ...MIGRATIONS.slice(fromVersion).flatMap((migration) => migration(place, retention)),
    ...(fromVersion > 0 ? expiries : []),
    // Last, so that a version is noted only once all of it stands.
    `INSERT INTO ${tableName(place.database, 'schema_versions')} (version, retention) ` +
      `SELECT ${SCHEMA_VERSION}, '${JSON.stringify(retention)}'`,
  ];
}
