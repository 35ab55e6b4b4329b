// Generates the network's packets. Every form of export is made from the same packets, so all forms agree.
import { SECOND_MS } from '../model/units';
import { FLOWS, type Flow } from './flows';
import { flowAtNodes, type FlowAtNode } from './forwarding';
import { pathAt, queueDelayUs } from './incidents';
import { randomFor, type Random } from './random';
import type { Link } from './topology';

/** Traffic is made, and exported, in intervals that align to the epoch. Routes change only between two of them. */
export const INTERVAL_MS = 10 * SECOND_MS;

/** The part of a link's mean delay that varies from packet to packet. */
const JITTER_SHARE = 0.2;
/** In multiples of the mean jitter. Without a bound, a calm network would trip the alert once in a while. */
const MAX_JITTER = 8;

export interface Packet {
  /** When it reached the entry node. */
  enteredMs: number;
  /** Whole microseconds from then until it reached each node of the path. The first is 0. */
  delaysUs: number[];
}

/** One flow during one interval. */
export interface FlowTraffic {
  flow: Flow;
  atNodes: FlowAtNode[];
  /** In order of entry; never empty. */
  packets: Packet[];
}

function crossingUs(link: Link, timeMs: number, random: Random): number {
  const jitter = Math.min(-Math.log(1 - random()), MAX_JITTER);
  const usual = link.delayUs * (1 - JITTER_SHARE + JITTER_SHARE * jitter);
  return Math.round(usual + queueDelayUs(link, timeMs) * (0.5 + random()));
}

export const intervalStart = (timeMs: number): number => Math.floor(timeMs / INTERVAL_MS) * INTERVAL_MS;

/** All packets that enter during the interval that holds `timeMs`. A pure function of its arguments. */
export function trafficAt(seed: number, timeMs: number): FlowTraffic[] {
  const startMs = intervalStart(timeMs);
  return FLOWS.map((flow, flowIndex) => {
    const random = randomFor(seed, startMs, flowIndex);
    const path = pathAt(flow, startMs);
    const count = Math.ceil(flow.packetsPerSecond * (INTERVAL_MS / SECOND_MS) * (0.75 + random() / 2));
    const packets = Array.from({ length: count }, (_, i): Packet => {
      const enteredMs = startMs + Math.floor(((i + random()) / count) * INTERVAL_MS);
      let delayUs = 0;
      return { enteredMs, delaysUs: [0, ...path.map((link) => (delayUs += crossingUs(link, enteredMs, random)))] };
    });
    return { flow, atNodes: flowAtNodes(flow, path), packets };
  });
}
