// A variable-length value (RFC 7011, section 7):   length 1 | value   or   255 | length 2 | value

import { readUint16 } from './bytes';
import { LONG_LENGTH_MARK } from './wire';

const LONG_PREFIX_LENGTH = 3;

/** Where the value starts, given that its length prefix is at `at`. */
export function valueStart(bytes: Uint8Array, at: number): number {
  return at + (bytes[at] === LONG_LENGTH_MARK ? LONG_PREFIX_LENGTH : 1);
}

/** Where the value ends, given that its length prefix is at `at`. Past `end` if the prefix or value is truncated. */
export function valueEnd(bytes: Uint8Array, at: number, end: number): number {
  if (at >= end) return end + 1;
  if (bytes[at] !== LONG_LENGTH_MARK) return at + 1 + bytes[at];
  const start = at + LONG_PREFIX_LENGTH;
  return start > end ? start : start + readUint16(bytes, at + 1);
}
