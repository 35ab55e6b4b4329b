// Tells flow export from other traffic by its structure alone. Validating a message is left to the decoder.
import { readUint16, readWord } from '../ipfix/bytes';
import {
  FIRST_TEMPLATE_ID,
  IPFIX,
  IPFIX_HEADER_LENGTH,
  NETFLOW_9,
  NETFLOW_9_HEADER_LENGTH,
  NETFLOW_9_TEMPLATE_SET,
  SET_HEADER_LENGTH,
  TEMPLATE_SET,
} from '../ipfix/wire';

/** A message header and the header of its first set: the fewest octets by which IPFIX can be recognised. */
export const IPFIX_OPENING_LENGTH = IPFIX_HEADER_LENGTH + SET_HEADER_LENGTH;
const SFLOW_VERSION = 5;
const SFLOW_ADDRESS_TYPES = [1, 2];
/** This many well-formed sets in a row are no accident. Stopping here keeps a search through damaged data linear. */
const SETS_CHECKED = 32;

/** The NetFlow versions that have one record layout. */
const FIXED_NETFLOW = new Map([
  [1, { headerSize: 16, recordSize: 48 }],
  [5, { headerSize: 24, recordSize: 48 }],
  [7, { headerSize: 24, recordSize: 52 }],
]);

/** Whether sets fill `bytes[at..end)`, as far as the octets before `available` show. */
function setsFit(bytes: Uint8Array, at: number, end: number, available: number, templateSetId: number): boolean {
  for (let sets = 0; sets < SETS_CHECKED && at + SET_HEADER_LENGTH <= end; sets++) {
    if (at + SET_HEADER_LENGTH > available) return true;
    const id = readUint16(bytes, at);
    const length = readUint16(bytes, at + 2);
    // Some NetFlow v9 exporters fill a message up with zeros.
    if (id === 0 && length === 0) return sets > 0 && templateSetId === NETFLOW_9_TEMPLATE_SET;
    if (id < FIRST_TEMPLATE_ID && id !== templateSetId && id !== templateSetId + 1) return false;
    if (length < SET_HEADER_LENGTH || at + length > end) return false;
    at += length;
  }
  return at === end || at + SET_HEADER_LENGTH <= end || bytes[at] === 0;
}

/** Whether the IPFIX header at `at` has a plausible length that its sets fill. The first four octets must be there. */
export function isIpfixShaped(bytes: Uint8Array, at: number, available: number): boolean {
  const length = readUint16(bytes, at + 2);
  if (readUint16(bytes, at) !== IPFIX) return false;
  if (length < IPFIX_OPENING_LENGTH) return length === IPFIX_HEADER_LENGTH;
  return setsFit(bytes, at + IPFIX_HEADER_LENGTH, at + length, available, TEMPLATE_SET);
}

/** Whether the datagram `bytes[at..end)`, captured up to `available`, is IPFIX, NetFlow or sFlow. */
export function isExportShaped(bytes: Uint8Array, at: number, end: number, available: number): boolean {
  if (at + 4 > available) return false;
  const version = readUint16(bytes, at);
  const lengthOrCount = readUint16(bytes, at + 2);
  const size = end - at;
  if (version === IPFIX) {
    const fits = lengthOrCount === size || (lengthOrCount < size && lengthOrCount > IPFIX_HEADER_LENGTH);
    return fits && isIpfixShaped(bytes, at, available);
  }
  if (version === NETFLOW_9) {
    const hasSet = size >= NETFLOW_9_HEADER_LENGTH + SET_HEADER_LENGTH;
    return (
      hasSet &&
      lengthOrCount < size &&
      setsFit(bytes, at + NETFLOW_9_HEADER_LENGTH, end, available, NETFLOW_9_TEMPLATE_SET)
    );
  }
  if (version === 0 && lengthOrCount === SFLOW_VERSION) {
    return at + IPFIX_HEADER_LENGTH <= available && SFLOW_ADDRESS_TYPES.includes(readWord(bytes, at + 4));
  }
  const fixed = FIXED_NETFLOW.get(version);
  return fixed !== undefined && lengthOrCount > 0 && size === fixed.headerSize + lengthOrCount * fixed.recordSize;
}

/** Whether a datagram begins like a version that the decoder reads. */
export function hasExportVersion(bytes: Uint8Array, at: number, available: number): boolean {
  const version = at + 2 <= available ? readUint16(bytes, at) : -1;
  return version === IPFIX || version === NETFLOW_9;
}
