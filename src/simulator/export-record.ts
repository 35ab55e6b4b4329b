import { encodeRecord, field, type FieldValue, type TemplateSpec } from '../ipfix/encoder';

const MAX_REMEMBERED_VALUES = 256;

/** One encoded record, and the template that describes it. */
export interface ExportRecord {
  templateId: number;
  bytes: Uint8Array;
}

/** An element, its length, and where its value comes from. */
export type Column<Source> = readonly [id: number, length: number, value: (source: Source) => FieldValue];

/** A template together with the way to fill it, so that the two cannot drift apart. */
export interface RecordFormat<Source> {
  template: TemplateSpec;
  encode(source: Source): ExportRecord;
}

/** Caches encoded values. Most recur in every interval, and encoding is the main cost of generating the history. */
function columnEncoder<Source>([id, length, valueOf]: Column<Source>): (source: Source) => Uint8Array {
  const fields = [field(id, length)];
  const known = new Map<FieldValue, Uint8Array>();
  return (source) => {
    const value = valueOf(source);
    const bytes = known.get(value) ?? encodeRecord(fields, [value]);
    if (known.size < MAX_REMEMBERED_VALUES) known.set(value, bytes);
    return bytes;
  };
}

export function recordFormat<Source>(
  id: number,
  columns: readonly Column<Source>[],
  scopeCount = 0,
): RecordFormat<Source> {
  const encoders = columns.map(columnEncoder);
  return {
    template: { id, fields: columns.map(([element, length]) => field(element, length)), scopeCount },
    encode: (source) => ({ templateId: id, bytes: Buffer.concat(encoders.map((encode) => encode(source))) }),
  };
}
