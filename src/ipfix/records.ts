import type { Layout } from './layout';
import type { LayoutSource } from './record-layout';

/**
 * Steps through the records of one data set, which has already been checked. The cursor and its arrays are reused,
 * so that no record costs an object: a sink must not keep them.
 */
export interface RecordCursor {
  readonly templateId: number;
  readonly layout: Layout;
  /** The templates that lists in these records may name. */
  readonly templates: LayoutSource;
  readonly bytes: Uint8Array;
  /** A view of `bytes`. */
  readonly view: DataView;
  /** The value of field `i` starts at `bytes[start + offsets[i]]` and has `lengths[i]` octets, without any prefix. */
  readonly start: number;
  readonly offsets: Int32Array;
  readonly lengths: Int32Array;
  /** Moves to the next record, the first one included. False at the end of the set. */
  next(): boolean;
}

export interface MessageInfo {
  readonly version: 9 | 10;
  readonly domain: number;
  readonly exportSeconds: number;
  /** The uptime in a NetFlow v9 header; NaN in IPFIX. */
  readonly uptimeMs: number;
  /** When the message arrived, even if the set was held and decoded later. NaN if a file does not say. */
  readonly arrivalMs: number;
}

/** Takes the records of one exporter, set by set; options records too. */
export interface RecordSink {
  readSet(records: RecordCursor, message: MessageInfo): void;
}
