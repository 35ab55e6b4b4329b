import { isSurelyLast, leadersOf, nanosecondsBetween, type PacketPostcards, type Postcard } from './postcard';
import { RecentMap } from './recent-map';
import type { UnmatchedCause } from './unmatched';

const MAX_TRANSIT_NODES = 20_000;
/** A named node that also passes others' packets on must lead this many of a flow's, which one loss does not explain. */
const PACKETS_TO_CONFIRM = 3;

interface Origin {
  /** More than one if their order is not known. */
  nodes: string[];
  hopLimit: number;
  packets: number;
}

const isOnly = ({ nodes }: Origin, { node }: Postcard): boolean => nodes.length === 1 && nodes[0] === node;

/**
 * Nothing in a postcard says that it is the encapsulating node's. Taking each packet's first would make every delay too
 * short whenever that one is lost, so a packet's first must agree with all that earlier packets have shown.
 */
export class FlowOrigins {
  private flows: RecentMap<Origin>;
  /** The nodes that have been, or may have been, between two others. These lead a packet whose first postcard is lost. */
  private readonly transit = new RecentMap<true>(MAX_TRANSIT_NODES);
  private named: ReadonlySet<string> = new Set();

  /** At least the latest `keptFlows` are remembered. */
  constructor(private readonly keptFlows: number) {
    this.flows = new RecentMap(2 * keptFlows);
  }

  /** Another list makes it forget the flows, which is how it is told that one has moved. */
  setNamed(named: ReadonlySet<string>): void {
    if (named === this.named) return;
    const isSame = named.size === this.named.size && [...named].every((node) => this.named.has(node));
    if (!isSame) this.flows = new RecentMap(2 * this.keptFlows);
    this.named = named;
  }

  learn({ flow, cards }: PacketPostcards): void {
    const leaders = this.leadersOf(cards);
    const [first] = leaders;
    for (const card of cards) {
      const isFirst = leaders.length === 1 && card === first;
      if (!isFirst && !isSurelyLast(card, cards)) this.transit.set(card.node, true);
    }
    if (this.lacksNamed(leaders)) return;

    let origin = this.flows.get(flow);
    const hasKnown = origin?.nodes.every((known) => cards.some(({ node }) => node === known));
    if (!origin || hasKnown || this.takesOver(first, origin)) {
      const packets = origin && isOnly(origin, first) ? origin.packets + 1 : 1;
      origin = { nodes: leaders.map(({ node }) => node), hopLimit: first.hopLimit, packets };
    }
    this.flows.set(flow, origin);
  }

  /** For a packet that `learn` has seen. */
  originOf({ flow, cards }: PacketPostcards): Postcard | UnmatchedCause {
    const leaders = this.leadersOf(cards);
    const [first] = leaders;
    const origin = this.flows.get(flow);
    if (this.lacksNamed(leaders)) return 'originMissing';
    if (leaders.length > 1 || !origin || origin.nodes.length > 1) return 'originUnknown';
    if (!isOnly(origin, first) && !this.isPeer(first, origin)) return 'originMissing';
    if (!this.transit.get(first.node)) return first;
    if (!this.isNamed(first)) return 'originUnknown';
    return origin.packets >= PACKETS_TO_CONFIRM ? first : 'originUnconfirmed';
  }

  /** A name decides between equals. It may be that of the far end, where traffic runs both ways, so the times must agree. */
  private leadersOf(cards: readonly Postcard[]): Postcard[] {
    const leaders = leadersOf(cards);
    const named = leaders.filter((card) => this.isNamed(card));
    return named.length === 1 && leaders.every((card) => nanosecondsBetween(named[0], card) >= 0) ? named : leaders;
  }

  private takesOver(card: Postcard, origin: Origin): boolean {
    return (origin.hopLimit >= 0 && card.hopLimit > origin.hopLimit) || this.isPeer(card, origin);
  }

  /** Another way into the domain, as near the flow's source as the known one. */
  private isPeer(card: Postcard, { hopLimit }: Origin): boolean {
    return hopLimit >= 0 && card.hopLimit >= hopLimit && this.isNamed(card) && !this.transit.get(card.node);
  }

  private lacksNamed(cards: readonly Postcard[]): boolean {
    return this.named.size > 0 && !cards.some((card) => this.isNamed(card));
  }

  private isNamed({ node, exporter }: Postcard): boolean {
    return this.named.has(node) || this.named.has(exporter);
  }
}
