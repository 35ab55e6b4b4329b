import { FOLDED, KeyReader, Part } from '../delay/flow-key';
import { MAX_KEY_WORDS } from '../delay/key-writer';
import type { Names } from '../delay/names';
import { withRoom, WordTable } from '../delay/word-table';
import type { Dimension } from '../model/dimensions';
import { PathDelayError } from '../model/errors';
import type { Filter } from '../model/query';
import type { Labelled } from '../model/result';
import { MIB } from '../model/units';
import {
  exporterOf,
  NAMED_INDEXES,
  needsFlowDetail,
  noValue,
  readerFor,
  type DimensionReader,
} from './dimension-readers';
import { KeyFilter } from './key-filter';
import type { ValueFilter } from './value-filter';
import { labelOf, type Value } from './value-text';

/** Codes in `Grouping.codes`. One above zero is a group plus one; one below `EXCLUDED` points into `memberships`. */
export const UNRESOLVED = 0;
export const EXCLUDED = -1;
export const membershipOf = (code: number): number => -2 - code;

const MAX_GROUPS_PER_KEY = 10_000;
const MAX_MEMBERSHIPS = 4_000_000;
const MAX_GROUP_BYTES = 48 * MIB;

/** Noted beside each group: one key in it, and whether another one is from a different exporter. */
const Note = { sampleKey: 0, spansExporters: 1 } as const;

function tooLarge(cause: string): PathDelayError {
  return new PathDelayError(
    'query_too_large',
    `${cause} Group by fewer dimensions, add a filter or shorten the range.`,
  );
}

function isSameExporter(words: Int32Array, a: number, b: number): boolean {
  const bit = 1 << Part.exporter;
  if ((((words[a] ^ words[b]) | (words[a + 1] ^ words[b + 1])) & bit) !== 0) return false;
  const length = words[a] & bit ? (words[a + 1] & bit ? 4 : 1) : 0;
  for (let i = 2; i < 2 + length; i++) if (words[a + i] !== words[b + i]) return false;
  return true;
}

/** Sorts flow keys into a query's groups. A key is looked at once, when its first bucket is met; no label is spelled. */
export class Grouping {
  /** By key id. */
  codes: Int32Array;
  /** For keys in several groups: a count, then the groups. */
  memberships: Int32Array = new Int32Array(0);
  readonly filter: KeyFilter;
  readonly needsFlowDetail: boolean;
  /** The grouped dimensions in which some group is `(other)`. */
  readonly folded = new Set<string>();
  /** Whether keys of more than one exporter passed the filters. */
  spansExporters = false;
  private readonly readers: DimensionReader[];
  private readonly memberFilters: ValueFilter[][];
  /** Each group is, for every dimension, a length followed by that many words. */
  private readonly groups = new WordTable(2);
  private readonly key = new KeyReader();
  private readonly values: Value[];
  private readonly draft = new Int32Array(2 * MAX_KEY_WORDS);
  private readonly found: number[] = [];
  private foundCount = 0;
  private membershipsUsed = 0;
  private firstKey = 0;

  constructor(
    private readonly keys: WordTable,
    groupBy: readonly Dimension[],
    filters: readonly Filter[],
    private readonly names: Names,
  ) {
    this.codes = new Int32Array(keys.idLimit);
    this.filter = new KeyFilter(filters, names);
    this.readers = groupBy.map((dimension) => readerFor(dimension, names));
    this.values = groupBy.map(noValue);
    this.memberFilters = groupBy.map((dimension) =>
      this.filter.filters.filter(({ reader }) => reader.dimension === dimension),
    );
    this.needsFlowDetail = [...this.readers, ...this.filter.filters.map(({ reader }) => reader)].some(needsFlowDetail);
  }

  get size(): number {
    return this.groups.size;
  }

  /** Makes room for keys that came while the query was paused. */
  catchUp(): void {
    this.codes = withRoom(this.codes, this.keys.idLimit);
  }

  /** Works out, and returns, the key's entry in `codes`. */
  resolve(id: number): number {
    const offset = this.keys.offsetOf(id);
    const key = this.key.open(this.keys.data, offset);
    this.foundCount = 0;
    if (this.filter.passes(key)) {
      this.firstKey ||= offset;
      this.spansExporters ||= !isSameExporter(key.words, this.firstKey, offset);
      for (let i = 0; i < this.readers.length; i++) this.readers[i].read(key, this.values[i]);
      this.extend(0, 0, offset);
    }
    const code = this.foundCount === 0 ? EXCLUDED : this.foundCount === 1 ? this.found[0] + 1 : this.storeMembership();
    return (this.codes[id] = code);
  }

  describe(group: number): Labelled {
    const { data } = this.groups;
    const offset = this.groups.offsetOf(group);
    const described: Labelled = { labels: {} };
    let at = offset;
    for (const { dimension, spelling } of this.readers) {
      described.labels[dimension.name] = labelOf({ words: data, start: at + 1, length: data[at] }, spelling);
      at += 1 + Math.max(0, data[at]);
    }

    const notes = this.groups.notesAt(offset);
    for (const { index, kind } of data[notes + Note.spansExporters] ? [] : NAMED_INDEXES) {
      if (!(index in described.labels)) continue;
      const exporter = exporterOf(this.key.open(this.keys.data, data[notes + Note.sampleKey]));
      const name = this.names.lookUp(kind, exporter, Number(described.labels[index]));
      if (name) described.names = { ...described.names, [index]: name };
    }
    return described;
  }

  /** Completes the draft from that dimension on, once for each member of a list. */
  private extend(first: number, draftLength: number, keyOffset: number): void {
    let length = draftLength;
    for (let i = first; i < this.readers.length; i++) {
      const value = this.values[i];
      const { memberWords, dimension } = this.readers[i];
      if (value.length === FOLDED) this.folded.add(dimension.name);
      if (memberWords === 0 || value.length < 0) {
        length = this.write(value, length);
        continue;
      }
      const member = { words: value.words, start: value.start, length: memberWords };
      for (; member.start < value.start + value.length; member.start += memberWords) {
        if (this.memberFilters[i].every((filter) => filter.passes(member)))
          this.extend(i + 1, this.write(member, length), keyOffset);
      }
      return;
    }
    this.addGroup(length, keyOffset);
  }

  private write({ words, start, length }: Value, at: number): number {
    this.draft[at] = length;
    for (let i = 0; i < length; i++) this.draft[at + 1 + i] = words[start + i];
    return at + 1 + Math.max(0, length);
  }

  private addGroup(draftLength: number, keyOffset: number): void {
    const { groups } = this;
    const offset = groups.intern(this.draft, 0, draftLength);
    const notes = groups.notesAt(offset);
    if (groups.wasAdded) {
      groups.data[notes + Note.sampleKey] = keyOffset;
      if (groups.bytes > MAX_GROUP_BYTES) throw tooLarge(`The query has more than ${groups.size} groups to rank.`);
    } else if (this.spansExporters && !isSameExporter(this.keys.data, groups.data[notes + Note.sampleKey], keyOffset)) {
      groups.data[notes + Note.spansExporters] = 1;
    }
    if (this.foundCount === MAX_GROUPS_PER_KEY)
      throw tooLarge(`One flow falls in more than ${MAX_GROUPS_PER_KEY} groups.`);
    this.found[this.foundCount++] = groups.idAt(offset);
  }

  private storeMembership(): number {
    // A community that stands twice in a list counts once.
    const distinct = [...new Set(this.found.slice(0, this.foundCount))];
    const start = this.membershipsUsed;
    this.membershipsUsed += distinct.length + 1;
    if (this.membershipsUsed > MAX_MEMBERSHIPS) throw tooLarge('The flows are in too many communities to rank.');
    this.memberships = withRoom(this.memberships, this.membershipsUsed);
    this.memberships[start] = distinct.length;
    this.memberships.set(distinct, start + 1);
    return membershipOf(start);
  }
}
