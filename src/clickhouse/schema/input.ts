/*
 * Collectors insert into an input table that stores nothing, whose materialised views fill the other tables. Each
 * version of the schema has its own input table and views, and no view is ever altered. The reason is that ClickHouse
 * deduplicates an insert by its token and by the view that it came through, and treats an altered view as a different
 * one until the server restarts.
 */
import type { PartName } from '../../keys/parts';
import { SECOND_MS } from '../../model/units';
import { FOLDED_MARK, isFlowColumn, keyColumnsOf, MEASURE_COLUMNS } from './columns';
import { createTable, keyType, lines, localName, onCluster, type Place } from './ddl';
import { BUCKET_TABLES, bucketTable, tableName, type Detail, type Resolution } from './tables';

const measures = Object.values(MEASURE_COLUMNS);

const versioned = (name: string, version: number): string => (version === 1 ? name : `${name}_v${version}`);

export const inputTable = (version: number): string => versioned('incoming', version);

export function createInputTable(place: Place, version: number): string[] {
  return createTable(place, {
    name: inputTable(version),
    columns: [
      'writer UInt64',
      'batch UInt32',
      'seconds UInt32',
      ...keyColumnsOf(version).map((column) => `${column} ${keyType(column, 'incoming')}`),
      ...measures.map(({ name, type }) => `${name} ${type}`),
    ],
    // A batch goes to one shard whole, and to the same one when it is sent again.
    shardBy: 'writer',
  });
}

function bucketColumns(detail: Detail, resolution: Resolution, version: number): string[] {
  const seconds = resolution.resolutionMs / SECOND_MS;
  const folded = (column: PartName): string =>
    `if(empty(${column}), ${column}, ${column === 'extras' ? `['${FOLDED_MARK}']` : `'${FOLDED_MARK}'`}) AS ${column}`;
  return [
    `toDateTime(intDiv(seconds, ${seconds}) * ${seconds}, 'UTC') AS time`,
    'if(length(ioamNode) = 8, ioamNode, exporter) AS router',
    ...keyColumnsOf(version).map((column) => (detail === 'paths' && isFlowColumn(column) ? folded(column) : column)),
    ...measures.map(({ name, merge }) => (detail === 'paths' ? `${merge}(${name}) AS ${name}` : name)),
  ];
}

/** The columns that came after `version` get their defaults. */
export function createViews(place: Place, version: number): string[] {
  const createView = (target: string, selected: string[], groupBy?: string): string => {
    const view = tableName(place.database, versioned(`to_${target}`, version));
    return (
      `CREATE MATERIALIZED VIEW IF NOT EXISTS ${view}${onCluster(place)}\nTO ${localName(place, target)} AS SELECT\n` +
      `${lines(selected)}\nFROM ${localName(place, inputTable(version))}${groupBy ? `\nGROUP BY ${groupBy}` : ''}`
    );
  };
  const receipt = ['writer', 'batch', 'uniqExact(intDiv(seconds, 86400)) AS days', 'now64(3) AS receivedAt'];
  return [
    ...BUCKET_TABLES.map(({ detail, resolution }) => {
      // A batch's rows are already merged by flow key, so only the tables by path gain from grouping.
      const groupBy = detail === 'paths' ? 'ALL' : undefined;
      return createView(bucketTable(detail, resolution), bucketColumns(detail, resolution, version), groupBy);
    }),
    createView('receipts', version === 1 ? receipt : [...receipt, `toUInt32(${version}) AS version`], 'writer, batch'),
  ];
}
