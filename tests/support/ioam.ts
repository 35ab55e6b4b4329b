// Builds IOAM and Alternate Marking headers from the RFCs' figures, sharing no code with the parsers or the simulator.
import { parseAddress } from '../../src/model/address';
import { ip, udp, type IpOptions } from './pcap';

export const ALL_ONES = -1;
export const NTP_EPOCH = 2_208_988_800;

/** Pairs of a width in bits and a value, packed without gaps. */
export function bits(...fields: [width: number, value: number | bigint][]) {
  const width = fields.reduce((sum, [each]) => sum + each, 0);
  const all = fields.reduce((sum, [each, value]) => (sum << BigInt(each)) | BigInt.asUintN(each, BigInt(value)), 0n);
  return Buffer.from(width === 0 ? '' : all.toString(16).padStart(width / 4, '0'), 'hex');
}

export type Stamp = [seconds: number, fraction: number];

export interface Entry {
  id?: number;
  wideId?: bigint;
  hopLimit?: number;
  interfaces?: [number, number];
  wideInterfaces?: [number, number];
  stamp?: Stamp;
  /** By Trace-Type bit, for bits 12 to 21. */
  undefinedFields?: Record<number, number>;
  snapshotWords?: number;
}

export const traceType = (...setBits: number[]) => setBits.reduce((type, bit) => type | (1 << (23 - bit)), 0);
export const USUAL_TYPE = traceType(0, 1, 2, 3);
/** Stands in the fields that say nothing about delay. Read as a time or an id, it would show. */
const OTHER_DATA = 0x5a5a5a5a;

export function entryOf(type: number, entry: Entry) {
  const { id = ALL_ONES, wideId = ALL_ONES, hopLimit = 64, snapshotWords = 0 } = entry;
  const pair = (width: number, [a, b] = [ALL_ONES, ALL_ONES]) => bits([width, a], [width, b]);
  const stamp = pair(32, entry.stamp);
  const special: Record<number, Buffer> = {
    0: bits([8, hopLimit], [24, id]),
    1: pair(16, entry.interfaces),
    2: stamp.subarray(0, 4),
    3: stamp.subarray(4),
    8: bits([8, hopLimit], [56, wideId]),
    9: pair(32, entry.wideInterfaces),
    10: pair(32, [OTHER_DATA, OTHER_DATA]),
    22: Buffer.concat([bits([8, snapshotWords], [24, 7]), Buffer.alloc(4 * snapshotWords, 0x5a)]),
  };
  const fieldOf = (bit: number) =>
    special[bit] ?? bits([32, bit < 12 ? OTHER_DATA : (entry.undefinedFields?.[bit] ?? ALL_ONES)]);
  const setBits = Array.from({ length: 23 }, (_, bit) => bit).filter((bit) => type & traceType(bit));
  return Buffer.concat(setBits.map(fieldOf));
}

export interface TraceOptions {
  type?: number;
  namespace?: number;
  remainingWords?: number;
  overflow?: boolean;
  incremental?: boolean;
}

/** `entries` are in the order of the path. */
export function traceData(entries: Entry[], options: TraceOptions = {}) {
  const { type = USUAL_TYPE, namespace = 0, remainingWords = 0, overflow = false, incremental = false } = options;
  const nodeLength = entryOf(type & ~traceType(22), {}).length / 4;
  return Buffer.concat([
    bits([16, namespace], [5, nodeLength], [1, Number(overflow)], [3, 0], [7, remainingWords], [24, type], [8, 0]),
    Buffer.alloc(incremental ? 0 : 4 * remainingWords),
    ...entries.toReversed().map((entry) => entryOf(type, entry)),
  ]);
}

const tlv = (type: number, ...parts: Uint8Array[]) =>
  Buffer.concat([Buffer.of(type, Buffer.concat(parts).length), ...parts]);

export const ioamOption = (ioamType: number, data: Uint8Array) =>
  tlv(ioamType < 3 ? 0x31 : 0x11, Buffer.of(0, ioamType), data);

export const traceOption = (entries: Entry[], options: TraceOptions = {}) =>
  ioamOption(Number(options.incremental ?? false), traceData(entries, options));

const stampOf = (stamp?: Stamp) => (stamp ? bits([32, stamp[0]], [32, stamp[1]]) : bits());

export function edgeToEdgeData(stamp: Stamp, { namespace = 0, sequenceBits = 0 } = {}) {
  const flags = 0x3000 | ({ 64: 0x8000, 32: 0x4000 }[sequenceBits] ?? 0);
  return Buffer.concat([bits([16, namespace], [16, flags], [sequenceBits, 77]), stampOf(stamp)]);
}

/** `extensions` are by flag bit. */
export function directExportData(extensions: Record<number, number>, { namespace = 0, type = USUAL_TYPE } = {}) {
  const flags = Object.keys(extensions).reduce((all, bit) => all | (0x80 >> Number(bit)), 0);
  const fields = Object.values(extensions).map((value) => bits([32, value]));
  return Buffer.concat([bits([16, namespace], [8, 0], [8, flags], [24, type], [8, 0]), ...fields]);
}

export const altMarkOption = (flowId: number, colour: number, delayMark: number) =>
  tlv(0x12, bits([20, flowId], [1, colour], [1, delayMark], [10, 0]));

export function altMarkTlv(stamp?: Stamp, { type = 124, delayMark = 0, laterFragment = 0 } = {}) {
  const marks = bits([16, 0], [20, 5], [1, 0], [1, delayMark], [6, 0], [4, stamp ? 9 : 0]);
  if (!stamp) return tlv(type, marks);
  const extension = bits([20, 1], [1, 0], [1, laterFragment], [2, 0], [4, 3], [4, 0], [16, 0x8000]);
  return tlv(type, marks, extension, bits([16, stamp[0]], [32, stamp[1]]));
}

/** Fills an extension header up with Pad1, and gives it its first two octets. */
function extensionHeader(nextHeader: number, ...parts: Uint8Array[]) {
  const body = Buffer.concat(parts);
  const padding = Buffer.alloc(-(body.length + 2) & 7);
  return Buffer.concat([Buffer.of(nextHeader, (body.length + 2 + padding.length) / 8 - 1), body, padding]);
}

const PAD_TWO = Buffer.of(1, 0);
export const optionsHeader = (nextHeader: number, ...options: Uint8Array[]) =>
  extensionHeader(nextHeader, ...options.flatMap((option) => [PAD_TWO, option, PAD_TWO]).slice(0, -1));

export const srhWithTlv = (nextHeader: number, segments: string[], marking: Uint8Array) =>
  extensionHeader(
    nextHeader,
    Buffer.of(4, 0, segments.length - 1, 0, 0, 0),
    ...segments.map((segment) => Buffer.from(parseAddress(segment)!)),
    marking,
  );

/** An IPv6 packet with one extension header (protocol 0, 43 or 60), whose next header is UDP. */
export const packetWithHeader = (protocol: number, header: Uint8Array, options: IpOptions = {}) =>
  ip(protocol, Buffer.concat([header, udp(Buffer.alloc(8), { destinationPort: 5000, ...options })]), {
    source: '2001:db8::1',
    ...options,
  });

export const packetWith = (option: Uint8Array | Uint8Array[], options?: IpOptions) =>
  packetWithHeader(0, optionsHeader(17, ...[option].flat()), options);

/** IPFIX's dateTimeMicroseconds and dateTimeNanoseconds. */
export const ntpTime = (seconds: number, nanoseconds: number) =>
  bits([32, seconds + NTP_EPOCH], [32, (BigInt(nanoseconds) << 32n) / 1_000_000_000n]);
