import type { OrderEvidence } from '../../model/result';
import { Branches, matchingPort } from './branches';
import type { Epoch } from './epochs';
import { groupBy, type NodeAt } from './flow';
import { evidenceFor, orderNodeFlows } from './node-order';
import { total } from './statistics';
import type { Timeline } from './timelines';
import { nodeFlowsOf, type Outlet, type Port, type NodeFlow } from './node-flows';

/** In a flow that branches, senders that account for less than this share of a node's packets are incomplete. */
const EXPLAINED_SHARE = 0.75;
const ALL_TIME = { startMs: -Infinity, endMs: Infinity };

/** Traffic that went from one node straight to the next that reports it. */
export interface Link {
  /** Subflows of one node; none for the entry into the domain. */
  from: Timeline[];
  to: Timeline[];
  order: OrderEvidence;
  /** `to` also holds traffic from elsewhere, so the difference of the means is not this hop's. */
  isMixed: boolean;
  epoch: Epoch;
}

const volumeOf = (ports: readonly Port[]): number => total(ports, ({ volume }) => volume);
const timelinesOf = (ports: readonly Port[]): Timeline[] => ports.flatMap(({ timelines }) => timelines);
const isBranching = (nodeFlows: readonly NodeFlow[]): boolean =>
  nodeFlows.some(({ inlets, outlets }) => inlets.length > 1 || outlets.length > 1);

/**
 * The outlets that may feed a node. These are the ones whose next hop is the node. If they do not account for its
 * traffic, the nearest earlier outlets with an unknown target are added, on each branch.
 */
function sendersOf(nodeFlow: NodeFlow, earlier: readonly NodeFlow[], branches: Branches): Outlet[] {
  const senders = earlier.flatMap(({ outlets }) => outlets.filter(({ target }) => target === nodeFlow));
  if (
    senders.length > 0 &&
    (nodeFlow.inlets.length <= senders.length || volumeOf(senders) >= EXPLAINED_SHARE * nodeFlow.volume)
  ) {
    return senders;
  }
  for (const candidate of earlier.toReversed()) {
    const open = candidate.outlets.filter(({ target }) => !target);
    if (open.length === 0 || branches.areParallel(candidate, nodeFlow)) continue;
    const isUpstreamOfSender = ({ nodeFlow: sender }: Outlet): boolean =>
      earlier.indexOf(sender) > earlier.indexOf(candidate) && !branches.areParallel(candidate, sender);
    if (!senders.some(isUpstreamOfSender)) senders.push(...open);
  }
  return senders;
}

/** The entry has no records to take a group from, so each group of the first node's records gets a link of its own. */
function entryLinks({ inlets }: NodeFlow, epoch: Epoch): Link[] {
  const byGroups = groupBy(timelinesOf(inlets), ({ groups }) => groups);
  return [...byGroups.values()].map((to) => ({ from: [], to, order: 'delay', isMixed: false, epoch }));
}

function linksInto(nodeFlow: NodeFlow, senders: Outlet[], epoch: Epoch, flowBranches: boolean): Link[] {
  const link = (from: Outlet[], to: Port[], isMixed = false): Link => {
    const order = evidenceFor(from[0].nodeFlow, nodeFlow);
    return { from: timelinesOf(from), to: timelinesOf(to), order, isMixed, epoch };
  };
  if (senders.length === 0) return nodeFlow.mean > 0 ? entryLinks(nodeFlow, epoch) : [];

  // First pair each inlet with an outlet, where their packet counts match unambiguously.
  const links: Link[] = [];
  let { inlets } = nodeFlow;
  let outlets = senders;
  for (const inlet of senders.length + inlets.length > 2 ? nodeFlow.inlets : []) {
    const outlet = matchingPort(senders, inlet.volume);
    if (!outlet || matchingPort(nodeFlow.inlets, outlet.volume) !== inlet) continue;
    links.push(link([outlet], [inlet]));
    inlets = inlets.filter((other) => other !== inlet);
    outlets = outlets.filter((other) => other !== outlet);
  }
  if (inlets.length === 0) return links;

  const byNode = [...groupBy(outlets, (outlet) => outlet.nodeFlow).values()];
  const isMixed = byNode.length > 1 || (flowBranches && volumeOf(outlets) < EXPLAINED_SHARE * volumeOf(inlets));
  return [...links, ...byNode.map((ofNode) => link(ofNode, inlets, isMixed))];
}

/** The links of one flow in one epoch. */
export function linksOf(epoch: Epoch, nodeAt: NodeAt): Link[] {
  let nodeFlows = nodeFlowsOf(epoch.timelines, epoch, nodeAt);
  const flowBranches = isBranching(nodeFlows);
  // Around a reroute the records of two paths overlap, and only the counts over all time add up.
  if (flowBranches && !epoch.isSettled) nodeFlows = nodeFlowsOf(epoch.timelines, ALL_TIME, nodeAt);
  const ordered = orderNodeFlows(nodeFlows);
  const branches = new Branches(ordered);
  return ordered.flatMap((nodeFlow, i) =>
    linksInto(nodeFlow, sendersOf(nodeFlow, ordered.slice(0, i), branches), epoch, flowBranches),
  );
}
