import { readUint16, readUint32 } from './bytes';
import { VARIABLE_LENGTH } from './layout';
import { valueEnd } from './variable-length';
import { ENTERPRISE_BIT, ENTERPRISE_NUMBER_LENGTH } from './wire';

export const BASIC_LIST_HEADER_LENGTH = 5;

/**
 * A reusable view of one basicList value (RFC 6313, section 4.5.1):
 *
 *     semantic 1 | element id 2 | element length 2 | enterprise number 4, if the id's top bit is set | members
 */
export class BasicList {
  elementId = 0;
  enterprise = 0;
  /** VARIABLE_LENGTH if each member has its own length prefix. It can be 0 only in a list without members. */
  elementLength = 0;
  /** The members lie in `bytes[start..end)`. */
  start = 0;
  end = 0;

  /** Returns false if the list is malformed; it then has no members. An empty field is an empty list. */
  open(bytes: Uint8Array, at: number, length: number): boolean {
    const end = at + length;
    this.elementId = this.enterprise = this.elementLength = 0;
    this.start = this.end = end;
    if (length < BASIC_LIST_HEADER_LENGTH) return length === 0;

    const flaggedId = readUint16(bytes, at + 1);
    let start = at + BASIC_LIST_HEADER_LENGTH;
    if (flaggedId & ENTERPRISE_BIT) {
      if (start + ENTERPRISE_NUMBER_LENGTH > end) return false;
      this.enterprise = readUint32(bytes, start);
      start += ENTERPRISE_NUMBER_LENGTH;
    }
    this.elementId = flaggedId & ~ENTERPRISE_BIT;
    this.elementLength = readUint16(bytes, at + 3);
    if (!membersFill(bytes, start, end, this.elementLength)) return false;
    this.start = start;
    return true;
  }
}

function membersFill(bytes: Uint8Array, start: number, end: number, elementLength: number): boolean {
  if (elementLength === 0) return start === end;
  if (elementLength !== VARIABLE_LENGTH) return (end - start) % elementLength === 0;
  let at = start;
  while (at < end) at = valueEnd(bytes, at, end);
  return at === end;
}
