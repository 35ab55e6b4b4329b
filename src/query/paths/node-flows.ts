import { NONE, SEGMENT_SEPARATOR } from '../../model/dimensions';
import { tooLarge } from '../caveats';
import { groupBy, MAX_NODES_PER_FLOW, type NodeAt, type ForwardingEntry } from './flow';
import { total } from './statistics';
import { forEachOverlap, type Period, type Timeline } from './timelines';

/** The subflows that come in by one interface, or leave by one. */
export interface Port {
  timelines: Timeline[];
  /** Proportional to the port's packets. Volumes are comparable only within one epoch. */
  volume: number;
}

export interface Outlet extends Port {
  nodeFlow: NodeFlow;
  /** The node that its next hop belongs to, if that node saw the flow. */
  target: NodeFlow | undefined;
}

/** A flow at one node, over one period. */
export interface NodeFlow {
  node: string;
  timelines: readonly Timeline[];
  volume: number;
  inlets: Port[];
  outlets: Outlet[];
  /** The nodes that come later on the path, according to segments and MPLS labels. */
  ahead: Set<NodeFlow>;
  /** NaN where unknown. */
  hopLimit: number;
  mean: number;
}

interface Measured {
  timeline: Timeline;
  volume: number;
}

function portsOf(measured: readonly Measured[], keyOf: (forwarding: ForwardingEntry) => string): Port[] {
  const ports =
    measured.length === 1 ? [measured] : [...groupBy(measured, ({ timeline }) => keyOf(timeline.forwarding)).values()];
  return ports.map((members) => ({
    timelines: members.map(({ timeline }) => timeline),
    volume: total(members, ({ volume }) => volume),
  }));
}

function nodeFlowOf(node: string, timelines: readonly Timeline[], period: Period): NodeFlow {
  let sum = 0;
  const measured = timelines.map((timeline) => {
    let volume = 0;
    forEachOverlap(timeline, period, (sample, overlapMs, lengthMs) => {
      volume += (sample.weight * overlapMs) / lengthMs;
      sum += (sample.sum * overlapMs) / lengthMs;
    });
    return { timeline, volume };
  });

  const volume = total(measured, (member) => member.volume);
  const limited = measured.filter(({ timeline }) => timeline.forwarding.hopLimit > 0);
  const nodeFlow: NodeFlow = {
    node,
    timelines,
    volume,
    inlets: portsOf(measured, (forwarding) => forwarding.ingressInterface),
    outlets: [],
    ahead: new Set(),
    hopLimit:
      total(limited, (member) => member.timeline.forwarding.hopLimit * member.volume) /
      total(limited, (member) => member.volume),
    mean: sum / volume,
  };
  const outlets = portsOf(measured, (forwarding) => `${forwarding.egressInterface} ${forwarding.nextHop}`);
  nodeFlow.outlets = outlets.map((port) => ({
    timelines: port.timelines,
    volume: port.volume,
    nodeFlow,
    target: undefined,
  }));
  return nodeFlow;
}

function noteSegments(
  nodeFlow: NodeFlow,
  forwarding: ForwardingEntry,
  nodeFlowAt: (address: string) => NodeFlow | undefined,
): void {
  const note = (earlier: NodeFlow | undefined, later: NodeFlow | undefined): void => {
    if (earlier && later && earlier !== later) earlier.ahead.add(later);
  };
  note(nodeFlow, nodeFlowAt(forwarding.activeSegment));
  note(nodeFlow, nodeFlowAt(forwarding.mplsTopLabelAddress));
  if (forwarding.segmentList === NONE) return;
  const listed = forwarding.segmentList.split(SEGMENT_SEPARATOR).flatMap((address) => nodeFlowAt(address) ?? []);
  for (let i = 1; i < listed.length; i++) note(listed[i - 1], listed[i]);
}

/** What each node saw of a flow in that period, and which other nodes its forwarding points at. */
export function nodeFlowsOf(timelines: readonly Timeline[], period: Period, nodeAt: NodeAt): NodeFlow[] {
  const byNode = groupBy(timelines, ({ forwarding }) => forwarding.node);
  if (byNode.size > MAX_NODES_PER_FLOW) {
    throw tooLarge(
      `One flow passes more than ${MAX_NODES_PER_FLOW} nodes.`,
      'Choose a finer "flowBy", or add a filter.',
    );
  }
  const nodeFlows = new Map<string, NodeFlow>();
  for (const [node, atNode] of byNode) nodeFlows.set(node, nodeFlowOf(node, atNode, period));
  const nodeFlowAt = (address: string): NodeFlow | undefined =>
    address === NONE ? undefined : nodeFlows.get(nodeAt(address));

  for (const nodeFlow of nodeFlows.values()) {
    for (const outlet of nodeFlow.outlets) {
      const target = nodeFlowAt(outlet.timelines[0].forwarding.nextHop);
      if (target !== nodeFlow) outlet.target = target;
      for (const { forwarding } of outlet.timelines) noteSegments(nodeFlow, forwarding, nodeFlowAt);
    }
  }
  return [...nodeFlows.values()];
}
