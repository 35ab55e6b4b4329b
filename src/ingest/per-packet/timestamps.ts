import { readUint32 } from '../../ipfix/bytes';
import { NTP_ERA_SECONDS, NTP_TO_UNIX_SECONDS } from '../../ipfix/wire';
import type { DelayStats } from '../exporters/delay-stats';
import { unwrapNear } from '../exporters/time-reader';
import type { Namespace, PerPacketRules } from './rules';

export const NS_PER_US = 1000;
export const NS_PER_SECOND = 1e9;
export const US_PER_SECOND = 1e6;
const NS_PER_NTP_UNIT = NS_PER_SECOND / 2 ** 32;

const DEFAULT_NAMESPACE: Namespace = { timestamps: 'posix', taiOffset: 0 };
/**
 * A timestamp that is this close to now when read in the other epoch (1900 or 1970) is in that epoch. A clock that is
 * merely wrong would not come so close.
 */
const SAME_EPOCH_SECONDS = 30 * 86_400;
/** Caps on the count of packets for and against a format, so that the verdict can change again. */
const MAX_TRUST = 16;
const MAX_DOUBT = 1000;
const MAX_JUDGED_NAMESPACES = 64;
/**
 * A fraction of 10^6 or more proves that fractions are nanoseconds. For this long afterwards, small fractions are taken
 * to be early in their second, as those of packets sent by a timer may all be.
 */
const NANOSECONDS_PROVEN_SECONDS = 3600;

/** Detects microseconds that are read as nanoseconds. The only sign is that the fractions never reach 10^6. */
class FractionWatch {
  private largeSeconds = NaN;
  private firstSmallSeconds = NaN;

  rulesOutNanoseconds(seconds: number, fraction: number): boolean {
    if (fraction >= US_PER_SECOND) {
      this.largeSeconds = seconds;
      this.firstSmallSeconds = NaN;
      return false;
    }
    if (Math.abs(seconds - this.largeSeconds) < NANOSECONDS_PROVEN_SECONDS) return false;
    if (Number.isNaN(this.firstSmallSeconds)) this.firstSmallSeconds = seconds;
    return seconds !== this.firstSmallSeconds;
  }
}

/** Whether a delay is about the TAI offset, which suggests that the offset was subtracted from a UTC timestamp. */
export const isAboutOffset = (delayNs: number, offsetSeconds: number): boolean =>
  offsetSeconds > 0 && Math.round(Math.abs(delayNs) / NS_PER_SECOND) === offsetSeconds;

/** A time in UTC. It has two parts, because a double cannot hold the nanoseconds since 1970 exactly. */
export class Instant {
  seconds = 0;
  nanoseconds = 0;

  nanosecondsSince({ seconds, nanoseconds }: Pick<Instant, 'seconds' | 'nanoseconds'>): number {
    return (this.seconds - seconds) * NS_PER_SECOND + (this.nanoseconds - nanoseconds);
  }

  /** Reads IPFIX's dateTimeMicroseconds or dateTimeNanoseconds. False if it is zero, which is no time. */
  readNtp(bytes: Uint8Array, at: number, unitNs: number, nearSeconds: number): boolean {
    const seconds = readUint32(bytes, at);
    const fraction = readUint32(bytes, at + 4);
    this.seconds = unwrapNear(seconds - NTP_TO_UNIX_SECONDS, NTP_ERA_SECONDS, nearSeconds);
    this.nanoseconds = Math.round((fraction * NS_PER_NTP_UNIT) / unitNs) * unitNs;
    return seconds + fraction > 0;
  }
}

/**
 * Reads one sender's IOAM timestamps, in the format that the settings give their namespace. For each packet: `open`,
 * then `read` each timestamp, then ask `isTrusted` before using any.
 */
export class Timestamps {
  private rules: PerPacketRules | undefined;
  private id = 0;
  private namespace = DEFAULT_NAMESPACE;
  private nearSeconds = 0;
  private mismatch: string | undefined;
  /** For each namespace: the number of packets that ruled out its format, minus the number that fitted it. */
  private readonly doubts = new Map<number, number>();
  /** One for each `ptp` namespace in the settings. `watch` is that of the open namespace. */
  private readonly watches = new Map<number, FractionWatch>();
  private watch: FractionWatch | undefined;

  constructor(private readonly stats: DelayStats) {}

  open(id: number, rules: PerPacketRules, nearSeconds: number): void {
    if (rules !== this.rules || id !== this.id) this.switchTo(id, rules);
    this.nearSeconds = nearSeconds;
    this.mismatch = undefined;
  }

  /** Takes the two fields as signed words. */
  read(secondsWord: number, fractionWord: number, into: Instant): void {
    const { timestamps: format, taiOffset } = this.namespace;
    const fraction = fractionWord >>> 0;
    // Differences of 32-bit numbers, which survive a wrap.
    const aheadSince1970 = (secondsWord - this.nearSeconds) | 0;
    const aheadSince1900 = (aheadSince1970 - NTP_TO_UNIX_SECONDS) | 0;
    if (format === 'ntp') {
      into.seconds = this.nearSeconds + aheadSince1900;
      into.nanoseconds = Math.round(fraction * NS_PER_NTP_UNIT);
      if (Math.abs(aheadSince1970) < SAME_EPOCH_SECONDS) this.mismatch = 'their seconds count from 1970';
      return;
    }
    const isPtp = format === 'ptp';
    into.seconds = this.nearSeconds + aheadSince1970 - (isPtp ? taiOffset : 0);
    into.nanoseconds = isPtp ? fraction : fraction * NS_PER_US;
    if (Math.abs(aheadSince1900) < SAME_EPOCH_SECONDS) this.mismatch = 'their seconds count from 1900';
    else if (fraction >= NS_PER_SECOND) this.mismatch = 'a fraction is 10^9 or more';
    else if (fraction >= US_PER_SECOND && !isPtp) this.mismatch = 'a fraction is 10^6 or more';
    else if (isPtp && this.watch?.rulesOutNanoseconds(into.seconds, fraction))
      this.mismatch = 'their fractions stay below 10^6 from second to second, as posix microseconds do';
  }

  /** The offset that `read` subtracts from the seconds. */
  get offsetSeconds(): number {
    return this.namespace.timestamps === 'ptp' ? this.namespace.taiOffset : 0;
  }

  /** Checks a delay between a timestamp and a UTC time. A wrong `taiOffset` shows there, since it does not cancel. */
  checkAgainstUtc(delayNs: number): void {
    if (isAboutOffset(delayNs, this.offsetSeconds))
      this.mismatch ??= 'their seconds are UTC, so its taiOffset must be 0';
  }

  /**
   * Whether the packet's timestamps can be used. If not, the packet is counted in `formatRuledOut`. One in a thousand
   * nanosecond fractions also fits as microseconds, and would give a delay a thousand times too long. So a packet that
   * fits the format is trusted only while most packets of its namespace do.
   */
  isTrusted(): boolean {
    const { doubts, id, mismatch, stats } = this;
    const before = doubts.get(id) ?? 0;
    const after = mismatch ? Math.min(before + 1, MAX_DOUBT) : Math.max(before - 1, -MAX_TRUST);
    if (after !== before) {
      if (doubts.size === MAX_JUDGED_NAMESPACES && !doubts.has(id)) doubts.clear();
      doubts.set(id, after);
    }
    if (!mismatch && before <= 0) return true;
    stats.perPacket.formatRuledOut++;
    if (mismatch)
      stats.lastRuledOut = `Timestamps of namespace ${id} are not in the ${this.namespace.timestamps} format: ${mismatch}.`;
    return false;
  }

  private switchTo(id: number, rules: PerPacketRules): void {
    if (rules !== this.rules) {
      this.doubts.clear();
      this.watches.clear();
    }
    this.rules = rules;
    this.id = id;
    this.namespace = rules.namespaces.get(id) ?? DEFAULT_NAMESPACE;
    if (this.namespace.timestamps !== 'ptp') return;
    this.watch = this.watches.get(id);
    if (!this.watch) this.watches.set(id, (this.watch = new FractionWatch()));
  }
}
