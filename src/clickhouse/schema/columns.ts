/*
 * Each part of the flow key is a column of octets in network order: its words, nothing where the record has no value,
 * and one question mark where the value was folded away. So no collector spells an address, and a value read back is
 * the one that the rings hold. `extras` is an array, with one member for each added dimension.
 */
import { Level, LEVEL_STARTS, Part } from '../../keys/flow-key';
import type { Column } from '../../store/block';

export type KeyColumn = keyof typeof Part;

export const FOLDED_MARK = '?';

/** In the order of `Part`. A new part needs a new version of the schema. */
export const KEY_COLUMNS = Object.keys(Part) as KeyColumn[];

/** Whether the roll-ups by path fold this column away. */
export const isFlowColumn = (column: KeyColumn): boolean => Part[column] >= LEVEL_STARTS[Level.flow];

export interface MeasureColumn {
  name: string;
  merge: 'min' | 'max' | 'sum';
  type: 'Float64' | 'UInt64';
}

/** In the order of a block's `COLUMNS`. Unknown extremes are infinite, as in the rings. */
export const MEASURES: Record<Column, MeasureColumn> = {
  min: { name: 'minDelay', merge: 'min', type: 'Float64' },
  max: { name: 'maxDelay', merge: 'max', type: 'Float64' },
  sum: { name: 'delaySum', merge: 'sum', type: 'Float64' },
  weight: { name: 'weight', merge: 'sum', type: 'Float64' },
  packets: { name: 'packets', merge: 'sum', type: 'Float64' },
  records: { name: 'records', merge: 'sum', type: 'UInt64' },
  clockFaults: { name: 'clockFaults', merge: 'sum', type: 'UInt64' },
};
