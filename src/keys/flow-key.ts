/*
 * A flow key is a string of 32-bit words, the same whatever template its record came in:
 *
 *     [ held | marked | the held parts' values, in the order of `Part` ]
 *
 * Each part has a bit in both masks. Held alone: it has a value. Held and marked: that value is an IPv6 address.
 * Marked alone: it had a value, which was folded away. A list starts with the number of words that follow.
 */
export const Part = {
  exporter: 0,
  /** An IOAM node id as a list of two words, high first. It stands for the node in place of the exporter. */
  ioamNode: 1,
  /**
   * Makes the key a hop's, not a node's: the IOAM id of the next node in a trace, like `ioamNode`. Its buckets hold
   * that hop's own delay, which may be negative, and the other parts are those of the node that the hop leaves.
   */
  hopTo: 2,
  /** Has the value 1 in a node's key whose hops are stored too, so that they need not be inferred. */
  traced: 3,

  ingressInterface: 4,
  egressInterface: 5,
  egressPhysicalInterface: 6,

  observationDomain: 7,
  nextHop: 8,
  bgpNextHop: 9,
  mplsTopLabelAddress: 10,
  mplsTopLabel: 11,
  activeSegment: 12,
  segmentList: 13,
  bgpCommunity: 14,
  bgpExtendedCommunity: 15,
  bgpLargeCommunity: 16,
  dscp: 17,
  vrf: 18,

  sourceAddress: 19,
  destinationAddress: 20,
  sourcePort: 21,
  destinationPort: 22,
  protocol: 23,
  innerSourceAddress: 24,
  innerDestinationAddress: 25,
  innerSourcePort: 26,
  innerDestinationPort: 27,
  innerProtocol: 28,
  hopLimit: 29,
  /** The dimensions added in the settings, each as [ tag | octet count | words... ]. */
  extras: 30,
} as const;

export const PART_COUNT = Object.keys(Part).length;
export const MASK_WORDS = 2;

/** The first part of each level of detail, coarsest first. A key is folded by cutting off its finest level. */
export const LEVEL_STARTS = [Part.exporter, Part.ingressInterface, Part.observationDomain, Part.sourceAddress];
export const Level = { node: 0, interfaces: 1, path: 2, flow: 3 } as const;

const LISTS = [
  Part.ioamNode,
  Part.hopTo,
  Part.segmentList,
  Part.bgpCommunity,
  Part.bgpExtendedCommunity,
  Part.bgpLargeCommunity,
  Part.extras,
];
const LIST_MASK = LISTS.reduce((mask, part) => mask | (1 << part), 0);

/** Values of `KeyReader.lengths` that stand for no words at all. */
export const ABSENT = -1;
export const FOLDED = -2;

/** The finest level at which the key has a value. */
export function levelOf(words: Int32Array, key: number): number {
  const held = words[key];
  let level: number = Level.flow;
  while (level > Level.node && held >>> LEVEL_STARTS[level] === 0) level--;
  return level;
}

/** Finds the parts of one key after another. */
export class KeyReader {
  words: Int32Array = new Int32Array(MASK_WORDS);
  private held = 0;
  private marked = 0;
  private key = 0;
  private readonly starts = new Int32Array(PART_COUNT);
  private readonly lengths = new Int32Array(PART_COUNT);

  open(words: Int32Array, key: number): this {
    this.words = words;
    this.key = key;
    this.held = words[key];
    const marked = (this.marked = words[key + 1]);
    let at = key + MASK_WORDS;
    for (let rest = this.held; rest !== 0; rest &= rest - 1) {
      const bit = rest & -rest;
      const part = 31 - Math.clz32(bit);
      const length = bit & LIST_MASK ? words[at++] : bit & marked ? 4 : 1;
      this.starts[part] = at;
      this.lengths[part] = length;
      at += length;
    }
    return this;
  }

  /** Where the part's words start. Meaningful only where `lengthOf` is positive. */
  startOf(part: number): number {
    return this.starts[part];
  }

  /** The part's number of words, or `ABSENT` or `FOLDED`. */
  lengthOf(part: number): number {
    const bit = 1 << part;
    return this.held & bit ? this.lengths[part] : this.marked & bit ? FOLDED : ABSENT;
  }

  /** Where the words of the parts before `part` end. */
  endBefore(part: number): number {
    const before = this.held & ~(-1 << part);
    const last = 31 - Math.clz32(before);
    return before === 0 ? this.key + MASK_WORDS : this.starts[last] + this.lengths[last];
  }

  /** Writes the key with `level` and all finer ones folded away, and returns its length. */
  fold(level: number, into: Int32Array): number {
    const keptMask = (1 << LEVEL_STARTS[level]) - 1;
    const length = this.endBefore(LEVEL_STARTS[level]) - this.key;
    into[0] = this.held & keptMask;
    into[1] = this.marked | (this.held & ~keptMask);
    for (let i = MASK_WORDS; i < length; i++) into[i] = this.words[this.key + i];
    return length;
  }
}
