import type { ExtraDimension } from '../ingest/key-plan/extra-dimensions';
import { ABSENT, FOLDED, Level, LEVEL_STARTS, Part, type KeyReader } from '../keys/flow-key';
import { EXTRA_FORMATS, labelOf, VALUE_FORMATS, type ValueFormat, type Value } from '../keys/value-text';
import { WordTable } from '../keys/word-table';
import { ioamRouter, type NameKind, type Names } from '../metadata/names';
import { NONE, OTHER, type Dimension } from '../model/dimensions';

/** Finds one dimension's value in flow keys. Made for one query. */
export interface DimensionReader {
  readonly dimension: Dimension;
  readonly valueFormat: ValueFormat;
  /** A bit for each part of the key that it reads. */
  readonly parts: number;
  /** Above zero for a list: the words of each member. */
  readonly memberWords: number;
  read(key: KeyReader, into: Value): void;
}

/** The dimensions that are an index, and what names them. */
export const NAMED_INDEXES = [
  { index: 'ingressInterface', name: 'ingressInterfaceName', kind: 'interfaces' },
  { index: 'egressInterface', name: 'egressInterfaceName', kind: 'interfaces' },
  { index: 'egressPhysicalInterface', name: null, kind: 'interfaces' },
  { index: 'vrf', name: 'vrfName', kind: 'vrfs' },
] as const;

const MEMBER_WORDS: Partial<Record<Dimension['type'], number>> = {
  community: 1,
  extendedCommunity: 2,
  largeCommunity: 3,
};

export function needsFlowDetail({ parts }: DimensionReader): boolean {
  return parts >>> LEVEL_STARTS[Level.flow] !== 0;
}

export function readPart(key: KeyReader, part: number, into: Value): Value {
  into.words = key.words;
  into.start = key.startOf(part);
  into.length = key.lengthOf(part);
  return into;
}

export const noValue = (): Value => ({ words: new Int32Array(0), start: 0, length: ABSENT });

/** The router that a key belongs to: its IOAM node, of two words, else its exporter, of one or four. */
export function readRouter(key: KeyReader, into: Value): Value {
  return readPart(key, key.lengthOf(Part.ioamNode) > 0 ? Part.ioamNode : Part.exporter, into);
}

/** A router as `Names` knows it. */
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
  return { dimension, valueFormat, parts: 1 << Part.extras, memberWords: 0, read };
}

/** A name's value is its number among the names met so far, so that two things of one name are one group. */
class NameReader implements DimensionReader {
  readonly memberWords = 0;
  readonly parts: number;
  readonly valueFormat: ValueFormat = { format: ({ words, start }) => this.texts[words[start]] };
  private readonly texts: string[] = [];
  private readonly numbers = new Map<string, number>([
    [NONE, ABSENT],
    [OTHER, FOLDED],
  ]);
  /** Index and router, noting the name's number. */
  private readonly met = new WordTable(1);
  private readonly scratch = new Int32Array(5);
  private readonly router = noValue();

  /** `indexPart` is null for the name of the router itself. */
  constructor(
    readonly dimension: Dimension,
    private readonly indexPart: number | null,
    private readonly nameOf: (router: string, index: number) => string,
  ) {
    this.parts = indexPart === null ? (1 << Part.exporter) | (1 << Part.ioamNode) : 1 << indexPart;
  }

  read(key: KeyReader, into: Value): void {
    const { met, scratch } = this;
    if (this.indexPart !== null && readPart(key, this.indexPart, into).length < 0) return;
    const router = readRouter(key, this.router);
    scratch[0] = this.indexPart === null ? 0 : into.words[into.start];
    for (let i = 0; i < router.length; i++) scratch[i + 1] = router.words[router.start + i];
    const note = met.notesAt(met.intern(scratch, 0, 1 + Math.max(0, router.length)));
    if (met.wasAdded) met.data[note] = this.numberOf(this.nameOf(routerName(router), scratch[0] >>> 0));
    into.words = met.data;
    into.start = note;
    into.length = met.data[note] < 0 ? met.data[note] : 1;
  }

  private numberOf(text: string): number {
    let number = this.numbers.get(text);
    if (number === undefined) this.numbers.set(text, (number = this.texts.push(text) - 1));
    return number;
  }
}

function indexNameReader(dimension: Dimension, part: number, kind: NameKind, names: Names): DimensionReader {
  return new NameReader(dimension, part, (router, index) => names.lookUp(kind, router, index) ?? String(index));
}

export function readerFor(dimension: Dimension | ExtraDimension, names: Names): DimensionReader {
  if ('tag' in dimension) return extraReader(dimension);
  const { name, type } = dimension;
  const named = NAMED_INDEXES.find((entry) => entry.name === name);
  if (named) return indexNameReader(dimension, Part[named.index], named.kind, names);
  if (type === 'name' || type === 'text') return new NameReader(dimension, null, (router) => names.node(router));

  // One literal for all, since readers of different shapes would slow the loop that calls them.
  const reader = (parts: number, read: DimensionReader['read']): DimensionReader => {
    return { dimension, valueFormat: VALUE_FORMATS[type], parts, memberWords: MEMBER_WORDS[type] ?? 0, read };
  };
  if (name === 'finalDestination') {
    return reader(
      (1 << Part.segmentList) | (1 << Part.activeSegment) | (1 << Part.destinationAddress),
      readFinalDestination,
    );
  }
  const part = Part[name as keyof typeof Part];
  return reader(1 << part, (key, into) => void readPart(key, part, into));
}
