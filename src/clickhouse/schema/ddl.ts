// Pieces of SQL that every version of the schema is made of. The tests hold the text of each version as it was released.
import type { PartName } from '../../keys/parts';
import type { ClickHouseSettings, Retention } from '../../model/clickhouse-settings';
import { SECOND_MS } from '../../model/units';
import { FOLDED_MARK, isFlowColumn, keyColumnsOf, MEASURE_COLUMNS } from './columns';
import { keptMs, tableName, type Detail, type Resolution } from './tables';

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

export const viewName = ({ database }: Place, target: string): string => tableName(database, `to_${target}`);

export const selectIncoming = (place: Place, selected: string[], ending = ''): string =>
  `SELECT\n${lines(selected)}\nFROM ${localName(place, 'incoming')}${ending}`;

/** What fills a table of buckets. A batch's rows are already merged by flow key, so only the tables by path gain from grouping. */
export function selectBuckets(place: Place, detail: Detail, resolution: Resolution, version: number): string {
  const seconds = resolution.resolutionMs / SECOND_MS;
  const folded = (column: PartName): string =>
    `if(empty(${column}), ${column}, ${column === 'extras' ? `['${FOLDED_MARK}']` : `'${FOLDED_MARK}'`}) AS ${column}`;
  return selectIncoming(
    place,
    [
      `toDateTime(intDiv(seconds, ${seconds}) * ${seconds}, 'UTC') AS time`,
      'if(length(ioamNode) = 8, ioamNode, exporter) AS router',
      ...keyColumnsOf(version).map((column) => (detail === 'paths' && isFlowColumn(column) ? folded(column) : column)),
      ...Object.values(MEASURE_COLUMNS).map(({ name, merge }) =>
        detail === 'paths' ? `${merge}(${name}) AS ${name}` : name,
      ),
    ],
    detail === 'paths' ? '\nGROUP BY ALL' : '',
  );
}
