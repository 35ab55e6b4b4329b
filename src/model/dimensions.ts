import type { DerivedRow, DimensionRow, ElementSource, NameKind, StoredRow, Subject, ValueType } from './dimension-row';
import { DIMENSION_TABLE } from './dimension-table';
import { PathDelayError, quote } from './errors';
import { isReservedName } from './reserved-names';
import { nearest } from './suggest';

/** The label of a value that the record lacks. */
export const NONE = '(none)';
/** The label of a value that was folded to save memory, or left out by the settings. */
export const OTHER = '(other)';
/** Where a path starts when its first node already reports a delay. */
export const ENTRY = '(entry)';
export const SEGMENT_SEPARATOR = ' > ';

type Table = typeof DIMENSION_TABLE;
export type DimensionName = keyof Table;
export type NameWhere<Row> = { [Name in DimensionName]: Table[Name] extends Row ? Name : never }[DimensionName];
export type StoredName = NameWhere<{ source: 'key' }>;
/** The stored dimensions that are an index which routers name. */
export type IndexName = NameWhere<{ names: NameKind }>;

/** What the API reports about a dimension. */
export interface DimensionInfo {
  name: string;
  title: string;
  description: string;
  type: ValueType;
  /** The IANA names of the elements that it is read from. Queries may use them in place of `name`. */
  aliases: readonly string[];
}

export type StoredDimension = DimensionInfo & StoredRow & { name: StoredName };
export type DerivedDimension = DimensionInfo & DerivedRow & NamesAnIndex;
type NamesAnIndex = { source: Exclude<DimensionRow['source'], 'indexName'> } | { source: 'indexName'; of: IndexName };

/** A dimension that the setting `dimensions.extra` adds for an information element. */
export interface ExtraDimension extends DimensionInfo {
  source: 'extra';
  subject: 'traffic';
  id: number;
  enterprise: number;
  format: 'number' | 'address' | 'text' | 'hex';
  /** Identifies its values in flow keys, so that stored data keeps its meaning when the settings change. */
  tag: number;
}

/** Anything that a query can group or filter by. */
export type Dimension = StoredDimension | DerivedDimension | ExtraDimension;

/** The type annotation makes it a compile error if the `of` of a name dimension is not an index that has names. */
const ROWS: Record<DimensionName, DimensionRow & NamesAnIndex> = DIMENSION_TABLE;

function aliasesOf(name: string, row: DimensionRow): string[] {
  const elements: readonly ElementSource[] = row.source === 'key' ? row.elements : [];
  return elements.flatMap((element) => (element.name && element.name !== name ? element.name : []));
}

/** The built-in dimensions. */
export const DIMENSIONS = Object.entries(ROWS).map(([name, row]) => ({
  ...row,
  name,
  aliases: aliasesOf(name, row),
})) as readonly (StoredDimension | DerivedDimension)[];

/** The dimensions that `dimensions.omit` may name. The exporter must stay: it says which router a record is from. */
export const OMITTABLE_DIMENSIONS = DIMENSIONS.filter(
  (dimension): dimension is StoredDimension => dimension.source === 'key' && dimension.readFrom !== 'sender',
);

/** Further names that a `hops` query can filter on. These filters select hops after the paths are worked out. */
export const HOP_ENDS: readonly DimensionInfo[] = [
  { name: 'from', title: 'From node', description: 'The node that a hop leaves', type: 'name', aliases: [] },
  { name: 'to', title: 'To node', description: 'The node that a hop reaches', type: 'name', aliases: [] },
];

const SUBJECTS: Record<Subject, { isLocal: boolean; looksOnward: boolean }> = {
  exporter: { isLocal: true, looksOnward: false },
  arrival: { isLocal: true, looksOnward: false },
  forwarding: { isLocal: true, looksOnward: true },
  route: { isLocal: false, looksOnward: true },
  traffic: { isLocal: false, looksOnward: false },
};

/** Whether it describes a node and its forwarding, rather than the traffic, and so differs along a path. */
export const isLocal = ({ subject }: Dimension): boolean => SUBJECTS[subject].isLocal;
/** Whether it says where traffic goes after the node that measured it. */
export const looksOnward = ({ subject }: Dimension): boolean => SUBJECTS[subject].looksOnward;

/** What kind of name its values have, if they are an index such as an interface's. */
export const nameKindOf = (dimension: Dimension): NameKind | null =>
  dimension.source === 'key' && dimension.type === 'number' ? dimension.names : null;

/** The kind of index that the dimension is, or gives the names of. Each router numbers its indexes in its own way. */
export const indexKindOf = (dimension: Dimension): NameKind | null =>
  dimension.source === 'indexName' ? DIMENSION_TABLE[dimension.of].names : nameKindOf(dimension);

export function infoOf({ name, title, description, type, aliases }: DimensionInfo): DimensionInfo {
  return { name, title, description, type, aliases };
}

/** The dimensions of an installation. An extra one hides a built-in name or alias, so that it keeps its meaning. */
export function withExtras(extras: readonly ExtraDimension[]): Dimension[] {
  const taken = new Set(extras.map(({ name }) => name.toLowerCase()));
  const isFree = (name: string): boolean => !taken.has(name.toLowerCase());
  const builtIn = DIMENSIONS.filter(({ name }) => isFree(name));
  return [...builtIn.map((dimension) => ({ ...dimension, aliases: dimension.aliases.filter(isFree) })), ...extras];
}

const namesOf = (dimension: DimensionInfo): string[] => [dimension.name, ...dimension.aliases];

/** Finds a dimension by its name or an IANA alias, in any letter case. */
export function findDimension<T extends DimensionInfo>(typed: string, known: readonly T[]): T | undefined {
  const wanted = typed.trim().toLowerCase();
  return known.find((dimension) => namesOf(dimension).some((name) => name.toLowerCase() === wanted));
}

/**
 * Corrects the letter case of a dimension's name and resolves an alias, for code that does not know the extra
 * dimensions. A name that could belong to an extra dimension is returned unchanged.
 */
export function canonicalName(typed: string): string {
  return findDimension(typed, isReservedName(typed) ? DIMENSIONS : HOP_ENDS)?.name ?? typed;
}

export function unknownDimensionMessage(typed: string, known: readonly DimensionInfo[] = DIMENSIONS): string {
  const word = typed.trim().toLowerCase();
  const meant = DIMENSIONS.find(({ searchWords }) => searchWords.includes(word))?.name;
  const guess = findDimension(meant ?? nearest(typed, known.flatMap(namesOf)) ?? '', known);
  const advice = guess ? `Did you mean "${guess.name}"?` : `Choose from: ${known.map(({ name }) => name).join(', ')}.`;
  return `Unknown dimension ${quote(typed)}. ${advice}`;
}

export function requireDimension<T extends DimensionInfo>(typed: string, known: readonly T[]): T {
  const dimension = findDimension(typed, known);
  if (!dimension) throw new PathDelayError('invalid_query', unknownDimensionMessage(typed, known));
  return dimension;
}

/** For our own code, which means the built-in dimension even where an extra one hides it from users. */
export const builtInDimension = (name: DimensionName): Dimension => requireDimension(name, DIMENSIONS);
