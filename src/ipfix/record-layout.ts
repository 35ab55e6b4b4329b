import { BASIC_LIST_HEADER_LENGTH } from './basic-list';
import { elementById, isContestedId, type DataType } from './elements';
import type { ExporterQuota } from './exporter-quota';
import { VARIABLE_LENGTH, type Field, type Layout } from './layout';

const LIST_HEADER_LENGTHS = { basicList: BASIC_LIST_HEADER_LENGTH, subTemplateList: 3, subTemplateMultiList: 1 };

export type ListType = keyof typeof LIST_HEADER_LENGTHS;

export function isListType(type: DataType): type is ListType {
  return type in LIST_HEADER_LENGTHS;
}

/**
 * The kind of list that a field holds, if any. A fixed-length field that is too short for a list, or has a contested
 * id, is not a list: the exporter uses that id for something else.
 */
export function listTypeOf(id: number, enterprise: number, length: number): ListType | undefined {
  const type = enterprise === 0 ? elementById(id)?.dataType : undefined;
  if (type === undefined || !isListType(type)) return undefined;
  if (length === VARIABLE_LENGTH) return type;
  return length >= LIST_HEADER_LENGTHS[type] && !isContestedId(id) ? type : undefined;
}

/** Finds a template of the same transport session and domain, which is needed to decode a nested list of records. */
export interface LayoutSource {
  layoutOf(templateId: number): RecordLayout | undefined;
}

/** A layout, together with everything that can be computed once for all its records. */
export class RecordLayout implements Layout {
  /** The length of the shortest possible record. In a fixed layout, every record has this length. */
  readonly minLength: number;
  readonly isFixed: boolean;
  /** Where each field starts in a record. Valid only for a fixed layout. */
  readonly offsets: Int32Array;
  /** The field lengths as the template gives them. */
  readonly lengths: Int32Array;
  readonly listTypes: readonly (ListType | undefined)[];
  readonly hasLists: boolean;
  /** How many stored templates of each exporter have this layout. The first exporter is charged for its memory. */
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
