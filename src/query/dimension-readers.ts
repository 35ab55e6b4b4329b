import { ABSENT, FOLDED, type KeyReader } from '../keys/flow-key';
import { COMMUNITY_WORDS, hasPart, Level, LEVEL_PARTS, Part } from '../keys/parts';
import { enumFormat, EXTRA_FORMATS, labelOf, type Value, VALUE_FORMATS, type ValueFormat } from '../keys/value-text';
import { WordTable } from '../keys/word-table';
import { ioamRouter, type Names } from '../metadata/names';
import type { MustBeNone, NameKind } from '../model/dimension-row';
import { DIMENSION_TABLE, type INTERNAL_PARTS } from '../model/dimension-table';
import {
  type Dimension,
  type ExtraDimension,
  nameKindOf,
  type NameWhere,
  NONE,
  OTHER,
  type StoredDimension,
} from '../model/dimensions';

/** A part of the key that our own analyses group by, and users cannot. */
export interface InternalDimension {
  source: 'internal';
  name: keyof typeof INTERNAL_PARTS;
}

/** Finds one dimension's value in flow keys. Made for one query. */
export interface DimensionReader {
  readonly dimension: Dimension | InternalDimension;
  readonly valueFormat: ValueFormat;
  /** The parts of the key that it reads. */
  readonly parts: readonly number[];
  /** For a list, the number of words in each member. Otherwise 0. */
  readonly memberWords: number;
  read(key: KeyReader, into: Value): void;
}

export function needsFlowDetail({ parts }: DimensionReader): boolean {
  return parts.some((part) => hasPart(LEVEL_PARTS[Level.flow], part));
}

/** The kind of name that the reader's values can be looked up as, or null if they have no names. */
export const nameKindOfReader = ({ dimension }: DimensionReader): NameKind | null =>
  dimension.source === 'internal' ? null : nameKindOf(dimension);

export function readPart(key: KeyReader, part: number, into: Value): Value {
  into.words = key.words;
  into.start = key.startOf(part);
  into.length = key.lengthOf(part);
  return into;
}

export const noValue = (): Value => ({ words: new Int32Array(0), start: 0, length: ABSENT });

/** Reads a key's router: its IOAM node id (two words) if it has one, else its exporter's address (one or four). */
export function readRouter(key: KeyReader, into: Value): Value {
  return readPart(key, key.lengthOf(Part.ioamNode) > 0 ? Part.ioamNode : Part.exporter, into);
}

/** The text that identifies a router in `Names`. */
export function routerName(router: Value): string {
  if (router.length !== 2) return labelOf(router, VALUE_FORMATS.address);
  const { words, start } = router;
  return ioamRouter(String((BigInt(words[start] >>> 0) << 32n) | BigInt(words[start + 1] >>> 0)));
}

export function readFinalDestination(key: KeyReader, into: Value): void {
  readPart(key, Part.segmentList, into);
  if (into.length > 0) {
    into.start += into.length - 4;
    into.length = 4;
  }
  if (into.length === ABSENT) readPart(key, Part.activeSegment, into);
  if (into.length === ABSENT) readPart(key, Part.destinationAddress, into);
}

function extraReader(dimension: ExtraDimension): DimensionReader {
  const { format, tag } = dimension;
  const read = (key: KeyReader, into: Value): void => {
    const { words, start, length } = readPart(key, Part.extras, into);
    if (length < 0) return;
    into.length = ABSENT;
    for (let at = start; at < start + length;) {
      const valueWords = (words[at + 1] + 3) >> 2;
      if (words[at] === tag) {
        into.start = at + (format === 'address' ? 2 : 1);
        into.length = valueWords + (format === 'address' ? 0 : 1);
        return;
      }
      at += 2 + valueWords;
    }
  };
  const valueFormat = format === 'address' ? VALUE_FORMATS.address : EXTRA_FORMATS[format];
  return plainReader(dimension, valueFormat, [Part.extras], read);
}

/** Reads a name as a number that stands for its text, so that two things with the same name form one group. */
class NameReader implements DimensionReader {
  readonly memberWords = 0;
  readonly parts: readonly number[];
  readonly valueFormat: ValueFormat = { format: ({ words, start }) => this.texts[words[start]] };
  private readonly texts: string[] = [];
  private readonly numbers = new Map<string, number>([
    [NONE, ABSENT],
    [OTHER, FOLDED],
  ]);
  /** Caches the name's number for each pair of index and router. */
  private readonly cache = new WordTable(1);
  private readonly scratch = new Int32Array(5);
  private readonly router = noValue();

  /** `indexPart` is null for the name of the router itself. */
  constructor(
    readonly dimension: Dimension,
    private readonly indexPart: number | null,
    private readonly nameOf: (router: string, index: number) => string,
  ) {
    this.parts = indexPart === null ? [Part.exporter, Part.ioamNode] : [indexPart];
  }

  read(key: KeyReader, into: Value): void {
    const { cache, scratch } = this;
    if (this.indexPart !== null && readPart(key, this.indexPart, into).length < 0) return;
    const router = readRouter(key, this.router);
    scratch[0] = this.indexPart === null ? 0 : into.words[into.start];
    for (let i = 0; i < router.length; i++) scratch[i + 1] = router.words[router.start + i];
    const note = cache.notesAt(cache.intern(scratch, 0, 1 + Math.max(0, router.length)));
    if (cache.wasAdded) cache.data[note] = this.numberOf(this.nameOf(routerName(router), scratch[0] >>> 0));
    into.words = cache.data;
    into.start = note;
    into.length = cache.data[note] < 0 ? cache.data[note] : 1;
  }

  private numberOf(text: string): number {
    let number = this.numbers.get(text);
    if (number === undefined) this.numbers.set(text, (number = this.texts.push(text) - 1));
    return number;
  }
}

/**
 * Creates every plain reader, so that they share one object shape. Mixed shapes would slow the loop that calls them.
 */
function plainReader(
  dimension: DimensionReader['dimension'],
  valueFormat: ValueFormat,
  parts: readonly number[],
  read: DimensionReader['read'],
  memberWords = 0,
): DimensionReader {
  return { dimension, valueFormat, parts, memberWords, read };
}

export function partReader(
  dimension: StoredDimension | InternalDimension,
  valueFormat: ValueFormat,
  memberWords = 0,
): DimensionReader {
  const part = Part[dimension.name];
  return plainReader(dimension, valueFormat, [part], (key, into) => void readPart(key, part, into), memberWords);
}

function storedReader(dimension: StoredDimension): DimensionReader {
  if (dimension.type === 'enum') return partReader(dimension, enumFormat(dimension.labels));
  const memberWords = dimension.readFrom === 'basicList' ? COMMUNITY_WORDS[dimension.type] : 0;
  return partReader(dimension, VALUE_FORMATS[dimension.type], memberWords);
}

/** An error here names a row whose `source` would give it another dimension's value. It needs a source of its own. */
export type RowsWithoutReader = MustBeNone<
  Exclude<NameWhere<{ source: 'nodeName' | 'finalDestination' }>, 'node' | 'finalDestination'>
>;

export function readerFor(dimension: Dimension, names: Names): DimensionReader {
  switch (dimension.source) {
    case 'key':
      return storedReader(dimension);
    case 'extra':
      return extraReader(dimension);
    case 'nodeName':
      return new NameReader(dimension, null, (router) => names.node(router));
    case 'indexName': {
      const { part, names: kind } = DIMENSION_TABLE[dimension.of];
      return new NameReader(dimension, part, (router, index) => names.lookUp(kind, router, index) ?? String(index));
    }
    case 'finalDestination': {
      const parts = [Part.segmentList, Part.activeSegment, Part.destinationAddress];
      return plainReader(dimension, VALUE_FORMATS.address, parts, readFinalDestination);
    }
  }
}
