/** Reads one file format from a window that moves along the file. */
export interface FormatParser {
  /** Reads the whole records at the start of `bytes`, and tells how many octets they took. */
  parse(bytes: Buffer, isLast: boolean): number;
  /** Set once the rest of the file cannot be read: what stands where `parse` stopped. */
  readonly damage?: string;
  /** Called after the last `parse`, to tell what it passed over. */
  finish?(report: FileReport): void;
}

/** Each text is the rest of a sentence that begins with the file's name. */
export interface FileReport {
  warn(text: string): void;
  refuse(text: string): never;
}

/** A view for formats that come in either byte order. */
export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
