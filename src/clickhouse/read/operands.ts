import { FOLDED } from '../../keys/flow-key';
import type { PartName } from '../../keys/parts';
import { labelOf } from '../../keys/value-text';
import { wordsOf } from '../../keys/words';
import { Names } from '../../metadata/names';
import { DIMENSION_TABLE } from '../../model/dimension-table';
import { type Dimension, type ExtraDimension, NONE, OTHER } from '../../model/dimensions';
import type { Labelled } from '../../model/result';
import { readerFor, type DimensionReader } from '../../query/dimension-readers';
import { FOLDED_SQL, labelSql, numberSql, SEGMENT_OCTETS } from './format-sql';
import type { NamesSql } from './names-sql';
import type { Parameters } from './parameters';

/** A dimension's value in SQL: its octets, or for a name its text. */
export interface Operand {
  sql: string;
  isName: boolean;
  /** Used for its value format and for the parts of the key that it needs. It never reads a key here. */
  reader: DimensionReader;
}

const NO_NAMES = new Names();

const FINAL_DESTINATION = `multiIf(segmentList != '', right(segmentList, ${SEGMENT_OCTETS}),
  activeSegment != '', activeSegment, destinationAddress)`;

/** A member of `extras` is a tag, an octet count and the octets. Of an address the rings read only the octets. */
function extraSql({ tag, format }: ExtraDimension, parameters: Parameters): string {
  const tagOctets = `unhex(${parameters.of((tag >>> 0).toString(16).padStart(8, '0'), 'String')})`;
  const member = `arrayFirst(extra -> startsWith(extra, ${tagOctets}), extras)`;
  return `if(extras = [${FOLDED_SQL}], ${FOLDED_SQL}, substring(${member}, ${format === 'address' ? 9 : 5}))`;
}

/** What an operand needs of its statement. */
export interface OperandContext {
  names: NamesSql;
  parameters: Parameters;
  keyColumns: readonly PartName[];
}

function valueSql(dimension: Dimension, { names, parameters, keyColumns }: OperandContext): string {
  // Tables that have not been upgraded lack the newer columns, so read those as absent.
  const column = (name: PartName): string => (keyColumns.includes(name) ? name : "materialize('')");
  switch (dimension.source) {
    case 'key':
      return column(dimension.name);
    case 'extra':
      return extraSql(dimension, parameters);
    case 'nodeName':
      return names.node('router');
    case 'indexName': {
      const index = column(dimension.of);
      return labelSql(index, names.index(DIMENSION_TABLE[dimension.of].names, 'router', index, numberSql(index)));
    }
    case 'finalDestination':
      return FINAL_DESTINATION;
  }
}

export function operandOf(dimension: Dimension, context: OperandContext): Operand {
  return {
    sql: valueSql(dimension, context),
    isName: dimension.type === 'name',
    reader: readerFor(dimension, NO_NAMES),
  };
}

export const isFoldedSql = ({ isName }: Operand, value: string): string =>
  `${value} = ${isName ? `'${OTHER}'` : FOLDED_SQL}`;

/** Selects octets as hex, because JSON cannot carry raw bytes. */
export const cellSql = ({ isName }: Operand, value: string): string => (isName ? value : `hex(${value})`);

/** The label of what `cellSql` selected. */
export function labelOfCell({ isName, reader }: Operand, cell: string): string {
  if (isName || cell === '') return isName ? cell : NONE;
  const octets = Buffer.from(cell, 'hex');
  const words = wordsOf(octets);
  return labelOf({ words, start: 0, length: octets.length === 1 ? FOLDED : words.length }, reader.valueFormat);
}

/** Builds a group's labels and names. An entry of `names` is empty if that value has no name. */
export function describe(operands: readonly Operand[], cells: readonly string[], names: readonly string[]): Labelled {
  const described: Labelled = { labels: {} };
  operands.forEach((operand, i) => {
    const { name } = operand.reader.dimension;
    described.labels[name] = labelOfCell(operand, cells[i]);
    if (names[i]) described.names = { ...described.names, [name]: names[i] };
  });
  return described;
}
