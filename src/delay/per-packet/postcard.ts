import type { DelayStats } from '../delay-stats';
import type { Report } from './packet-delay';

/** One node's report that it saw a packet, which says nothing until it meets the encapsulating node's. */
export interface Postcard extends Report {
  readonly stats: DelayStats;
  /** Its IOAM id, else its exporter's address. */
  readonly node: string;
  readonly exporter: string;
  readonly key: readonly number[];
  /** -1 if unknown. */
  readonly hopLimit: number;
  /** When the node saw the packet. */
  readonly time: { seconds: number; nanoseconds: number };
}

/** The postcards of one packet. */
export interface PacketPostcards {
  readonly flow: string;
  readonly cards: Postcard[];
}

export const nanosecondsBetween = ({ time: from }: Postcard, { time: to }: Postcard): number =>
  (to.seconds - from.seconds) * 1e9 + (to.nanoseconds - from.nanoseconds);

/** The one nearest the start of the path. Hop limits tell that better than times, since clocks can be off. */
export function firstOnPath(cards: readonly Postcard[]): Postcard | undefined {
  const hasHopLimits = cards.every(({ hopLimit }) => hopLimit >= 0);
  const order = (a: Postcard, b: Postcard): number =>
    (hasHopLimits ? b.hopLimit - a.hopLimit : 0) || nanosecondsBetween(b, a);
  return cards.toSorted(order)[0];
}
