import { BASIC_LIST_HEADER_LENGTH } from './basic-list';
import { elementById, isContestedId, type DataType } from './elements';
import type { ExporterQuota } from './exporter-quota';
import { VARIABLE_LENGTH, type Field, type Layout } from './layout';

const LIST_HEADER_LENGTHS = { basicList: BASIC_LIST_HEADER_LENGTH, subTemplateList: 3, subTemplateMultiList: 1 };

export type ListType = keyof typeof LIST_HEADER_LENGTHS;

export function isListType(type: DataType): type is ListType {
  return type in LIST_HEADER_LENGTHS;
}

/** The kind of list that a field holds. A short or contested fixed-length field is some exporter's number instead. */
export function listTypeOf(id: number, enterprise: number, length: number): ListType | undefined {
  const type = enterprise === 0 ? elementById(id)?.dataType : undefined;
  if (type === undefined || !isListType(type)) return undefined;
  if (length === VARIABLE_LENGTH) return type;
  return length >= LIST_HEADER_LENGTHS[type] && !isContestedId(id) ? type : undefined;
}

/** Finds a template of the same transport session and domain, as lists of records need. */
export interface LayoutSource {
  layoutOf(templateId: number): RecordLayout | undefined;
}

/** A layout with all that can be worked out once for every record of it. */
export class RecordLayout implements Layout {
  /** Of the shortest record, which is that of every record when the layout is fixed. */
  readonly minLength: number;
  readonly isFixed: boolean;
  /** True of every record when the layout is fixed. */
  readonly offsets: Int32Array;
  /** As the template gives them. */
  readonly lengths: Int32Array;
  readonly listTypes: readonly (ListType | undefined)[];
  readonly hasLists: boolean;
  /** How many stored templates have this layout, by exporter. The first of these is charged for it. */
  readonly users = new Map<ExporterQuota, number>();

  constructor(
    readonly fields: readonly Field[],
    readonly scopeCount: number,
    /** Equal for equal layouts. */
    readonly key: string,
  ) {
    this.lengths = Int32Array.from(fields, ({ length }) => length);
    this.offsets = new Int32Array(fields.length);
    let offset = 0;
    fields.forEach(({ length }, i) => {
      this.offsets[i] = offset;
      offset += length === VARIABLE_LENGTH ? 1 : length;
    });
    this.minLength = offset;
    this.isFixed = !this.lengths.includes(VARIABLE_LENGTH);
    this.listTypes = fields.map(({ id, enterprise, length }) => listTypeOf(id, enterprise, length));
    this.hasLists = this.listTypes.some((type) => type !== undefined);
  }
}
