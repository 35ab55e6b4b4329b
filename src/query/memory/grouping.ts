import { FOLDED, KeyReader } from '../../keys/flow-key';
import { MAX_KEY_WORDS } from '../../keys/parts';
import { labelOf, type Value } from '../../keys/value-text';
import { withRoom, WordTable } from '../../keys/word-table';
import type { Names } from '../../metadata/names';
import { indexKindOf } from '../../model/dimensions';
import type { Labelled } from '../../model/result';
import { MIB } from '../../model/units';
import type { StoredKeys } from '../../store/reader';
import { tooLarge } from '../caveats';
import {
  type DimensionReader,
  nameKindOfReader,
  needsFlowDetail,
  noValue,
  readRouter,
  routerName,
} from '../dimension-readers';
import type { ValueFilter } from '../value-filter';
import type { KeyFilter } from './key-filter';

/**
 * The codes in `Grouping.codes`. A positive code is a group's number plus one. A code below `EXCLUDED` points into
 * `memberships`.
 */
export const UNRESOLVED = 0;
export const EXCLUDED = -1;
export const membershipOf = (code: number): number => -2 - code;

const MAX_GROUPS_PER_KEY = 10_000;
const MAX_MEMBERSHIPS = 4_000_000;
const MAX_GROUP_BYTES = 48 * MIB;

/** Stored with each group: one of its keys, and the router that all its keys belong to. */
const Note = { sampleKey: 0, router: 1 } as const;
const SEVERAL_ROUTERS = -1;

/**
 * Assigns flow keys to a query's groups. Each key is read once, when the scan reaches its first bucket, and is compared
 * in binary form, without formatting any label.
 */
export class Grouping {
  /** By key id. */
  codes: Int32Array;
  /** For keys in several groups: a count, then the groups. */
  memberships: Int32Array = new Int32Array(0);
  readonly needsFlowDetail: boolean;
  /** The grouped dimensions in which some group is `(other)`. */
  readonly folded = new Set<string>();
  private readonly memberFilters: ValueFilter[][];
  /** Each group is, for every dimension, a length followed by that many words. */
  private readonly groups = new WordTable(2);
  /** Gives each router a number. Null unless the query groups by an index that is local to a router. */
  private readonly routers: WordTable | null;
  private readonly router = noValue();
  private routerId = 0;
  private readonly key = new KeyReader();
  private readonly values: Value[];
  private readonly draft = new Int32Array(2 * MAX_KEY_WORDS);
  private readonly found: number[] = [];
  private foundCount = 0;
  private membershipsUsed = 0;

  constructor(
    private readonly keys: StoredKeys,
    private readonly readers: readonly DimensionReader[],
    readonly filter: KeyFilter,
    private readonly names: Names,
  ) {
    this.codes = new Int32Array(keys.idLimit);
    this.values = readers.map(noValue);
    this.memberFilters = readers.map(({ dimension }) =>
      filter.filters.filter(({ reader }) => reader.dimension === dimension),
    );
    this.needsFlowDetail = [...readers, ...filter.filters.map(({ reader }) => reader)].some(needsFlowDetail);
    const isIndex = ({ dimension }: DimensionReader): boolean =>
      dimension.source !== 'internal' && indexKindOf(dimension) !== null;
    this.routers = readers.some(isIndex) ? new WordTable() : null;
  }

  /** Whether the groups hold indexes of more than one router. */
  get spansRouters(): boolean {
    return (this.routers?.size ?? 0) > 1;
  }

  get size(): number {
    return this.groups.size;
  }

  /** Makes room for keys that were added while the query was paused. */
  catchUp(): void {
    this.codes = withRoom(this.codes, this.keys.idLimit);
  }

  /** Works out, and returns, the key's entry in `codes`. */
  resolve(id: number): number {
    const key = this.keys.open(id, this.key);
    this.foundCount = 0;
    if (this.filter.passes(key)) {
      if (this.routers) {
        const { words, start, length } = readRouter(key, this.router);
        this.routerId = this.routers.idAt(this.routers.intern(words, start, Math.max(0, length)));
      }
      for (let i = 0; i < this.readers.length; i++) this.readers[i].read(key, this.values[i]);
      this.extend(0, 0, id);
    }
    const code = this.foundCount === 0 ? EXCLUDED : this.foundCount === 1 ? this.found[0] + 1 : this.storeMembership();
    return (this.codes[id] = code);
  }

  /** The groups that a key's code stands for. */
  groupsOf(code: number): number[] {
    if (code >= EXCLUDED) return code > 0 ? [code - 1] : [];
    const start = membershipOf(code) + 1;
    return [...this.memberships.subarray(start, start + this.memberships[start - 1])];
  }

  /** Whether any of the group's values is `(other)`. */
  isFolded(group: number): boolean {
    const { data } = this.groups;
    const offset = this.groups.offsetOf(group);
    for (let at = offset; at < offset + this.groups.lengthAt(offset); at += 1 + Math.max(0, data[at])) {
      if (data[at] === FOLDED) return true;
    }
    return false;
  }

  /** One of the group's keys. Valid until the next call. */
  sampleKey(group: number): KeyReader {
    const { groups } = this;
    return this.keys.open(groups.data[groups.notesAt(groups.offsetOf(group)) + Note.sampleKey], this.key);
  }

  describe(group: number): Labelled {
    const { data } = this.groups;
    const offset = this.groups.offsetOf(group);
    const described: Labelled = { labels: {} };
    let at = offset;
    for (const { dimension, valueFormat } of this.readers) {
      described.labels[dimension.name] = labelOf({ words: data, start: at + 1, length: data[at] }, valueFormat);
      at += 1 + Math.max(0, data[at]);
    }

    const isOneRouter = data[this.groups.notesAt(offset) + Note.router] !== SEVERAL_ROUTERS;
    for (const reader of isOneRouter ? this.readers : []) {
      const kind = nameKindOfReader(reader);
      const index = reader.dimension.name;
      if (kind === null) continue;
      const router = routerName(readRouter(this.sampleKey(group), this.router));
      const name = this.names.lookUp(kind, router, Number(described.labels[index]));
      if (name) described.names = { ...described.names, [index]: name };
    }
    return described;
  }

  /** Appends the dimensions from `first` on to the draft and adds it as a group. A list gives a group per member. */
  private extend(first: number, draftLength: number, keyId: number): void {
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
          this.extend(i + 1, this.write(member, length), keyId);
      }
      return;
    }
    this.addGroup(length, keyId);
  }

  private write({ words, start, length }: Value, at: number): number {
    this.draft[at] = length;
    for (let i = 0; i < length; i++) this.draft[at + 1 + i] = words[start + i];
    return at + 1 + Math.max(0, length);
  }

  private addGroup(draftLength: number, keyId: number): void {
    const { groups } = this;
    const offset = groups.intern(this.draft, 0, draftLength);
    const notes = groups.notesAt(offset);
    if (groups.wasAdded) {
      groups.data[notes + Note.sampleKey] = keyId;
      groups.data[notes + Note.router] = this.routerId;
      if (groups.bytes > MAX_GROUP_BYTES) throw tooLarge(`The query has more than ${groups.size} groups to rank.`);
    } else if (groups.data[notes + Note.router] !== this.routerId) {
      groups.data[notes + Note.router] = SEVERAL_ROUTERS;
    }
    if (this.foundCount === MAX_GROUPS_PER_KEY)
      throw tooLarge(`One flow falls in more than ${MAX_GROUPS_PER_KEY} groups.`);
    this.found[this.foundCount++] = groups.idAt(offset);
  }

  private storeMembership(): number {
    // A community that appears twice in a list counts once.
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
