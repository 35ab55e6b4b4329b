import type { RecordCursor } from '../../ipfix/records';
import { NONE } from '../../model/dimensions';
import type { Header } from '../key-plan/header-locator';
import type { Key } from '../observation-sink';
import type { OptionLocator } from './option-locator';
import { NodeEntry, UNFILLED } from './node-entry';
import { NodeKeys } from './node-keys';
import { readTraits, type PacketTraits } from './packet-traits';
import type { PacketIdentity } from './postcard-join';
import type { PacketReport, OptionResult } from './packet-report';
import { Instant } from './timestamps';
import { nodeIdOf } from './trace-delays';

const keys = new NodeKeys();
const origin = new Instant();

/**
 * Works out the delay at the exporter itself. It is for options other than traces, which transit nodes do not add to.
 */
export class ExporterDelay {
  /** The node entry that the exporter wrote about itself. It is usually empty. */
  readonly entry = new NodeEntry();
  /** When it saw the packet, once `findTime` has succeeded. */
  readonly time = new Instant();
  report!: PacketReport;
  private record!: RecordCursor;
  private locator!: OptionLocator;
  private header!: Header;

  /** `header` is the one that the record's key was made from. */
  open(report: PacketReport, record: RecordCursor, locator: OptionLocator, header: Header): this {
    this.report = report;
    this.record = record;
    this.locator = locator;
    this.header = header;
    this.entry.clear();
    return this;
  }

  /**
   * Sets `time` from the entry's timestamp, whose namespace must be open, or else from the record. False if neither.
   */
  findTime(): boolean {
    const { entry, report, time } = this;
    if (!entry.hasTimestamp) return this.locator.readTime(this.record, report.exporterSeconds, time);
    report.timestamps.read(entry.seconds, entry.fraction, time);
    return true;
  }

  /** Stores the delay since an IOAM timestamp. */
  storeSince(namespace: number, seconds: number, fraction: number): OptionResult {
    const timestamps = this.report.openNamespace(namespace);
    if (!this.findTime()) return 'observationTimeMissing';
    timestamps.read(seconds, fraction, origin);
    const delayNs = this.time.nanosecondsSince(origin);
    if (!this.entry.hasTimestamp) timestamps.checkAgainstUtc(delayNs);
    return timestamps.isTrusted() ? this.store(delayNs) : 'nothing';
  }

  store(delayNs: number): OptionResult {
    const { report } = this;
    if (report.exporter === NONE && !this.entry.hasId) report.stats.noteUnnamedPlace(report.point);
    report.context.writer.addNode(this.key(), delayNs, report);
    return 'packetsMeasured';
  }

  /** Adds a postcard to the join, where it waits for those of the other nodes. */
  hold(identity: PacketIdentity, traits: PacketTraits): OptionResult {
    const { entry, report } = this;
    const { stats, owner, seconds, exporter } = report;
    const { words, length } = this.key();
    const card = {
      stats,
      owner,
      seconds,
      exporter,
      traits,
      node: entry.hasId ? String(nodeIdOf(entry)) : exporter,
      key: Array.from(words.subarray(0, length)),
      hopLimit: entry.hopLimit === UNFILLED ? (this.locator.header?.hopLimit ?? UNFILLED) : entry.hopLimit,
      time: { seconds: this.time.seconds, nanoseconds: this.time.nanoseconds },
      offsetSeconds: entry.hasTimestamp ? report.timestamps.offsetSeconds : 0,
    };
    report.context.postcards.add(identity, card, report.arrivalMs);
    return 'held';
  }

  traits(): PacketTraits {
    return readTraits(this.record.bytes, this.locator, this.header);
  }

  private key(): Key {
    return keys.exporter(this.report.key.words, this.report.context.rules.omitted, this.entry);
  }
}
