import { pointsAt } from './node-order';
import { total } from './statistics';
import type { Port, NodeFlow } from './node-flows';

/** How far two counts of the same packets may differ, through loss and unaligned exports. */
const COUNT_TOLERANCE = 0.1;

const differ = (a: number, b: number): number => Math.abs(a - b) / Math.max(a, b);

/** The port that carries about that volume, provided that no other port comes close to it. */
export function matchingPort<T extends Port>(ports: readonly T[], volume: number): T | undefined {
  const near = ports.filter((port) => differ(port.volume, volume) <= 1.5 * COUNT_TOLERANCE);
  return near.length === 1 && differ(near[0].volume, volume) <= COUNT_TOLERANCE ? near[0] : undefined;
}

function reaches(from: NodeFlow, to: NodeFlow): boolean {
  const reached = new Set([from]);
  for (const nodeFlow of reached) for (const { target } of nodeFlow.outlets) if (target) reached.add(target);
  return reached.has(to);
}

/**
 * Decides whether two nodes are parallel, on different branches of a load-shared flow, or follow each other. When in
 * doubt it says parallel: that mistake only gives a longer hop, while the other would invent a hop.
 */
export class Branches {
  private readonly fullVolume: number;
  private readonly partialVolume: number;
  private readonly hopLimitsVary: boolean;

  constructor(private readonly ordered: readonly NodeFlow[]) {
    this.fullVolume = Math.max(...ordered.map(({ volume }) => volume));
    this.partialVolume = total(ordered, (nodeFlow) => (this.isPartial(nodeFlow) ? nodeFlow.volume : 0));
    // Inside a tunnel, every node may report the same hop limit.
    this.hopLimitsVary = ordered.some((a) => ordered.some((b) => a.hopLimit - b.hopLimit >= 0.5));
  }

  areParallel(earlier: NodeFlow, later: NodeFlow): boolean {
    const { ordered, fullVolume } = this;
    if (reaches(earlier, later)) return false;
    if (ordered.some((fork) => pointsAt(fork, earlier) && pointsAt(fork, later))) return true;

    const together = earlier.volume + later.volume;
    if (together > fullVolume * (1 + 2 * COUNT_TOLERANCE)) return false;
    if (this.hopLimitsVary && Math.abs(earlier.hopLimit - later.hopLimit) < 0.5) return true;

    const forks = ordered.slice(0, ordered.indexOf(earlier)).map(({ outlets }): Port[] => outlets);
    const joins = ordered.slice(ordered.indexOf(later) + 1).map(({ inlets }) => inlets);
    const splits = [...forks, ...joins].filter(
      (ports) => ports.length > 1 && together <= total(ports, ({ volume }) => volume) * (1 + 2 * COUNT_TOLERANCE),
    );
    const isOneBranch = (ports: Port[]): boolean => {
      const port = matchingPort(ports, earlier.volume);
      return port !== undefined && port === matchingPort(ports, later.volume);
    };
    if (splits.length > 0) return !splits.some(isOneBranch);

    // Without ports, the only sign of a split is partial counts that add up to the whole. A later node must see the
    // whole count again, or the lower counts could be packet loss.
    if (!this.isPartial(earlier) || !this.isPartial(later)) return false;
    if (ordered.slice(ordered.indexOf(earlier)).every((nodeFlow) => this.isPartial(nodeFlow))) return false;
    return Math.min(differ(together, fullVolume), differ(this.partialVolume, fullVolume)) <= COUNT_TOLERANCE;
  }

  private isPartial({ volume }: NodeFlow): boolean {
    return volume < this.fullVolume * (1 - COUNT_TOLERANCE);
  }
}
