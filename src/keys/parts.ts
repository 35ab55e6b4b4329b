// The parts of a flow key, as the dimension table lays them out.
import { FOLD_LEVELS, type FoldLevel, type InternalRow, type StoredRow } from '../model/dimension-row';
import { DIMENSION_TABLE, INTERNAL_PARTS } from '../model/dimension-table';
import type { StoredName } from '../model/dimensions';

type Rows = Pick<typeof DIMENSION_TABLE, StoredName> & typeof INTERNAL_PARTS;
export type PartName = keyof Rows;
export type PartNameAt<L extends FoldLevel> = {
  [Name in PartName]: Rows[Name]['level'] extends L ? Name : never;
}[PartName];
export type KeyPart = (StoredRow | InternalRow) & { name: PartName };

/** In the order of their numbers, which is their order in a key. */
export const KEY_PARTS = Object.entries({ ...DIMENSION_TABLE, ...INTERNAL_PARTS })
  .flatMap(([name, row]) => ('part' in row ? { ...row, name } : []))
  .sort((a, b) => a.part - b.part) as readonly KeyPart[];

/** Each part's permanent number. */
export const Part = Object.fromEntries(KEY_PARTS.map(({ name, part }) => [name, part])) as Record<PartName, number>;
export const PART_LIMIT = KEY_PARTS[KEY_PARTS.length - 1].part + 1;

/** Each of `FOLD_LEVELS` by its position. */
export const Level = Object.fromEntries(FOLD_LEVELS.map((level, i) => [level, i])) as Record<FoldLevel, number>;

/** A mask is one word, whose top bit is reserved to say that another mask follows. */
export const PARTS_PER_MASK = 31;
export const MASK_COUNT = Math.ceil(PART_LIMIT / PARTS_PER_MASK);

/** Which of a key's masks has the part's bit. */
export const maskOf = (part: number): number => (part / PARTS_PER_MASK) | 0;
export const bitOf = (part: number): number => 1 << (part % PARTS_PER_MASK);

/** A set of parts, as bit masks in the same layout as those of a key. */
export type PartSet = Int32Array;

export function partsWhere(isMember: (part: KeyPart) => boolean): PartSet {
  const set = new Int32Array(MASK_COUNT);
  for (const { part } of KEY_PARTS.filter(isMember)) set[maskOf(part)] |= bitOf(part);
  return set;
}

export const hasPart = (set: PartSet, part: number): boolean => (set[maskOf(part)] & bitOf(part)) !== 0;

export const NO_PARTS = partsWhere(() => false);
/** The parts of each fold level. */
export const LEVEL_PARTS = FOLD_LEVELS.map((name) => partsWhere(({ level }) => level === name));

/** 768 standard communities, 256 large ones or 192 segments. A longer list is stored as folded. */
export const MAX_LIST_WORDS = 768;
const LIST = { isList: true, maxWords: 1 + MAX_LIST_WORDS };
const WORD = { isList: false, maxWords: 1 };

/** How each type of value is laid out in a key. A list starts with the number of words that follow. */
const SHAPES: Record<KeyPart['type'], { isList: boolean; maxWords: number }> = {
  number: WORD,
  enum: WORD,
  flag: WORD,
  address: { isList: false, maxWords: 4 },
  nodeId: { isList: true, maxWords: 3 },
  segments: LIST,
  community: LIST,
  extendedCommunity: LIST,
  largeCommunity: LIST,
  extras: LIST,
};

export const LIST_PARTS = partsWhere(({ type }) => SHAPES[type].isList);
export const MAX_KEY_WORDS = KEY_PARTS.reduce((words, { type }) => words + SHAPES[type].maxWords, 2 * MASK_COUNT);

/** The words of one member of a list of communities. */
export const COMMUNITY_WORDS = { community: 1, extendedCommunity: 2, largeCommunity: 3 } as const;
