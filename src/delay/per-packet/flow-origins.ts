import { firstOnPath, type PacketPostcards, type Postcard } from './postcard';

const MAX_FLOWS = 50_000;
/** After this long without its origin, a flow may have another that is as near its source. */
const MOVED_AFTER_SECONDS = 60;

interface Origin {
  node: string;
  hopLimit: number;
  seenSeconds: number;
}

/**
 * Nothing in a postcard says that it is the encapsulating node's. Taking each packet's first would make every delay too
 * short whenever that one is lost, so the first node is learned for each flow, and a packet without it has no origin.
 */
export class FlowOrigins {
  /** Two generations, so that the flows which have gone quiet can be forgotten all at once. */
  private recent = new Map<string, Origin>();
  private older = new Map<string, Origin>();

  learn({ flow, cards }: PacketPostcards): void {
    const first = firstOnPath(cards);
    if (!first) return;
    const known = this.get(flow);
    const { node, hopLimit, seconds } = first;
    if (this.recent.size >= MAX_FLOWS / 2) [this.older, this.recent] = [this.recent, new Map<string, Origin>()];
    this.recent.set(flow, known && !isReplaced(known, first, cards) ? known : { node, hopLimit, seenSeconds: seconds });
  }

  originOf({ flow, cards }: PacketPostcards): Postcard | undefined {
    const first = firstOnPath(cards);
    const known = this.get(flow);
    return first && (!known || known.node === first.node) ? first : cards.find(({ node }) => node === known?.node);
  }

  private get(flow: string): Origin | undefined {
    return this.recent.get(flow) ?? this.older.get(flow);
  }
}

function isReplaced(known: Origin, first: Postcard, cards: readonly Postcard[]): boolean {
  if (cards.some(({ node }) => node === known.node)) return true;
  if (known.hopLimit < 0) return false;
  const hasMoved = first.seconds - known.seenSeconds > MOVED_AFTER_SECONDS;
  return first.hopLimit > known.hopLimit || (first.hopLimit === known.hopLimit && hasMoved);
}
