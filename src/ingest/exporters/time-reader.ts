import { readUint32 } from '../../ipfix/bytes';
import type { Layout } from '../../ipfix/layout';
import type { MessageInfo, RecordCursor } from '../../ipfix/records';
import { NTP_ERA_SECONDS, NTP_TO_UNIX_SECONDS } from '../../ipfix/wire';
import { HOUR_MS } from '../../model/units';
import { exactly, findField, MISSING, unsignedField, upTo } from '../fields';

const UPTIME_RANGE_MS = 2 ** 32;
export const SYSTEM_INIT_TIME = 160;

type Encoding = 'seconds' | 'milliseconds' | 'ntp' | 'beforeExport' | 'uptime';

const LENGTHS = {
  seconds: exactly(4),
  milliseconds: exactly(8),
  ntp: exactly(8),
  beforeExport: upTo(4),
  uptime: upTo(4),
};

type Elements = readonly (readonly [id: number, Encoding])[];
// prettier-ignore
const END_TIMES: Elements = [[153, 'milliseconds'], [155, 'ntp'], [157, 'ntp'], [151, 'seconds'], [159, 'beforeExport'], [21, 'uptime']];
// prettier-ignore
const START_TIMES: Elements = [[152, 'milliseconds'], [154, 'ntp'], [156, 'ntp'], [150, 'seconds'], [158, 'beforeExport'], [22, 'uptime']];
// prettier-ignore
const OBSERVATION_TIMES: Elements = [[323, 'milliseconds'], [324, 'ntp'], [325, 'ntp'], [322, 'seconds']];
const DURATION_MILLISECONDS = 161;
const DURATION_MICROSECONDS = 162;

interface TimeField {
  index: number;
  encoding: Encoding;
  /** For a start time: the duration field that is added to it to give the end time. */
  durationIndex: number;
  durationUnitMs: number;
}

/** Finds when the records of one template ended, on the exporter's clock. */
export class TimeReader {
  /** In order of preference. */
  private readonly fields: TimeField[];
  private readonly endMsField: number;
  private readonly bootField: number;

  constructor(layout: Layout) {
    const find = (elements: Elements, durationIndex = MISSING, durationUnitMs = 0): TimeField[] =>
      elements
        .map(([id, encoding]) => ({
          index: findField(layout, [id], LENGTHS[encoding]),
          encoding,
          durationIndex,
          durationUnitMs,
        }))
        .filter(({ index }) => index !== MISSING);
    const duration = findField(layout, [DURATION_MILLISECONDS, DURATION_MICROSECONDS], upTo(4));
    const unitMs = layout.fields[duration]?.id === DURATION_MILLISECONDS ? 1 : 0.001;
    const starts = duration === MISSING ? [] : find(START_TIMES, duration, unitMs);
    this.fields = [...find(END_TIMES), ...starts, ...find(OBSERVATION_TIMES)];
    this.endMsField = find(END_TIMES.slice(0, 1))[0]?.index ?? MISSING;
    this.bootField = findField(layout, [SYSTEM_INIT_TIME], exactly(8));
  }

  /** Epoch milliseconds; the export time where the record does not say. `bootMs` is from options data, or NaN. */
  read(record: RecordCursor, message: MessageInfo, bootMs: number): number {
    // The usual case is kept short enough to be inlined.
    const endMs = this.endMsField === MISSING ? 0 : unsignedField(record, this.endMsField);
    return endMs > 0 ? endMs : this.readAny(record, message, bootMs);
  }

  private readAny(record: RecordCursor, message: MessageInfo, bootMs: number): number {
    const { fields } = this;
    for (let i = 0; i < fields.length; i++) {
      const field = fields[i];
      const duration = field.durationIndex === MISSING ? 0 : unsignedField(record, field.durationIndex);
      const time = this.readField(record, field, duration * field.durationUnitMs, message, bootMs);
      if (time > 0) return time;
    }
    return message.exportSeconds * 1000;
  }

  /** NaN for a field that is unset or cannot be converted to an absolute time. */
  private readField(
    record: RecordCursor,
    field: TimeField,
    plusMs: number,
    message: MessageInfo,
    bootMs: number,
  ): number {
    const value = unsignedField(record, field.index);
    switch (field.encoding) {
      case 'milliseconds':
        return value === 0 ? NaN : value + plusMs;
      case 'seconds':
        return value === 0 ? NaN : value * 1000 + plusMs;
      case 'ntp':
        return value === 0
          ? NaN
          : readNtpMs(record.bytes, record.start + record.offsets[field.index], message) + plusMs;
      case 'beforeExport':
        return message.exportSeconds * 1000 - value / 1000 + plusMs;
      case 'uptime':
        return this.placeUptime(record, value + plusMs, message, bootMs);
    }
  }

  private placeUptime(record: RecordCursor, uptimeMs: number, message: MessageInfo, optionsBootMs: number): number {
    const exportMs = message.exportSeconds * 1000;
    const ownBootMs = this.bootField === MISSING ? 0 : unsignedField(record, this.bootField);
    const bootMs = message.version === 9 ? exportMs - message.uptimeMs : ownBootMs || optionsBootMs;
    const time = unwrapNear(bootMs + uptimeMs, UPTIME_RANGE_MS, exportMs);
    // After a reboot, the boot time from earlier options data would put new records weeks back, unseen by alerts.
    const isStale = message.version !== 9 && !ownBootMs && time < exportMs - HOUR_MS;
    return isStale ? NaN : time;
  }
}

/** Adds to a wrapping counter's `value` the multiple of `range` that brings it nearest to `near`. */
export function unwrapNear(value: number, range: number, near: number): number {
  return value + Math.round((near - value) / range) * range;
}

function readNtpMs(bytes: Uint8Array, at: number, { exportSeconds }: MessageInfo): number {
  const seconds = unwrapNear(readUint32(bytes, at) - NTP_TO_UNIX_SECONDS, NTP_ERA_SECONDS, exportSeconds);
  return seconds * 1000 + Math.floor((readUint32(bytes, at + 4) * 1000) / 2 ** 32);
}
