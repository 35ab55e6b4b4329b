/** Reads one file format from a window that moves along the file. */
export interface FormatParser {
  /** Parses the complete records at the start of `bytes`, and returns how many octets they took. */
  parse(bytes: Buffer, isLast: boolean): number;
  /** Set when the rest of the file cannot be read. It describes what `parse` found where it stopped. */
  readonly damage?: string;
  /** Called after the last `parse`, to report anything that was skipped. */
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
