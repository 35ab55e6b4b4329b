import { isUtf8 } from 'node:buffer';
import { formatAddress } from '../model/address';
import { bufferOf } from './bytes';
import type { DataType } from './elements';
import type { ListType } from './record-layout';
import { NTP_ERA_SECONDS, NTP_TO_UNIX_SECONDS } from './wire';

export type ScalarType = Exclude<DataType, ListType>;
export type Scalar = number | string | boolean | null;

interface ScalarFormat {
  allows: (length: number) => boolean;
  read: (octets: Buffer, exportSeconds: number) => Scalar;
}

/** RFC 7011, section 6.1.9: the bits of a fraction below a microsecond mean nothing. */
const MICROSECOND_FRACTION_MASK = ~0x7ff;
const BOOLEANS: Record<number, boolean | undefined> = { 1: true, 2: false };

/** A number if JSON parsers can hold it exactly, otherwise its digits as text. */
export function exactInteger(value: bigint): number | string {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value.toString();
}

export function unsignedOf(octets: Buffer): number | string {
  return octets.length <= 6 ? octets.readUIntBE(0, octets.length) : exactInteger(BigInt(hexOf(octets)));
}

export function hexOf(octets: Buffer): string {
  return `0x${octets.toString('hex')}`;
}

export function isoSeconds(seconds: number, fraction = ''): string {
  return new Date(seconds * 1000).toISOString().replace('.000', fraction);
}

function milliseconds(octets: Buffer): Scalar {
  const date = new Date(Number(octets.readBigUInt64BE()));
  return Number.isNaN(date.getTime()) ? unsignedOf(octets) : date.toISOString();
}

function ntpTime(digits: number, fractionMask: number): ScalarFormat['read'] {
  return (octets, exportSeconds) => {
    const inFirstEra = octets.readUInt32BE(0) - NTP_TO_UNIX_SECONDS;
    const era = Math.max(0, Math.round((exportSeconds - inFirstEra) / NTP_ERA_SECONDS));
    const perSecond = 10 ** digits;
    const ticks = Math.round((((octets.readInt32BE(4) & fractionMask) >>> 0) / 2 ** 32) * perSecond);
    const seconds = inFirstEra + era * NTP_ERA_SECONDS + Math.floor(ticks / perSecond);
    return isoSeconds(seconds, `.${String(ticks % perSecond).padStart(digits, '0')}`);
  };
}

function float(octets: Buffer): Scalar {
  const value = octets.length === 4 ? octets.readFloatBE() : octets.readDoubleBE();
  return Number.isFinite(value) ? value : String(value);
}

function text(octets: Buffer): Scalar {
  let end = octets.length;
  while (end > 0 && octets[end - 1] === 0) end--;
  return isUtf8(octets) ? octets.toString('utf8', 0, end) : hexOf(octets);
}

const exactly = (size: number, read: ScalarFormat['read']): ScalarFormat => ({ allows: (n) => n === size, read });
const upTo = (size: number, read: ScalarFormat['read']): ScalarFormat => ({ allows: (n) => n <= size, read });

const FORMATS: Record<ScalarType, ScalarFormat> = {
  unsigned8: upTo(1, unsignedOf),
  unsigned16: upTo(2, unsignedOf),
  unsigned32: upTo(4, unsignedOf),
  unsigned64: upTo(8, unsignedOf),
  unsigned256: upTo(32, unsignedOf),
  signed32: upTo(4, (octets) => octets.readIntBE(0, octets.length)),
  float64: { allows: (length) => length === 4 || length === 8, read: float },
  boolean: exactly(1, (octets) => BOOLEANS[octets[0]] ?? octets[0]),
  macAddress: exactly(6, (octets) => octets.toString('hex').replace(/..(?!$)/g, '$&:')),
  ipv4Address: exactly(4, formatAddress),
  ipv6Address: exactly(16, formatAddress),
  dateTimeSeconds: exactly(4, (octets) => isoSeconds(octets.readUInt32BE())),
  dateTimeMilliseconds: exactly(8, milliseconds),
  dateTimeMicroseconds: exactly(8, ntpTime(6, MICROSECOND_FRACTION_MASK)),
  dateTimeNanoseconds: exactly(8, ntpTime(9, ~0)),
  string: upTo(Infinity, text),
  octetArray: upTo(Infinity, hexOf),
};

/** Whether a value of that type can have that many octets (RFC 7011, section 6). Length 0 means an absent value. */
export function allowsLength(type: ScalarType, length: number): boolean {
  return length === 0 || FORMATS[type].allows(length);
}

/** The value in `bytes[start..end)`, whose length the type must allow, as JSON can hold it. */
export function scalarOf(
  type: ScalarType,
  bytes: Uint8Array,
  start: number,
  end: number,
  exportSeconds: number,
): Scalar {
  if (start === end && type !== 'string') return null;
  return FORMATS[type].read(bufferOf(bytes, start, end), exportSeconds);
}
