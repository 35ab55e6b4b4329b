// The tables as release 0.1.0 made them. Every database starts this way, so this SQL must never change.
import type { Retention } from '../../model/clickhouse-settings';
import { DAY_MS, SECOND_MS } from '../../model/units';
import { keyColumnsOf, MEASURE_COLUMNS } from './columns';
import {
  expiryOf,
  keyType,
  lines,
  localName,
  onCluster,
  selectBuckets,
  selectIncoming,
  sortingKey,
  viewName,
  type Place,
} from './ddl';
import { BUCKET_TABLES, bucketTable, tableName, type Detail, type Resolution } from './tables';

const VERSION = 1;
const KEY_COLUMNS = keyColumnsOf(VERSION);
const measures = Object.values(MEASURE_COLUMNS);

/** How many of its latest inserts each table can tell from a repeat. */
export const DEDUPLICATION_WINDOW = 10_000;
const RECEIPT_DAYS = 90;
const REPORT_DAYS = 30;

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

function createView(place: Place, target: string, select: string): string {
  const view = `${viewName(place, target)}${onCluster(place)}`;
  return `CREATE MATERIALIZED VIEW IF NOT EXISTS ${view}\nTO ${localName(place, target)} AS ${select}`;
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
      `ORDER BY ${sortingKey(resolution, VERSION)}`,
      expiryOf(detail, resolution, retention),
    ],
  };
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

/** Collectors may run these at the same time, so each can be repeated. */
export function createVersion1(place: Place, retention: Retention): string[] {
  const buckets = BUCKET_TABLES.map(({ detail, resolution }) => bucketsOf(detail, resolution, retention));
  const receipt = ['writer', 'batch', 'uniqExact(intDiv(seconds, 86400)) AS days', 'now64(3) AS receivedAt'];
  return [
    `CREATE DATABASE IF NOT EXISTS \`${place.database}\`${onCluster(place)}`,
    ...[INCOMING, RECEIPTS, ...buckets, ...LATEST_WINS].flatMap((table) => createTable(place, table)),
    ...BUCKET_TABLES.map(({ detail, resolution }) =>
      createView(place, bucketTable(detail, resolution), selectBuckets(place, detail, resolution, VERSION)),
    ),
    createView(place, 'receipts', selectIncoming(place, receipt, '\nGROUP BY writer, batch')),
  ];
}
