// The types of the rows in the dimension table. A property is optional only where the default is plainly right.

/** How much detail a flow key has, coarsest first. To save memory, a key loses its finest level. */
export const FOLD_LEVELS = ['node', 'interfaces', 'path', 'flow'] as const;
export type FoldLevel = (typeof FOLD_LEVELS)[number];

/**
 * What a value is about. This decides whether it can differ between the nodes of one path.
 *
 * - `exporter`: who measured. The nodes of an IOAM trace share their exporter's values.
 * - `arrival`: how the traffic reached this node.
 * - `forwarding`: how this node sends the traffic on.
 * - `route`: where the routing protocol takes the traffic, beyond the next node.
 * - `traffic`: the packets themselves, the same at every node.
 */
export type Subject = 'exporter' | 'arrival' | 'forwarding' | 'route' | 'traffic';

/** The kinds of index that routers give names to. */
export type NameKind = 'interfaces' | 'vrfs';

export type CommunityType = 'community' | 'extendedCommunity' | 'largeCommunity';
export type StoredType = 'number' | 'enum' | 'address' | 'segments' | CommunityType;
export type ValueType = StoredType | 'name' | 'text';

/** An information element that gives a value. */
export interface ElementSource<Octets = number> {
  id: number;
  /** IANA's name, which queries may use for the dimension. A vendor's early use of a number has none. */
  name?: string;
  /** The allowed field lengths. A field of another length is a pre-standard exporter's use of the same id. */
  octets: readonly [min: Octets, max: Octets];
  /** Only this many of the field's leading bits are the value. */
  topBits?: number;
  /** Routers send a fixed number of these fields, and fill those that they do not need with zeros. */
  isUnusedIfZero?: true;
}

/** A part of the flow key. */
export interface PartRow {
  /** Stored keys carry this number, so it must never change or be reused. It means nothing else. */
  part: number;
  level: FoldLevel;
  subject: Subject;
}

/** At least one element, unless the dimension shares those of another. */
type Elements<Octets> = readonly [ElementSource<Octets>, ...ElementSource<Octets>[]];
/** A number must fit in one word of the key. */
type NumberOctets = 1 | 2 | 3 | 4;

type From<Octets, Place> =
  { readFrom: Place; elements: Elements<Octets> } | { readFrom: 'innerHeader'; elements: readonly [] };

/**
 * A number is read from the first of `elements` that a template has, and an address from one of each family. `field` and
 * `basicList` need nothing but the row. Every other `readFrom` stands for code that reads that one dimension.
 */
export type Reading =
  | (From<NumberOctets, 'field' | 'messageHeader' | 'outerHeader'> & {
      type: 'number';
      /** Whether 0 is a real value, as for a port, or means that there is no value, as for an interface. */
      zero: 'value' | 'none';
      /** What kind of index the number is, if routers name it. */
      names: NameKind | null;
    })
  /** `labels` names the numbers from 0 on. Any other number is treated as a missing value. */
  | { type: 'enum'; readFrom: 'field'; elements: Elements<NumberOctets>; labels: readonly string[] }
  | (From<4 | 16, 'field' | 'sender' | 'outerHeader'> & { type: 'address' })
  | { type: 'segments'; readFrom: 'segmentList'; elements: Elements<number> }
  | { type: CommunityType; readFrom: 'basicList'; elements: Elements<number> };

/** Fails to compile unless given no names at all. The error shows the names that it was given. */
export type MustBeNone<Names extends never> = Names;

interface Described {
  title: string;
  description: string;
  /** Everyday words for it, in lower case. */
  searchWords: readonly string[];
}

/** A dimension that is read from each record and kept in the flow key. */
export type StoredRow = Described & PartRow & Reading & { source: 'key' };

/** A dimension that is worked out when it is queried, so that a corrected setting also corrects history. */
export type DerivedRow = Described & { subject: Subject } & (
    | { source: 'nodeName'; type: 'name' }
    /** `of` is a stored dimension that has `names`. */
    | { source: 'indexName'; type: 'name'; of: string }
    | { source: 'finalDestination'; type: 'address' }
  );

export type DimensionRow = StoredRow | DerivedRow;

/** A part of the flow key that users cannot group by. */
export type InternalRow = PartRow & (Reading | { type: 'nodeId' | 'flag' | 'extras'; readFrom: 'code' });
