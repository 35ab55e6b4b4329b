// The built-in dimensions, from the table that the collector itself follows.
import { FOLD_LEVELS, type FoldLevel, type StoredRow } from '../../src/model/dimension-row';
import { DIMENSION_TABLE } from '../../src/model/dimension-table';
import { DIMENSIONS } from '../../src/model/dimensions';
import type { Tables } from './generated-tables';
import { code, codeList, sentence } from './markdown';

/** Folding starts at the finest level, and never takes the coarsest. */
function foldStep(level: FoldLevel): string {
  const position = FOLD_LEVELS.indexOf(level);
  return position === 0 ? 'Never' : `Step ${FOLD_LEVELS.length - position}`;
}

function readFrom(row: StoredRow): string {
  if (row.readFrom === 'messageHeader') return 'The message header';
  if (row.readFrom === 'innerHeader') return 'The inner header';
  // Elements without a name are pre-standard or misprinted numbers, which the page explains in words.
  const elements = row.elements.flatMap(({ id, name }) => (name ? `${code(name)} (${id})` : [])).join(', ');
  return row.readFrom === 'sender' ? `${elements}, or the sender's address` : elements;
}

function sourceCells(dimension: (typeof DIMENSIONS)[number]): [readFrom: string, folded: string] {
  switch (dimension.source) {
    case 'key':
      return [readFrom(dimension), foldStep(dimension.level)];
    case 'nodeName':
      return ['Looked up from `exporter`', 'Never'];
    case 'indexName':
      return [`Looked up from ${code(dimension.of)}`, foldStep(DIMENSION_TABLE[dimension.of].level)];
    case 'finalDestination':
      return [`Worked out from ${codeList(['segmentList', 'activeSegment', 'destinationAddress'])}`, 'With its source'];
  }
}

export function dimensionTables(): Tables {
  const rows = DIMENSIONS.map((dimension) => [
    code(dimension.name),
    dimension.title,
    sentence(dimension.description) + (dimension.type === 'enum' ? ` One of ${codeList(dimension.labels)}.` : ''),
    ...sourceCells(dimension),
  ]);
  return { dimensions: { columns: ['Dimension', 'Title in Grafana', 'Meaning', 'Read from', 'Folded'], rows } };
}
