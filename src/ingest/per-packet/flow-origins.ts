import { isSurelyLast, firstCandidatesOf, nanosecondsBetween, type PacketPostcards, type Postcard } from './postcard';
import { RecentMap } from './recent-map';
import type { UnmatchedCause } from './unmatched';

const MAX_TRANSIT_NODES = 20_000;
/**
 * A node that is listed as encapsulating but is also a transit node must come first in this many packets of a flow
 * before it is taken as the origin. A single lost postcard cannot explain that many.
 */
const PACKETS_TO_CONFIRM = 3;

interface Origin {
  /** The candidates for the flow's origin. There are several if their order on the path is not known. */
  nodes: string[];
  hopLimit: number;
  packets: number;
}

const isOnly = ({ nodes }: Origin, { node }: Postcard): boolean => nodes.length === 1 && nodes[0] === node;

/**
 * Learns each flow's origin: its encapsulating node. Nothing in a postcard says that it is from that node. Simply
 * taking each packet's first postcard would make every delay too short whenever the origin's postcard is lost, so the
 * first postcard is accepted only if it agrees with what earlier packets have shown.
 */
export class FlowOrigins {
  private flows: RecentMap<Origin>;
  /** Nodes that were, or may have been, between two others. They come first when the origin's postcard is lost. */
  private readonly transit = new RecentMap<true>(MAX_TRANSIT_NODES);
  private named: ReadonlySet<string> = new Set();

  /** At least the latest `keptFlows` are remembered. */
  constructor(private readonly keptFlows: number) {
    this.flows = new RecentMap(2 * keptFlows);
  }

  /** Takes the setting `encapsulatingNodes`. A changed list clears the learned origins, since a flow may have moved. */
  setNamed(named: ReadonlySet<string>): void {
    if (named === this.named) return;
    const isSame = named.size === this.named.size && [...named].every((node) => this.named.has(node));
    if (!isSame) this.flows = new RecentMap(2 * this.keptFlows);
    this.named = named;
  }

  learn({ flow, cards }: PacketPostcards): void {
    const candidates = this.firstCandidatesOf(cards);
    const [first] = candidates;
    for (const card of cards) {
      const isFirst = candidates.length === 1 && card === first;
      if (!isFirst && !isSurelyLast(card, cards)) this.transit.set(card.node, true);
    }
    if (this.lacksNamed(candidates)) return;

    let origin = this.flows.get(flow);
    const hasKnown = origin?.nodes.every((known) => cards.some(({ node }) => node === known));
    if (!origin || hasKnown || this.takesOver(first, origin)) {
      const packets = origin && isOnly(origin, first) ? origin.packets + 1 : 1;
      origin = { nodes: candidates.map(({ node }) => node), hopLimit: first.hopLimit, packets };
    }
    this.flows.set(flow, origin);
  }

  /** The postcard of the packet's origin, or why there is none. Call `learn` with the packet first. */
  originOf({ flow, cards }: PacketPostcards): Postcard | UnmatchedCause {
    const candidates = this.firstCandidatesOf(cards);
    const [first] = candidates;
    const origin = this.flows.get(flow);
    if (this.lacksNamed(candidates)) return 'originMissing';
    if (candidates.length > 1 || !origin || origin.nodes.length > 1) return 'originUnknown';
    if (!isOnly(origin, first) && !this.isPeer(first, origin)) return 'originMissing';
    if (!this.transit.get(first.node)) return first;
    if (!this.isNamed(first)) return 'originUnknown';
    return origin.packets >= PACKETS_TO_CONFIRM ? first : 'originUnconfirmed';
  }

  /**
   * The postcards that may be the first on the path. If hop limits leave several, a listed encapsulating node wins, but
   * only if no other saw the packet earlier: where traffic runs both ways, the listed node may be the far end.
   */
  private firstCandidatesOf(cards: readonly Postcard[]): Postcard[] {
    const candidates = firstCandidatesOf(cards);
    const named = candidates.filter((card) => this.isNamed(card));
    return named.length === 1 && candidates.every((card) => nanosecondsBetween(named[0], card) >= 0)
      ? named
      : candidates;
  }

  private takesOver(card: Postcard, origin: Origin): boolean {
    return (origin.hopLimit >= 0 && card.hopLimit > origin.hopLimit) || this.isPeer(card, origin);
  }

  /** Whether the node is a second entry into the domain: listed, never in transit, and as near the flow's source. */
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
