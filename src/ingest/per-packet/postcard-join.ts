import { MAX_KEY_WORDS } from '../../keys/parts';
import { NONE } from '../../model/dimensions';
import { MIB, SECOND_MS } from '../../model/units';
import type { DelayRules } from '../rules';
import type { DelayWriter } from './delay-writer';
import { FlowOrigins } from './flow-origins';
import { mayBeOnePacket } from './packet-traits';
import { nanosecondsBetween, type PacketPostcards, type Postcard } from './postcard';
import { isAboutOffset, NS_PER_SECOND } from './timestamps';
import type { UnmatchedCause } from './unmatched';

const LIVE_BUDGET_BYTES = 32 * MIB;
/** Files are read one after another, so all of one node's postcards may come before any of the next's. */
const FILE_BUDGET_BYTES = 256 * MIB;
const POSTCARD_BYTES = 350;
const PACKET_BYTES = 750;
/** A full join settles its oldest packets early, until it is down to this share. */
const SHRINK_TO = 0.95;
const MAX_POSTCARDS_PER_PACKET = 255;
const MAX_PACKETS_PER_NAME = 256;
/** No node holds a packet this long, so two of its postcards this far apart are of different packets. */
const MAX_RESIDENCE_NS = NS_PER_SECOND;

/** Postcards with the same identity are of the same packet, unless their `PacketTraits` differ. */
export interface PacketIdentity {
  flow: string;
  /** A sequence number or an Alternate Marking colour. Both repeat in time. */
  mark: number;
  /** Postcards further apart than this are of different packets. */
  spanMs: number;
  /** Whether marks repeat so soon that only the time tells two packets apart. */
  isMarkReused: boolean;
}

interface Pending extends PacketPostcards {
  /** Its key in `byName`: the flow, the mark and the number of the time span. */
  readonly name: string;
  readonly sinceMs: number;
  /** It holds postcards of two packets, and nothing says which belong together. */
  isAmbiguous: boolean;
}

const bytesOf = ({ key }: Postcard): number => POSTCARD_BYTES + 8 * key.length;
const millisecondsOf = ({ time }: Postcard): number => time.seconds * SECOND_MS + time.nanoseconds / 1e6;

function countUnmatched({ stats, node }: Postcard, cause: UnmatchedCause): void {
  stats.perPacket.postcardsUnmatched++;
  stats.recordsWithoutDelay++;
  stats.lastUnmatched = node === NONE ? 'noNode' : cause;
}

function countRepeated(card: Postcard): void {
  if (card.node === NONE) return countUnmatched(card, 'noNode');
  const { stats } = card;
  stats.perPacket.postcardsRepeated++;
  stats.recordsWithoutDelay++;
}

function flowOf({ flow, cards }: Pending): string {
  const known = (trait: 'source' | 'destination'): string =>
    cards.find(({ traits }) => traits[trait])?.traits[trait] ?? '';
  return `${flow} ${known('source')}>${known('destination')}`;
}

/**
 * Holds the postcards of all exporters for a bounded time. It then settles each packet: it finds the postcard of the
 * encapsulating node, and stores every postcard's delay relative to that one.
 */
export class PostcardJoin {
  /** Oldest first. */
  private readonly pending = new Set<Pending>();
  /** Several packets can have the same name if their traits differ. */
  private readonly byName = new Map<string, Pending[]>();
  private readonly origins: FlowOrigins;
  private readonly budgetBytes: number;
  /** An estimate. */
  usedBytes = 0;
  private readonly key = { words: new Int32Array(MAX_KEY_WORDS), length: 0 };

  constructor(
    private readonly context: { rules: DelayRules; writer: DelayWriter },
    fromFiles: boolean,
  ) {
    this.budgetBytes = fromFiles ? FILE_BUDGET_BYTES : LIVE_BUDGET_BYTES;
    // In the worst case, every waiting packet is of a different flow and all are settled together.
    this.origins = new FlowOrigins(Math.ceil(this.budgetBytes / (PACKET_BYTES + POSTCARD_BYTES)));
  }

  add(identity: PacketIdentity, card: Postcard, arrivalMs: number): void {
    card.stats.notePostcard(this.context.rules.perPacket.postcardWait / SECOND_MS);
    const packet = this.packetOf(identity, card, arrivalMs);
    if (!packet) return countUnmatched(card, 'mixed');
    const { cards } = packet;
    const duplicate = cards.findIndex(({ node }) => node === card.node);
    if (duplicate >= 0) {
      const gapNs = nanosecondsBetween(cards[duplicate], card);
      const isSamePlace = cards[duplicate].hopLimit === card.hopLimit;
      if (Math.abs(gapNs) >= MAX_RESIDENCE_NS || (identity.isMarkReused && gapNs !== 0 && isSamePlace)) {
        packet.isAmbiguous = true;
        return countUnmatched(card, 'mixed');
      }
      // A node may report a packet on both ingress and egress. Keep the earlier report.
      if (gapNs >= 0) return countRepeated(card);
      countRepeated(cards[duplicate]);
      this.usedBytes -= bytesOf(cards.splice(duplicate, 1)[0]);
    } else if (cards.length === MAX_POSTCARDS_PER_PACKET) {
      return countUnmatched(card, 'mixed');
    }
    cards.push(card);
    this.usedBytes += bytesOf(card);
    if (this.usedBytes > this.budgetBytes) this.settleWhile(() => this.usedBytes > this.budgetBytes * SHRINK_TO);
  }

  /** Settles the packets whose wait is over. */
  advance(nowMs: number): void {
    const waitMs = this.context.rules.perPacket.postcardWait;
    this.settleWhile(({ sinceMs }) => !(Math.abs(nowMs - sinceMs) < waitMs));
  }

  /** Settles all packets. Call it at the end of the input. */
  finish(): void {
    this.settleWhile(() => true);
  }

  /** Finds or adds the postcard's packet. Undefined if it fits several, or too many packets have the same name. */
  private packetOf({ flow, mark, spanMs }: PacketIdentity, card: Postcard, arrivalMs: number): Pending | undefined {
    const timeMs = millisecondsOf(card);
    const span = Math.floor(timeMs / spanMs);
    const candidates = [span, span - 1, span + 1]
      .flatMap((near) => this.byName.get(`${flow} ${mark} ${near}`) ?? [])
      .filter(({ cards }) => Math.abs(millisecondsOf(cards[0]) - timeMs) < spanMs);
    const fits = ({ traits }: Postcard): boolean => mayBeOnePacket(traits, card.traits);
    const fitting = candidates.filter(({ cards }) => cards.every(fits));
    if (fitting.length > 0) return fitting.length === 1 ? fitting[0] : undefined;

    // This is a new packet. Earlier postcards that hold too little of the headers could belong to it just as well as to
    // their own packet, so they are dropped.
    for (const { cards } of candidates) {
      for (const ambiguous of cards.filter(fits)) {
        this.usedBytes -= bytesOf(cards.splice(cards.indexOf(ambiguous), 1)[0]);
        countUnmatched(ambiguous, 'mixed');
      }
    }
    const name = `${flow} ${mark} ${span}`;
    const sameName = this.byName.get(name) ?? [];
    if (sameName.length === MAX_PACKETS_PER_NAME) return undefined;
    const packet = { name, flow, cards: [], sinceMs: arrivalMs, isAmbiguous: false };
    this.byName.set(name, [...sameName, packet]);
    this.pending.add(packet);
    this.usedBytes += PACKET_BYTES;
    return packet;
  }

  private settleWhile(isDue: (packet: Pending) => boolean): void {
    const due: Pending[] = [];
    for (const packet of this.pending) {
      if (!isDue(packet)) break;
      this.pending.delete(packet);
      // The oldest packet overall is also the first in its `byName` list.
      const sameName = this.byName.get(packet.name);
      sameName?.shift();
      if (sameName?.length === 0) this.byName.delete(packet.name);
      packet.flow = flowOf(packet);
      this.usedBytes -= packet.cards.reduce((bytes, card) => bytes + bytesOf(card), PACKET_BYTES);
      due.push(packet);
    }
    this.origins.setNamed(this.context.rules.perPacket.encapsulatingNodes);
    // Learn from all packets before settling any, so that not even a flow's first is measured from the wrong node.
    for (const packet of due) if (!packet.isAmbiguous) this.origins.learn(packet);
    for (const packet of due) this.settle(packet);
    this.context.writer.flush();
  }

  private settle(packet: Pending): void {
    const origin = this.originOf(packet);
    for (const card of packet.cards) {
      if (typeof origin === 'string') countUnmatched(card, origin);
      else this.store(card, origin);
    }
  }

  private originOf(packet: Pending): Postcard | UnmatchedCause {
    if (packet.isAmbiguous) return 'mixed';
    return packet.cards.length < 2 ? 'alone' : this.origins.originOf(packet);
  }

  private store(card: Postcard, origin: Postcard): void {
    const delayNs = nanosecondsBetween(origin, card);
    if (isAboutOffset(delayNs, Math.abs(origin.offsetSeconds - card.offsetSeconds)))
      return countUnmatched(card, 'offset');
    card.stats.perPacket.postcardsJoined++;
    card.stats.delayRecords++;
    this.key.words.set(card.key);
    this.key.length = card.key.length;
    this.context.writer.addNode(this.key, delayNs, card);
  }
}
