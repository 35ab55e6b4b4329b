import { crossingsOf, type Crossing } from './crossings';
import { findEpochs } from './epochs';
import type { Flow, NodeAt } from './flow';
import { linksOf, type Link } from './links';
import { pairRecords } from './pairing';
import { total } from './statistics';
import { buildTimelines, type Timeline } from './timelines';
import { discountTransitions } from './transitions';

/** One link of a flow, with the crossings that count for it. */
export interface FlowHop {
  link: Link;
  /** `share` is the link's part of the crossing: 1, unless the far node's record mixes several links' traffic. */
  crossings: { crossing: Crossing; share: number }[];
}

interface Claim {
  hop: FlowHop;
  crossing: Crossing;
}

/** Groups the copies of each link, since a link is found once in every epoch that has it. */
function distinctLinks(links: readonly Link[], timelines: readonly Timeline[]): Link[][] {
  const numbers = new Map(timelines.map((timeline, i) => [timeline, i]));
  const format = (list: Timeline[]): string =>
    list
      .map((timeline) => numbers.get(timeline))
      .sort()
      .join();
  const byTimelines = new Map<string, Link[]>();
  for (const link of links) {
    const key = `${format(link.from)}>${format(link.to)} ${link.isMixed}`;
    byTimelines.set(key, [...(byTimelines.get(key) ?? []), link]);
  }
  return [...byTimelines.values()];
}

const sentWeight = ({ crossing }: Claim): number => total(crossing.senders, ({ weight }) => weight);

/**
 * Divides one far record among the links that claim it. A subflow that outlasts a change of path is the far end of
 * several links, and each of its records must count only once.
 */
function settle(claims: Claim[], epochsOf: Map<FlowHop, Link[]>): void {
  const { startMs, endMs } = claims[0].crossing;
  const overlapMs = ({ epoch }: Link): number => Math.min(epoch.endMs, endMs) - Math.max(epoch.startMs, startMs);
  const closest = (claim: Claim): Link =>
    (epochsOf.get(claim.hop) ?? []).reduce((a, b) => (overlapMs(b) > overlapMs(a) ? b : a));
  const { epoch } = claims.map(closest).reduce((a, b) => (overlapMs(b) > overlapMs(a) ? b : a));
  const isInside = epoch.startMs <= startMs && endMs <= epoch.endMs;

  // A record that does not lie within one epoch goes to the near nodes that sent packets during its period.
  const sending = claims.filter((claim) => sentWeight(claim) > 0);
  const inEpoch = claims.filter((claim) => closest(claim).epoch === epoch);
  const owners = isInside || sending.length === 0 ? inEpoch : sending;
  const sent = total(owners, sentWeight);
  for (const owner of owners) {
    owner.hop.crossings.push({
      crossing: owner.crossing,
      share: sent > 0 ? sentWeight(owner) / sent : 1 / owners.length,
    });
  }
}

/** Works out one flow's paths over time, and each hop's delay as the difference between its two nodes. */
export function hopsOfFlow(flow: Flow, resolutionMs: number, untilMs: number, nodeAt: NodeAt): FlowHop[] {
  const timelines = buildTimelines(flow.subflows, resolutionMs);
  const epochs = findEpochs(timelines);
  const links = epochs.flatMap((epoch) => linksOf(epoch, nodeAt));
  const isPlain = epochs.length === 1 && !links.some(({ isMixed }) => isMixed);

  const epochsOf = new Map<FlowHop, Link[]>();
  const claimsByRecord = new Map<string, Claim[]>();
  for (const same of isPlain ? links.map((link) => [link]) : distinctLinks(links, timelines)) {
    const hop: FlowHop = { link: same[0], crossings: [] };
    epochsOf.set(hop, same);
    // Which far subflows make up a link may differ between epochs, so claims are settled subflow by subflow.
    for (const to of isPlain ? [hop.link.to] : hop.link.to.map((timeline) => [timeline])) {
      const byTime = crossingsOf(hop.link.from, to);
      discountTransitions(byTime);
      const crossings = pairRecords(hop.link.from, to, byTime, untilMs);
      const far = isPlain ? 0 : timelines.indexOf(to[0]);
      for (const crossing of crossings) {
        if (isPlain) {
          hop.crossings.push({ crossing, share: 1 });
          continue;
        }
        const key = `${far} ${crossing.endMs}`;
        claimsByRecord.set(key, [...(claimsByRecord.get(key) ?? []), { hop, crossing }]);
      }
    }
  }
  for (const claims of claimsByRecord.values()) settle(claims, epochsOf);
  return [...epochsOf.keys()];
}
