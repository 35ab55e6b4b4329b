import type { DelayStats } from '../exporters/delay-stats';
import type { Report } from './packet-delay';
import type { PacketTraits } from './packet-traits';

/** One node's report that it saw a packet. It gives a delay only when joined with the encapsulating node's postcard. */
export interface Postcard extends Report {
  readonly stats: DelayStats;
  /** Its IOAM id, else its exporter's address. */
  readonly node: string;
  readonly exporter: string;
  readonly traits: PacketTraits;
  readonly key: readonly number[];
  /** -1 if unknown. */
  readonly hopLimit: number;
  /** When the node saw the packet. */
  readonly time: { seconds: number; nanoseconds: number };
  /** The offset from UTC that was subtracted from that time. */
  readonly offsetSeconds: number;
}

/** The postcards of one packet. */
export interface PacketPostcards {
  /** Includes the addresses once the packet is settled, since two encapsulating nodes may assign the same flow id. */
  flow: string;
  readonly cards: Postcard[];
}

export const nanosecondsBetween = ({ time: from }: Postcard, { time: to }: Postcard): number =>
  (to.seconds - from.seconds) * 1e9 + (to.nanoseconds - from.nanoseconds);

/** The postcards that may be the first on the path. Only hop limits are used, since clocks can be off. */
export function firstCandidatesOf(cards: readonly Postcard[]): Postcard[] {
  const highest = Math.max(...cards.map(({ hopLimit }) => hopLimit));
  return cards.filter(({ hopLimit }) => hopLimit === highest || hopLimit < 0);
}

export const isSurelyLast = (card: Postcard, cards: readonly Postcard[]): boolean =>
  card.hopLimit >= 0 && cards.every((other) => other === card || other.hopLimit > card.hopLimit);
