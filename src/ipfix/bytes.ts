// Big-endian reads that avoid allocating a DataView. Callers check the bounds.

export function readUint16(bytes: Uint8Array, at: number): number {
  return (bytes[at] << 8) | bytes[at + 1];
}

/** Reads four octets as a signed 32-bit integer, which engines keep unboxed and an Int32Array holds. */
export function readWord(bytes: Uint8Array, at: number): number {
  return (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
}

export function readUint32(bytes: Uint8Array, at: number): number {
  return readWord(bytes, at) >>> 0;
}

/** An unsigned integer of any reduced size (RFC 7011, section 6.2). Above 2^53 it is rounded. */
export function readUnsigned(bytes: Uint8Array, at: number, length: number): number {
  if (length === 4) return readUint32(bytes, at);
  if (length === 8) return readUint32(bytes, at) * 2 ** 32 + readUint32(bytes, at + 4);
  let value = 0;
  for (let i = 0; i < length; i++) value = value * 256 + bytes[at + i];
  return value;
}

export function isAllZero(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (bytes[at] !== 0) return false;
  return true;
}

/** The same memory as a Buffer, for its conversions to text. */
export function bufferOf(bytes: Uint8Array, start: number, end: number): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset + start, end - start);
}
