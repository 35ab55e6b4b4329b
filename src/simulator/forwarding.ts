import type { Flow } from './flows';
import { ENTRY, EXIT, type NetworkNode, type Path } from './topology';

const INITIAL_HOP_LIMIT = 64;
/** The exit node's prefix segment, which in SR-MPLS is the same label at every node. */
const EXIT_LABEL = 16013;

export type Encapsulation =
  { kind: 'srv6'; /** In travel order. */ segments: string[]; activeSegment: string } | { kind: 'mpls'; label: number };

/** What one node sees of a flow, and where it sends it. */
export interface FlowAtNode {
  node: NetworkNode;
  ingressInterface: number;
  egressInterface: number;
  egressPhysicalInterface: number;
  /** Absent at the last node, which hands the packet to its host. */
  next?: NetworkNode;
  hopLimit: number;
  encapsulation: Encapsulation;
}

/** The entry node reports the header that it puts on; every other node, the one that arrives. */
function encapsulationAt({ customer }: Flow, path: Path, position: number): Encapsulation {
  if (customer.tunnel === 'mpls') return { kind: 'mpls', label: EXIT_LABEL };
  const waypoints = customer.tunnel === 'srv6-policy' ? path.map(({ to }) => to) : [EXIT.node];
  const segments = waypoints.map(({ ipv6Address }) => ipv6Address);
  return { kind: 'srv6', segments, activeSegment: segments[Math.min(Math.max(position - 1, 0), segments.length - 1)] };
}

/** The flow as each node of the path sees it, the entry node first. */
export function flowAtNodes(flow: Flow, path: Path): FlowAtNode[] {
  const arrivals = [{ to: ENTRY.node, ingress: ENTRY.ingress }, ...path];
  return arrivals.map(({ to, ingress }, position) => {
    const onward = path.at(position);
    const members = onward?.egress.members;
    const egressInterface = (onward ?? EXIT).egress.index;
    return {
      node: to,
      ingressInterface: ingress.index,
      egressInterface,
      egressPhysicalInterface: members ? members[flow.sourcePort % members.length] : egressInterface,
      next: onward?.to,
      hopLimit: INITIAL_HOP_LIMIT - position,
      encapsulation: encapsulationAt(flow, path, position),
    };
  });
}
