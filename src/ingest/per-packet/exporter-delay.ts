import type { RecordCursor } from '../../ipfix/records';
import { NONE } from '../../model/dimensions';
import type { Header } from '../key-plan/header-locator';
import type { Key } from '../observation-sink';
import type { Carriers } from './carriers';
import { NodeEntry, UNFILLED } from './node-entry';
import { NodeKeys } from './node-keys';
import { readTraits, type PacketTraits } from './packet-traits';
import type { PacketIdentity } from './postcard-join';
import type { Sighting, Yield } from './sighting';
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
  sighting!: Sighting;
  private record!: RecordCursor;
  private carriers!: Carriers;
  private header!: Header;

  /** `header` is the one that the record's key was made from. */
  open(sighting: Sighting, record: RecordCursor, carriers: Carriers, header: Header): this {
    this.sighting = sighting;
    this.record = record;
    this.carriers = carriers;
    this.header = header;
    this.entry.clear();
    return this;
  }

  /**
   * Sets `time` from the entry's timestamp, whose namespace must be open, or else from the record. False if neither.
   */
  findTime(): boolean {
    const { entry, sighting, time } = this;
    if (!entry.hasTimestamp) return this.carriers.readTime(this.record, sighting.exporterSeconds, time);
    sighting.timestamps.read(entry.seconds, entry.fraction, time);
    return true;
  }

  /** Stores the delay since an IOAM timestamp. */
  storeSince(namespace: number, seconds: number, fraction: number): Yield {
    const timestamps = this.sighting.openNamespace(namespace);
    if (!this.findTime()) return 'observationTimeMissing';
    timestamps.read(seconds, fraction, origin);
    const delayNs = this.time.nanosecondsSince(origin);
    if (!this.entry.hasTimestamp) timestamps.checkAgainstUtc(delayNs);
    return timestamps.isTrusted() ? this.store(delayNs) : 'nothing';
  }

  store(delayNs: number): Yield {
    const { sighting } = this;
    if (sighting.exporter === NONE && !this.entry.hasId) sighting.stats.noteUnnamedPlace(sighting.point);
    sighting.context.writer.addNode(this.key(), delayNs, sighting);
    return 'packetsMeasured';
  }

  /** Adds a postcard to the join, where it waits for those of the other nodes. */
  hold(identity: PacketIdentity, traits: PacketTraits): Yield {
    const { entry, sighting } = this;
    const { stats, owner, seconds, exporter } = sighting;
    const { words, length } = this.key();
    const card = {
      stats,
      owner,
      seconds,
      exporter,
      traits,
      node: entry.hasId ? String(nodeIdOf(entry)) : exporter,
      key: Array.from(words.subarray(0, length)),
      hopLimit: entry.hopLimit === UNFILLED ? (this.carriers.header?.hopLimit ?? UNFILLED) : entry.hopLimit,
      time: { seconds: this.time.seconds, nanoseconds: this.time.nanoseconds },
      offsetSeconds: entry.hasTimestamp ? sighting.timestamps.offsetSeconds : 0,
    };
    sighting.context.postcards.add(identity, card, sighting.arrivalMs);
    return 'held';
  }

  traits(): PacketTraits {
    return readTraits(this.record.bytes, this.carriers, this.header);
  }

  private key(): Key {
    keys.open(this.sighting.key.words, this.sighting.context.rules.omitted);
    return keys.exporter(this.entry);
  }
}
