// Tells flow export from other traffic by its shape alone. Whether a message is sound is for the decoder to say.
import { readUint16 } from '../ipfix/bytes';

export const IPFIX_VERSION = 10;
export const IPFIX_HEADER_SIZE = 16;
export const IPFIX_PORT = 4739;
export const SET_HEADER_SIZE = 4;
const NETFLOW9_VERSION = 9;
const NETFLOW9_HEADER_SIZE = 20;
const FIRST_DATA_SET_ID = 256;
/** This many sets in a row are no accident, and stopping there keeps a search through damage linear. */
const SETS_CHECKED = 32;

/** The NetFlow versions that have one record layout. */
const FIXED_NETFLOW = new Map([
  [1, { headerSize: 16, recordSize: 48 }],
  [5, { headerSize: 24, recordSize: 48 }],
  [7, { headerSize: 24, recordSize: 52 }],
]);

/** Whether sets fill `bytes[at..end)`, as far as the octets before `available` show. */
function setsFit(bytes: Uint8Array, at: number, end: number, available: number, templateSetId: number): boolean {
  for (let sets = 0; sets < SETS_CHECKED && at + SET_HEADER_SIZE <= end; sets++) {
    if (at + SET_HEADER_SIZE > available) return true;
    const id = readUint16(bytes, at);
    const length = readUint16(bytes, at + 2);
    // Some exporters fill a message up with zeros.
    if (id === 0 && length === 0) return sets > 0 && templateSetId === 0;
    if (id < FIRST_DATA_SET_ID && id !== templateSetId && id !== templateSetId + 1) return false;
    if (length < SET_HEADER_SIZE || at + length > end) return false;
    at += length;
  }
  return at === end || at + SET_HEADER_SIZE <= end || bytes[at] === 0;
}

/** Whether the IPFIX header at `at` has a possible length that its sets fill. Its first four octets must be there. */
export function isIpfixShaped(bytes: Uint8Array, at: number, available: number): boolean {
  const length = readUint16(bytes, at + 2);
  if (readUint16(bytes, at) !== IPFIX_VERSION) return false;
  if (length < IPFIX_HEADER_SIZE + SET_HEADER_SIZE) return length === IPFIX_HEADER_SIZE;
  return setsFit(bytes, at + IPFIX_HEADER_SIZE, at + length, available, 2);
}

/** Whether the datagram `bytes[at..end)`, captured up to `available`, is IPFIX or some version of NetFlow. */
export function isExportShaped(bytes: Uint8Array, at: number, end: number, available: number): boolean {
  if (at + 4 > available) return false;
  const version = readUint16(bytes, at);
  const lengthOrCount = readUint16(bytes, at + 2);
  const size = end - at;
  if (version === IPFIX_VERSION) {
    const fits = lengthOrCount === size || (lengthOrCount < size && lengthOrCount > IPFIX_HEADER_SIZE);
    return fits && isIpfixShaped(bytes, at, available);
  }
  if (version === NETFLOW9_VERSION) {
    const hasSet = size >= NETFLOW9_HEADER_SIZE + SET_HEADER_SIZE;
    return hasSet && lengthOrCount < size && setsFit(bytes, at + NETFLOW9_HEADER_SIZE, end, available, 0);
  }
  const fixed = version < NETFLOW9_VERSION ? FIXED_NETFLOW.get(version) : undefined;
  return fixed !== undefined && lengthOrCount > 0 && size === fixed.headerSize + lengthOrCount * fixed.recordSize;
}

/** Whether a datagram begins like a version that the decoder reads. */
export function hasExportVersion(bytes: Uint8Array, at: number, available: number): boolean {
  const version = at + 2 <= available ? readUint16(bytes, at) : -1;
  return version === IPFIX_VERSION || version === NETFLOW9_VERSION;
}
