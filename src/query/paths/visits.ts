import { NONE, SEGMENT_SEPARATOR } from '../../model/dimensions';
import { tooLarge } from '../caveats';
import { groupBy, MAX_NODES_PER_FLOW, type NodeAt, type Station } from './flow';
import { total } from './statistics';
import { forEachOverlap, type Period, type Track } from './tracks';

/** The legs that come in by one interface, or leave by one. */
export interface Port {
  tracks: Track[];
  /** In proportion to its packets; comparable within one epoch. */
  volume: number;
}

export interface Outlet extends Port {
  visit: Visit;
  /** The node that its next hop belongs to, if that node saw the flow. */
  target: Visit | undefined;
}

/** A flow at one node, over one period. */
export interface Visit {
  node: string;
  tracks: readonly Track[];
  volume: number;
  inlets: Port[];
  outlets: Outlet[];
  /** Nodes that its segments say are still to come. */
  ahead: Set<Visit>;
  /** NaN where unknown. */
  hopLimit: number;
  mean: number;
}

interface Measured {
  track: Track;
  volume: number;
}

function portsOf(measured: readonly Measured[], keyOf: (station: Station) => string): Port[] {
  const ports =
    measured.length === 1 ? [measured] : [...groupBy(measured, ({ track }) => keyOf(track.station)).values()];
  return ports.map((members) => ({
    tracks: members.map(({ track }) => track),
    volume: total(members, ({ volume }) => volume),
  }));
}

function visitOf(node: string, tracks: readonly Track[], period: Period): Visit {
  let sum = 0;
  const measured = tracks.map((track) => {
    let volume = 0;
    forEachOverlap(track, period, (sample, overlapMs, lengthMs) => {
      volume += (sample.weight * overlapMs) / lengthMs;
      sum += (sample.sum * overlapMs) / lengthMs;
    });
    return { track, volume };
  });

  const volume = total(measured, (member) => member.volume);
  const limited = measured.filter(({ track }) => track.station.hopLimit > 0);
  const visit: Visit = {
    node,
    tracks,
    volume,
    inlets: portsOf(measured, (station) => station.ingressInterface),
    outlets: [],
    ahead: new Set(),
    hopLimit:
      total(limited, (member) => member.track.station.hopLimit * member.volume) /
      total(limited, (member) => member.volume),
    mean: sum / volume,
  };
  const outlets = portsOf(measured, (station) => `${station.egressInterface} ${station.nextHop}`);
  visit.outlets = outlets.map((port) => ({ tracks: port.tracks, volume: port.volume, visit, target: undefined }));
  return visit;
}

function noteSegments(visit: Visit, station: Station, visitAt: (address: string) => Visit | undefined): void {
  const note = (earlier: Visit | undefined, later: Visit | undefined): void => {
    if (earlier && later && earlier !== later) earlier.ahead.add(later);
  };
  note(visit, visitAt(station.activeSegment));
  note(visit, visitAt(station.mplsTopLabelAddress));
  if (station.segmentList === NONE) return;
  const listed = station.segmentList.split(SEGMENT_SEPARATOR).flatMap((address) => visitAt(address) ?? []);
  for (let i = 1; i < listed.length; i++) note(listed[i - 1], listed[i]);
}

/** What each node saw of a flow in that period, and which other nodes its forwarding points at. */
export function visitsOf(tracks: readonly Track[], period: Period, nodeAt: NodeAt): Visit[] {
  const byNode = groupBy(tracks, ({ station }) => station.node);
  if (byNode.size > MAX_NODES_PER_FLOW) {
    throw tooLarge(
      `One flow passes more than ${MAX_NODES_PER_FLOW} nodes.`,
      'Choose a finer "flowBy", or add a filter.',
    );
  }
  const visits = new Map<string, Visit>();
  for (const [node, atNode] of byNode) visits.set(node, visitOf(node, atNode, period));
  const visitAt = (address: string): Visit | undefined => (address === NONE ? undefined : visits.get(nodeAt(address)));

  for (const visit of visits.values()) {
    for (const outlet of visit.outlets) {
      const target = visitAt(outlet.tracks[0].station.nextHop);
      if (target !== visit) outlet.target = target;
      for (const { station } of outlet.tracks) noteSegments(visit, station, visitAt);
    }
  }
  return [...visits.values()];
}
