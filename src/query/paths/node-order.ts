import type { OrderEvidence } from '../../model/result';
import { crossingsOf } from './crossings';
import { total } from './statistics';
import type { NodeFlow } from './node-flows';

/** A larger difference means that the two nodes read different headers, such as a customer's and a tunnel's. */
const MAX_HOP_LIMIT_STEP = 32;

export const pointsAt = (earlier: NodeFlow, later: NodeFlow): boolean =>
  earlier.outlets.some(({ target }) => target === later);

/** Positive if the hop limit puts `a` first, negative if it puts `b` first, and zero if it is inconclusive. */
function hopLimitLead(a: NodeFlow, b: NodeFlow): number {
  const lead = a.hopLimit - b.hopLimit;
  return Math.abs(lead) >= 0.5 && Math.abs(lead) <= MAX_HOP_LIMIT_STEP ? lead : 0;
}

const isAlwaysBelow = (a: NodeFlow, b: NodeFlow): boolean =>
  a.timelines.every(({ highestMean }) => b.timelines.every(({ lowestMean }) => highestMean < lowestMean));

/**
 * Positive if `b` has the greater delay in most periods. Comparing overall means instead would let one burst of
 * congestion decide the order.
 */
function delayLead(a: NodeFlow, b: NodeFlow): number {
  if (isAlwaysBelow(a, b)) return 1;
  if (isAlwaysBelow(b, a)) return -1;
  return total(crossingsOf(a.timelines, b.timelines), ({ mean, nearSwing }) =>
    Math.abs(mean) > nearSwing ? Math.sign(mean) : 0,
  );
}

function comesBefore(a: NodeFlow, b: NodeFlow): boolean {
  // Only the encapsulating node measures no delay at all, and it sees the hop limit of the customer's header.
  if ((a.mean === 0) !== (b.mean === 0)) return a.mean === 0;
  const lead = hopLimitLead(a, b);
  if (lead !== 0) return lead > 0;
  const later = delayLead(a, b) || b.mean - a.mean;
  return later === 0 ? a.node < b.node : later > 0;
}

/** In travel order, by the best evidence there is: next hops, segments, hop limits, and last the delays themselves. */
export function orderNodeFlows(nodeFlows: readonly NodeFlow[]): NodeFlow[] {
  const ordered: NodeFlow[] = [];
  let waiting = [...nodeFlows];
  while (waiting.length > 0) {
    const previous = ordered.at(-1);
    const unpointed = waiting.filter((nodeFlow) => !waiting.some((other) => pointsAt(other, nodeFlow)));
    const free = unpointed.filter((nodeFlow) => !waiting.some((other) => other.ahead.has(nodeFlow)));
    const pointed = unpointed.filter((nodeFlow) => previous && pointsAt(previous, nodeFlow));
    // Contradictory evidence, as in a loop, can empty the stricter lists, so take the first that has a node.
    const candidates = [pointed, free, unpointed].find((list) => list.length > 0) ?? waiting;
    const next = candidates.reduce((best, nodeFlow) => (comesBefore(nodeFlow, best) ? nodeFlow : best));
    ordered.push(next);
    waiting = waiting.filter((nodeFlow) => nodeFlow !== next);
  }
  return ordered;
}

/** The best reason for `earlier` coming before `later`. */
export function evidenceFor(earlier: NodeFlow, later: NodeFlow): OrderEvidence {
  if (pointsAt(earlier, later)) return 'nextHop';
  if (earlier.ahead.has(later)) return 'segment';
  return hopLimitLead(earlier, later) > 0 ? 'hopLimit' : 'delay';
}
