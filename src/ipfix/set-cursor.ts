import { VARIABLE_LENGTH } from './layout';
import type { LayoutSource, RecordLayout } from './record-layout';
import type { RecordCursor } from './records';
import { valueEnd, valueStart } from './variable-length';

const NO_BYTES = new Uint8Array(0);
const NO_VIEW = new DataView(NO_BYTES.buffer);
const NO_FIELDS = new Int32Array(0);

/** The RecordCursor over validated records. In a fixed layout, moving to the next record is one addition. */
export class SetCursor implements RecordCursor {
  layout!: RecordLayout;
  templates!: LayoutSource;
  templateId = 0;
  bytes: Uint8Array = NO_BYTES;
  view: DataView = NO_VIEW;
  start = 0;
  offsets: Int32Array = NO_FIELDS;
  lengths: Int32Array = NO_FIELDS;
  private nextStart = 0;
  private end = 0;
  private ownOffsets = NO_FIELDS;
  private ownLengths = NO_FIELDS;

  open(
    templateId: number,
    layout: RecordLayout,
    bytes: Uint8Array,
    start: number,
    end: number,
    templates: LayoutSource,
  ): this {
    if (!layout.isFixed && this.ownOffsets.length < layout.fields.length) {
      this.ownOffsets = new Int32Array(layout.fields.length);
      this.ownLengths = new Int32Array(layout.fields.length);
    }
    this.offsets = layout.isFixed ? layout.offsets : this.ownOffsets;
    this.lengths = layout.isFixed ? layout.lengths : this.ownLengths;
    this.templateId = templateId;
    this.layout = layout;
    this.templates = templates;
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.start = this.nextStart = start;
    this.end = end;
    return this;
  }

  /** Lets go of the message, which may be a view of a far larger buffer. */
  close(): void {
    this.bytes = NO_BYTES;
    this.view = NO_VIEW;
  }

  next(): boolean {
    const { layout, nextStart } = this;
    if (this.end - nextStart < layout.minLength) return false;
    this.start = nextStart;
    this.nextStart = layout.isFixed ? nextStart + layout.minLength : this.measureRecord();
    return true;
  }

  private measureRecord(): number {
    const { bytes, start, end, offsets, lengths } = this;
    const declared = this.layout.lengths;
    let at = start;
    for (let i = 0; i < declared.length; i++) {
      const isVariable = declared[i] === VARIABLE_LENGTH;
      const from = isVariable ? valueStart(bytes, at) : at;
      at = isVariable ? valueEnd(bytes, at, end) : at + declared[i];
      offsets[i] = from - start;
      lengths[i] = at - from;
    }
    return at;
  }
}
