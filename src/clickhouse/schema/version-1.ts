// The tables as release 0.1.0 made them. Every database starts this way, so this SQL must never change.
import type { Retention } from '../../model/clickhouse-settings';
import { keyColumnsOf, MEASURE_COLUMNS } from './columns';
import { createTable, expiryOf, keyType, onCluster, RECEIPT_DAYS, sortingKey, type Place, type Table } from './ddl';
import { createInputTable, createViews } from './input';
import { BUCKET_TABLES, bucketTable, type Detail, type Resolution } from './tables';

const VERSION = 1;
const KEY_COLUMNS = keyColumnsOf(VERSION);
const measures = Object.values(MEASURE_COLUMNS);

const REPORT_DAYS = 30;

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
  return [
    `CREATE DATABASE IF NOT EXISTS \`${place.database}\`${onCluster(place)}`,
    ...createInputTable(place, VERSION),
    ...[RECEIPTS, ...buckets, ...LATEST_WINS].flatMap((table) => createTable(place, table)),
    ...createViews(place, VERSION),
  ];
}
