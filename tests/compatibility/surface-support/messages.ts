import { encodeDataSet, encodeMessage, encodeTemplateSet, field, type FieldValue } from '../../../src/ipfix/encoder';
import { ntpTime, packetWith, traceOption, type Stamp, type TraceOptions } from '../../support/ioam';

export const VARIABLE = 0xffff;

export type Cell = [id: number, length: number, value: FieldValue, enterprise?: number];

export const nowSeconds = () => Math.floor(Date.now() / 1000);

/** One record, after a template that fits it. */
export function setsOf(cells: Cell[], { id = 256, scopeCount = 0 } = {}) {
  const template = { id, scopeCount, fields: cells.map(([id, length, , enterprise]) => field(id, length, enterprise)) };
  return [encodeTemplateSet(template), encodeDataSet(template, [cells.map(([, , value]) => value)])];
}

export const messageOf = (sets: Uint8Array[], header = {}) =>
  encodeMessage({ exportSeconds: nowSeconds(), ...header }, sets);

export const recordMessage = (cells: Cell[], header = {}) => messageOf(setsOf(cells), header);

/** Five packets, with RFC 9951's minimum, maximum and sum. */
export const delayCells = (min = 22, max = 74): Cell[] => [
  [2, 4, 5],
  [531, 4, min],
  [532, 4, max],
  [533, 8, 4 * min + max],
];

export const section = (packet: Uint8Array): Cell => [313, VARIABLE, packet];

// Packets are timed in microseconds after the second in which the tests began.
export const PACKET_SECOND = nowSeconds() - 1;
export const stampAt = (us: number): Stamp => [PACKET_SECOND, us];
export const seenAt = (us: number): Cell => [325, 8, ntpTime(PACKET_SECOND, us * 1000)];

/** The IOAM nodes 1 and 2, of which the second is reached after 22 µs. */
export const twoNodes = (stampOf = stampAt) => [0, 22].map((us, i) => ({ id: i + 1, stamp: stampOf(us) }));
export const tracedPacket = (entries = twoNodes(), options: TraceOptions = {}) =>
  packetWith(traceOption(entries, options));
