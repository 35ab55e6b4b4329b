import type { DelayContext } from '../context';
import type { DelayStats } from '../exporters/delay-stats';
import type { Key } from '../observation-sink';
import type { Report } from './packet-delay';
import { Timestamps } from './timestamps';

/** One sender's report of one packet. It is filled again for each record. */
export class PacketReport implements Report {
  seconds = 0;
  /** When the record says that it was made, on the exporter's clock. */
  exporterSeconds = 0;
  arrivalMs = 0;
  exporter = '';
  /** `point` is a hash of the observation point, and `flow` a hash of the header fields that no node changes. */
  point = 0;
  flow = 0;
  readonly timestamps: Timestamps;

  constructor(
    readonly context: DelayContext,
    readonly stats: DelayStats,
    readonly owner: number,
    /** The record's own key. */
    readonly key: Key,
  ) {
    this.timestamps = new Timestamps(stats);
  }

  openNamespace(id: number): Timestamps {
    this.timestamps.open(id, this.context.rules.perPacket, this.exporterSeconds);
    return this.timestamps;
  }
}

/** The result of reading an option: a delay, a postcard held for the join, nothing, or why it gave no delay. */
export type OptionResult =
  | 'packetsMeasured'
  | 'tracesRepeated'
  | 'optionsMalformed'
  | 'fieldsMissing'
  | 'observationTimeMissing'
  | 'tlvTypeNotSet'
  | 'held'
  | 'nothing';
