import { readUnsigned } from '../ipfix/bytes';
import { VARIABLE_LENGTH, type Layout } from '../ipfix/layout';
import type { RecordCursor } from '../ipfix/records';
import type { ElementSource } from '../model/dimension-row';

/** The index of a field that the template does not have. */
export const MISSING = -1;

export type LengthTest = (length: number) => boolean;

export const upTo =
  (octets: number): LengthTest =>
  (length) =>
    length >= 1 && length <= octets;
export const exactly =
  (octets: number): LengthTest =>
  (length) =>
    length === octets;
export const anyLength: LengthTest = (length) => length > 0;
export const isVariable: LengthTest = (length) => length === VARIABLE_LENGTH;

/** The indexes of an element's occurrences. A field of the wrong length is skipped: it is another use of that id. */
export function findFields(layout: Layout, id: number, fits: LengthTest, enterprise = 0): number[] {
  const indexes: number[] = [];
  for (
    let i = nextField(layout, 0, id, fits, enterprise);
    i !== MISSING;
    i = nextField(layout, i + 1, id, fits, enterprise)
  )
    indexes.push(i);
  return indexes;
}

/** The first occurrence of the first of `ids` that the template has. */
export function findField(layout: Layout, ids: readonly number[], fits: LengthTest, enterprise = 0): number {
  for (const id of ids) {
    const index = nextField(layout, 0, id, fits, enterprise);
    if (index !== MISSING) return index;
  }
  return MISSING;
}

/** A plain loop, since an exporter may send a new template with every record. */
function nextField({ fields }: Layout, from: number, id: number, fits: LengthTest, enterprise: number): number {
  for (let i = from; i < fields.length; i++) {
    if (fields[i].id === id && fields[i].enterprise === enterprise && fits(fields[i].length)) return i;
  }
  return MISSING;
}

/** A field, with the element that it was found as. */
export interface FoundField {
  index: number;
  element: ElementSource;
}

export const fitsElement =
  ({ octets: [min, max] }: ElementSource): LengthTest =>
  (length) =>
    length >= min && length <= max;

/** The first occurrence of each of those elements that the template has, in their order. */
export function findElements(layout: Layout, elements: readonly ElementSource[]): FoundField[] {
  return elements
    .map((element) => ({ index: nextField(layout, 0, element.id, fitsElement(element), 0), element }))
    .filter(({ index }) => index !== MISSING);
}

/** An address in each family, in template order. Exporters send both, and fill the unused one with zeros. */
export function findAddresses(layout: Layout, elements: readonly ElementSource[]): FoundField[] {
  const found = findElements(layout, elements);
  return [4, 16]
    .flatMap((octets) => found.find(({ index }) => layout.fields[index].length === octets) ?? [])
    .sort((a, b) => a.index - b.index);
}

export function unsignedField(record: RecordCursor, index: number): number {
  return unsignedAt(record, record.start + record.offsets[index], record.lengths[index]);
}

/** Reads several fields, with NaN for a `MISSING` one. Returning them in a typed array avoids boxing the numbers. */
export function unsignedFields(record: RecordCursor, indexes: readonly number[], into: Float64Array): void {
  const { start, offsets, lengths } = record;
  for (let i = 0; i < indexes.length; i++) {
    const index = indexes[i];
    into[i] = index === MISSING ? NaN : unsignedAt(record, start + offsets[index], lengths[index]);
  }
}

function unsignedAt({ view, bytes }: RecordCursor, at: number, length: number): number {
  if (length === 4) return view.getUint32(at);
  if (length === 8) return view.getUint32(at) * 2 ** 32 + view.getUint32(at + 4);
  return readUnsigned(bytes, at, length);
}
