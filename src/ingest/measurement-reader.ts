import type { Layout } from '../ipfix/layout';
import type { RecordCursor } from '../ipfix/records';
import type { NodeSettings } from '../model/settings';
import { findField, MISSING, unsignedFields, upTo } from './fields';
import { findDelayFields, type DelayField, type DelayFields } from './numberings';
import type { Observation } from './observation';

const PACKET_DELTA_COUNT = 2;
/** The id that the figures of RFC 9951 print for packetDeltaCount. The real element 5 has a single octet. */
const MISPRINTED_PACKET_DELTA_COUNT = 5;

/** Exporters cast a negative delay to unsigned, so a value from this one on stands for a negative delay. */
export const NEGATIVE_US = 2 ** 31;
/** VPP casts the delay in nanoseconds and then divides by 1000, so its threshold is lower. */
const VPP_NEGATIVE_US = Math.ceil(2 ** 31 / 1000);

export const Outcome = { measured: 0, clockFault: 1, noDelay: 2, noPackets: 3 } as const;

/** The values of the current record, as they were sent. */
const raw = new Float64Array(5);
const enum Raw {
  packets,
  mean,
  min,
  max,
  sum,
}

/** Turns the delay fields of one template's records into observations. */
export class MeasurementReader {
  readonly numbering: string | null;
  readonly hasMax: boolean;
  /** Whether the field for the maximum is so short that it cannot exceed 65,535 µs. */
  readonly hasShortMax: boolean;
  private readonly fields: DelayFields;
  /** In the order of `Raw`. */
  private readonly indexes: number[];
  private readonly negativeFrom: number;
  /** Where the sum wraps, in microseconds. */
  private readonly sumRange: number;

  constructor(layout: Layout, node: NodeSettings | undefined) {
    const fields = (this.fields = findDelayFields(layout, node));
    const rangeOf = ({ index, nanosecondsPerUnit }: DelayField): number =>
      index === MISSING ? Infinity : (2 ** (8 * layout.fields[index].length) * nanosecondsPerUnit) / 1000;
    this.numbering = fields.numbering;
    this.hasMax = fields.max.index !== MISSING;
    this.hasShortMax = rangeOf(fields.max) <= 2 ** 16;
    this.sumRange = rangeOf(fields.sum);
    this.negativeFrom = fields.isVpp ? VPP_NEGATIVE_US : NEGATIVE_US;

    const packets = findField(layout, [PACKET_DELTA_COUNT], upTo(8));
    const misprinted = findField(layout, [MISPRINTED_PACKET_DELTA_COUNT], (length) => length === 4 || length === 8);
    const counted = packets === MISSING && fields.numbering !== null ? misprinted : packets;
    this.indexes = [counted, fields.mean.index, fields.min.index, fields.max.index, fields.sum.index];
  }

  /** The packet count of the record that was last read, or NaN if it has none. */
  get packets(): number {
    return raw[Raw.packets];
  }

  /** Fills all of `into` but its time. A missing value is NaN here, so every comparison with it is false. */
  read(record: RecordCursor, into: Observation): number {
    const { fields } = this;
    unsignedFields(record, this.indexes, raw);
    const counted = raw[Raw.packets];
    if (fields.numbering === null) return Outcome.noDelay;
    if (counted === 0) return Outcome.noPackets;
    const mean = this.delayOf(raw[Raw.mean], fields.mean, record);
    const max = this.delayOf(raw[Raw.max], fields.max, record);
    let min = this.delayOf(raw[Raw.min], fields.min, record);
    if (fields.isVpp) {
      // VPP counts a packet without a timestamp as zero delay, and starts a flow's minimum at zero.
      if (max === 0) return Outcome.noDelay;
      if (min === 0) min = NaN;
    }

    if (mean < 0 || min < 0 || max < 0 || min > max) {
      into.setPacket(NaN);
      // Keep the maximum if only the minimum is negative, so that a skewed clock does not silence an alert. A negative
      // mean implies a negative minimum.
      if (max >= 0 && (min < 0 || (mean < 0 && Number.isNaN(min)))) into.max = max;
      return Outcome.clockFault;
    }

    const packets = counted > 0 ? counted : mean >= 0 ? 1 : 0;
    const exported = counted > 0 ? this.sumOf(raw[Raw.sum], counted, min, mean) : NaN;
    const sum = exported >= 0 ? exported : mean * packets;
    into.min = min >= 0 ? min : Infinity;
    into.max = max >= 0 ? max : -Infinity;
    into.sum = sum >= 0 ? sum : 0;
    into.weight = sum >= 0 ? packets : 0;
    into.packets = packets;
    into.records = 1;
    into.clockFaults = 0;
    return Outcome.measured;
  }

  /** Microseconds; -1 for any negative delay. */
  private delayOf(sent: number, { index, nanosecondsPerUnit }: DelayField, record: RecordCursor): number {
    if (nanosecondsPerUnit === 1000) return sent >= this.negativeFrom ? -1 : sent;
    const delay = (sent * nanosecondsPerUnit) / 1000;
    return delay >= this.negativeFrom || (sent >= 2 ** 31 && record.lengths[index] === 4) ? -1 : delay;
  }

  /** NaN where there is no sum, or it has wrapped. */
  private sumOf(sent: number, packets: number, min: number, mean: number): number {
    const { nanosecondsPerUnit } = this.fields.sum;
    const sum = nanosecondsPerUnit === 1000 ? sent : (sent * nanosecondsPerUnit) / 1000;
    // The allowance is for the rounding of converted units.
    const isBelowMin = sum * (1 + 4 * Number.EPSILON) < min * packets;
    const isOneRangeShort = mean * packets - sum > Math.max(this.sumRange / 2, packets);
    const isNegative = sum >= this.negativeFrom * packets;
    return isBelowMin || isOneRangeShort || isNegative ? NaN : sum;
  }
}
