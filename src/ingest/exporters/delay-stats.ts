import { noPerPacketCounts } from '../../model/per-packet-counts';
import { EXPIRED } from '../observation-sink';
import type { UnmatchedCause } from '../per-packet/unmatched';

const SAMPLE_SIZE = 63;

/** The latest few samples of a value, for a quantile that a single outlier does not move. */
export class RecentValues {
  private readonly values: number[] = [];
  private next = 0;
  added = 0;

  add(value: number): void {
    this.added++;
    this.values[this.next] = value;
    this.next = this.next + 1 === SAMPLE_SIZE ? 0 : this.next + 1;
  }

  lowerLatest(value: number): void {
    const latest = (this.next || SAMPLE_SIZE) - 1;
    if (value < this.values[latest]) this.values[latest] = value;
  }

  quantile(share: number): number | null {
    return this.values.toSorted((a, b) => a - b)[Math.floor(this.values.length * share)] ?? null;
  }
}

/** A router that a sender's records name in element 130 or 131, with the arrival of its latest record and delay. */
export interface DeclaredExporter {
  address: string;
  lastRecordMs: number | undefined;
  lastDelayMs: number | undefined;
}

/** What one sender's records held, counted since the start. */
export class DelayStats {
  records = 0;
  /** The packets counted by all flow records, with or without a delay. */
  packets = 0;
  /** Records with a delay, including clock faults, but not those whose packet count is zero. */
  delayRecords = 0;
  recordsWithoutDelay = 0;
  recordsWithoutPackets = 0;
  recordsWithoutMax = 0;
  recordsWithShortMax = 0;
  clockFaults = 0;
  /** Dated more than a second after their own message. */
  futureRecords = 0;
  /** Older than the retention. */
  expiredRecords = 0;
  /** Moved in time because the exporter's clock is more than a minute off. */
  shiftedRecords = 0;
  namesRefused = 0;
  /** Records with a list too long to keep, which is stored as `(other)`. */
  listsCut = 0;
  /** The exporter's clock minus the collector's, at the latest message. */
  clockOffsetSeconds = 0;
  samplingRate: number | null = null;
  readonly declaredExporters: DeclaredExporter[] = [];
  readonly perPacket = noPerPacketCounts();
  /** A sentence on the latest timestamps that did not fit their format: their namespace, and what was wrong. */
  lastRuledOut = '';
  lastUnmatched: UnmatchedCause = 'alone';
  readonly numberings = new Set<string>();
  readonly gapsSeconds = new RecentValues();
  readonly lagsSeconds = new RecentValues();
  /** Whether delays at several observation points, such as two captures, were merged under the node `(none)`. */
  hasMergedPlaces = false;
  private unnamedPlace: number | undefined;
  private postcards = 0;
  private waitSeconds = 0;
  private lagsAtLastPostcard = 0;

  /** Postcards that still wait in the join, and so are not yet counted as records with or without a delay. */
  get postcardsWaiting(): number {
    const { postcardsJoined, postcardsRepeated, postcardsUnmatched } = this.perPacket;
    return this.postcards - postcardsJoined - postcardsRepeated - postcardsUnmatched;
  }

  /** Takes what the sink returned for that many records: the seconds since the key's previous one, or `EXPIRED`. */
  noteGap(gapSeconds: number, records = 1): void {
    if (gapSeconds > 0) this.gapsSeconds.add(gapSeconds);
    else if (gapSeconds === EXPIRED) this.expiredRecords += records;
  }

  /** The lower quartile, because flows that pause show gaps far longer than the exporter's timer. */
  get cadenceSeconds(): number | null {
    return this.gapsSeconds.quantile(0.25);
  }

  /** The lower quartile, because a backlog that is sent at the start or after an outage is not the usual lag. */
  get lagSeconds(): number | null {
    const seconds = this.lagsSeconds.quantile(0.25);
    return seconds === null ? null : seconds + this.postcardWaitSeconds;
  }

  /**
   * The part of the lag that postcards spend waiting in the collector. Zero if no recent lag sample is a postcard's.
   */
  get postcardWaitSeconds(): number {
    return this.lagsSeconds.added - this.lagsAtLastPostcard < SAMPLE_SIZE ? this.waitSeconds : 0;
  }

  noteUnnamedPlace(point: number): void {
    this.hasMergedPlaces ||= point !== (this.unnamedPlace ??= point);
  }

  notePostcard(waitSeconds: number): void {
    this.waitSeconds = waitSeconds;
    this.lagsAtLastPostcard = this.lagsSeconds.added;
    this.postcards++;
  }
}
