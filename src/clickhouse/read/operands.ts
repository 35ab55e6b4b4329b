import type { ExtraDimension } from '../../ingest/key-plan/extra-dimensions';
import { FOLDED } from '../../keys/flow-key';
import { labelOf } from '../../keys/value-text';
import { wordsOf } from '../../keys/words';
import { Names, type NameKind } from '../../metadata/names';
import { NONE, OTHER, type Dimension } from '../../model/dimensions';
import type { Labelled } from '../../model/result';
import { NAMED_INDEXES, readerFor, type DimensionReader } from '../../query/dimension-readers';
import { FOLDED_SQL, labelSql, numberSql, SEGMENT_OCTETS } from './format-sql';
import type { NamesSql } from './names-sql';
import type { Parameters } from './parameters';

/** A dimension's value in SQL: its octets, or for a name its text. */
export interface Operand {
  sql: string;
  isName: boolean;
  /** Says how the rings spell the value, and which parts of a key it takes. It reads no key here. */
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

export function operandOf(dimension: Dimension | ExtraDimension, names: NamesSql, parameters: Parameters): Operand {
  const reader = readerFor(dimension, NO_NAMES);
  if ('tag' in dimension) return { sql: extraSql(dimension, parameters), isName: false, reader };
  if (dimension.name === 'node') return { sql: names.node('router'), isName: true, reader };
  const named = NAMED_INDEXES.find(({ name }) => name === dimension.name);
  if (named) {
    const { kind, index } = named;
    return { sql: labelSql(index, names.index(kind, 'router', index, numberSql(index))), isName: true, reader };
  }
  // Every other dimension of the product's own is the column of its name.
  return { sql: dimension.name === 'finalDestination' ? FINAL_DESTINATION : dimension.name, isName: false, reader };
}

/** What kind of name the operand's values have, if they are an index. */
export const nameKindOf = ({ reader }: Operand): NameKind | undefined =>
  NAMED_INDEXES.find(({ index }) => index === reader.dimension.name)?.kind;

export const isFoldedSql = ({ isName }: Operand, value: string): string =>
  `${value} = ${isName ? `'${OTHER}'` : FOLDED_SQL}`;

/** Octets cannot travel in JSON as they are. */
export const cellSql = ({ isName }: Operand, value: string): string => (isName ? value : `hex(${value})`);

/** The label of what `cellSql` selected. */
export function labelOfCell({ isName, reader }: Operand, cell: string): string {
  if (isName || cell === '') return isName ? cell : NONE;
  const octets = Buffer.from(cell, 'hex');
  const words = wordsOf(octets);
  return labelOf({ words, start: 0, length: octets.length === 1 ? FOLDED : words.length }, reader.valueFormat);
}

/** `names` is empty text for a value that has none. */
export function describe(operands: readonly Operand[], cells: readonly string[], names: readonly string[]): Labelled {
  const described: Labelled = { labels: {} };
  operands.forEach((operand, i) => {
    const { name } = operand.reader.dimension;
    described.labels[name] = labelOfCell(operand, cells[i]);
    if (names[i]) described.names = { ...described.names, [name]: names[i] };
  });
  return described;
}
