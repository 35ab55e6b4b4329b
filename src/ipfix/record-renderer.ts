import { BasicList } from './basic-list';
import { bufferOf } from './bytes';
import { columnOf, columnsOf, type Column } from './columns';
import type { DataType } from './elements';
import type { Layout } from './layout';
import { memberRanges, recordBlocks, type RecordBlock } from './lists';
import { isListType, type LayoutSource } from './record-layout';
import type { RecordCursor } from './records';
import { SetCursor } from './set-cursor';
import { allowsLength, hexOf, scalarOf, type Scalar } from './values';

export type Json = Scalar | Json[] | JsonObject;
export interface JsonObject {
  [key: string]: Json;
}

const PADDING_OCTETS = 210;
const SEMANTICS: Record<number, string | undefined> = {
  0: 'noneOf',
  1: 'exactlyOneOf',
  2: 'oneOrMoreOf',
  3: 'allOf',
  4: 'ordered',
  255: 'undefined',
};

const columnsByLayout = new WeakMap<Layout, Column[]>();

/** Turns the records of one validated set into plain objects. It allocates freely, so it is not for ingest. */
export class RecordRenderer {
  private readonly bytes: Uint8Array;
  private readonly templates: LayoutSource;

  constructor(
    set: RecordCursor,
    private readonly exportSeconds: number,
  ) {
    this.bytes = set.bytes;
    this.templates = set.templates;
  }

  /** The record that the cursor is on, added to `record`. */
  render({ layout, start, offsets, lengths }: RecordCursor, record: JsonObject = {}): JsonObject {
    const columns = columnsByLayout.get(layout) ?? columnsOf(layout);
    columnsByLayout.set(layout, columns);
    columns.forEach(({ key, dataType }, i) => {
      const { id, enterprise } = layout.fields[i];
      if (id === PADDING_OCTETS && enterprise === 0) return;
      record[key] = this.value(dataType, start + offsets[i], start + offsets[i] + lengths[i]);
    });
    return record;
  }

  private value(type: DataType, start: number, end: number): Json {
    const { bytes } = this;
    if (!isListType(type)) {
      // Only a variable-length field can still have a length that its type rules out.
      if (!allowsLength(type, end - start)) return this.octets(start, end);
      return scalarOf(type, bytes, start, end, this.exportSeconds);
    }
    if (start === end) return null;
    const semantic = SEMANTICS[bytes[start]] ?? bytes[start];
    if (type === 'basicList') return { semantic, ...this.members(start, end) };
    const blocks = recordBlocks(type, bytes, start, end).map((block) => this.block(block));
    return type === 'subTemplateList' ? { semantic, ...blocks[0] } : { semantic, blocks };
  }

  private members(start: number, end: number): JsonObject {
    const list = new BasicList();
    list.open(this.bytes, start, end - start);
    const { key, dataType } = columnOf({ id: list.elementId, enterprise: list.enterprise, length: list.elementLength });
    return { element: key, values: memberRanges(this.bytes, list).map(([from, to]) => this.value(dataType, from, to)) };
  }

  private block({ templateId, start, end }: RecordBlock): JsonObject {
    const layout = this.templates.layoutOf(templateId);
    if (!layout)
      return start === end ? { templateId, records: [] } : { templateId, undecoded: this.octets(start, end) };
    const cursor = new SetCursor().open(templateId, layout, this.bytes, start, end, this.templates);
    const records: Json[] = [];
    while (cursor.next()) records.push(this.render(cursor));
    return { templateId, records };
  }

  private octets(start: number, end: number): string {
    return hexOf(bufferOf(this.bytes, start, end));
  }
}
