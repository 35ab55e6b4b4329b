import { bufferOf, isAllZero, readUint16, readUint32 } from './bytes';
import type { Field } from './layout';
import { MalformedError } from './malformed';
import { RecordLayout } from './record-layout';
import { ENTERPRISE_BIT, ENTERPRISE_NUMBER_LENGTH, IPFIX, SPECIFIER_LENGTH, type Version } from './wire';

export const MAX_FIELDS = 2048;
/** A zero-length field takes time to decode but no space, so many of them would let a small message cause much work. */
export const MAX_EMPTY_FIELDS = 64;

const TEMPLATE_HEADER_LENGTH = 4;
const OPTIONS_HEADER_LENGTH = 6;

const EXPORTING_PROCESS_ID = 144;
/** Maps NetFlow v9's scope types (system, interface, line card, cache and template) to IPFIX elements. */
const ELEMENT_OF_SCOPE: Record<number, number | undefined> = { 1: EXPORTING_PROCESS_ID, 2: 10, 3: 141, 4: 143, 5: 145 };

export type TemplateRecord =
  | { action: 'define'; id: number; layout: RecordLayout }
  /** `refuse` stands for a definition that exceeds the limits on fields. */
  | { action: 'withdraw' | 'refuse'; id: number };

/** The layouts that are already stored, by key. */
export type KnownLayouts = Pick<ReadonlyMap<string, RecordLayout>, 'get'>;

export interface TemplateSet {
  bytes: Uint8Array;
  start: number;
  end: number;
  version: Version;
  isOptions: boolean;
}

interface Extent {
  id: number;
  fieldCount: number;
  scopeCount: number;
  fieldsStart: number;
  end: number;
}

/**
 * Reads the records of a template set, or throws a MalformedError.
 *
 *     template            id 2 | field count 2 | specifiers
 *     IPFIX options       id 2 | field count 2 | scope field count 2 | specifiers
 *     NetFlow v9 options  id 2 | octets of scope specifiers 2 | octets of the others 2 | specifiers
 *     withdrawal          id 2 | zero 2
 *     specifier           element id 2 | length 2 | in IPFIX, enterprise number 4 if the id's top bit is set
 */
export function readTemplateSet(set: TemplateSet, known: KnownLayouts): TemplateRecord[] {
  const { bytes, end, version, isOptions } = set;
  const shortest = isOptions && version !== IPFIX ? OPTIONS_HEADER_LENGTH : TEMPLATE_HEADER_LENGTH;
  const records: TemplateRecord[] = [];
  // No template record starts with four zero octets, so these mark the start of the padding.
  for (let at = set.start; end - at >= shortest && !isAllZero(bytes, at, at + TEMPLATE_HEADER_LENGTH);) {
    const extent = measure(set, at);
    const { id, fieldCount } = extent;
    if (fieldCount === 0) records.push({ action: 'withdraw', id });
    else if (fieldCount > MAX_FIELDS) records.push({ action: 'refuse', id });
    else {
      // The key leaves out the id, so a repeat or a renumbered copy is found without parsing it.
      const key = `${version}${isOptions ? 'o' : 't'}${bufferOf(bytes, at + 2, extent.end).toString('latin1')}`;
      const layout = known.get(key) ?? readLayout(set, extent, key);
      records.push(layout ? { action: 'define', id, layout } : { action: 'refuse', id });
    }
    at = extent.end;
  }
  return records;
}

function malformed(id: number, fault: string): MalformedError {
  return new MalformedError('template', `Template ${id} ${fault}.`);
}

function measure({ bytes, end, version, isOptions }: TemplateSet, start: number): Extent {
  const id = readUint16(bytes, start);
  let fieldCount = readUint16(bytes, start + 2);
  let scopeCount = 0;
  let fieldsStart = start + TEMPLATE_HEADER_LENGTH;
  if (isOptions && version !== IPFIX) {
    scopeCount = fieldCount / SPECIFIER_LENGTH;
    fieldCount = scopeCount + readUint16(bytes, fieldsStart) / SPECIFIER_LENGTH;
    fieldsStart = start + OPTIONS_HEADER_LENGTH;
    if (!Number.isInteger(scopeCount) || !Number.isInteger(fieldCount)) throw malformed(id, 'ends inside a field');
  } else if (isOptions && fieldCount > 0) {
    fieldsStart = start + OPTIONS_HEADER_LENGTH;
    if (fieldsStart > end) throw malformed(id, 'runs past the end of its set');
    scopeCount = readUint16(bytes, fieldsStart - 2);
    if (scopeCount === 0 || scopeCount > fieldCount) {
      throw malformed(id, `has ${scopeCount} scope fields among ${fieldCount} fields`);
    }
  }
  let at = fieldsStart;
  for (let i = 0; i < fieldCount; i++) {
    at += SPECIFIER_LENGTH + (at + SPECIFIER_LENGTH <= end ? enterpriseLength(bytes, at, version) : 0);
    if (at > end) throw malformed(id, 'runs past the end of its set');
  }
  return { id, fieldCount, scopeCount, fieldsStart, end: at };
}

function enterpriseLength(bytes: Uint8Array, at: number, version: Version): number {
  return version === IPFIX && readUint16(bytes, at) & ENTERPRISE_BIT ? ENTERPRISE_NUMBER_LENGTH : 0;
}

function readLayout({ bytes, version, isOptions }: TemplateSet, extent: Extent, key: string): RecordLayout | undefined {
  const fields: Field[] = [];
  for (let at = extent.fieldsStart; at < extent.end;) {
    const extra = enterpriseLength(bytes, at, version);
    let id = readUint16(bytes, at) - (extra > 0 ? ENTERPRISE_BIT : 0);
    if (version !== IPFIX && fields.length < extent.scopeCount) id = ELEMENT_OF_SCOPE[id] ?? id;
    const enterprise = extra > 0 ? readUint32(bytes, at + SPECIFIER_LENGTH) : 0;
    fields.push({ id, length: readUint16(bytes, at + 2), enterprise });
    at += SPECIFIER_LENGTH + extra;
  }
  const emptyFields = fields.filter(({ length }) => length === 0).length;
  if (emptyFields === fields.length) throw malformed(extent.id, 'describes records of no length');
  if (emptyFields > MAX_EMPTY_FIELDS) return undefined;
  if (isOptions && extent.scopeCount === 0) {
    // A NetFlow v9 options template may have no scope. Add an empty one, so its records are not taken for flows.
    return new RecordLayout([{ id: EXPORTING_PROCESS_ID, length: 0, enterprise: 0 }, ...fields], 1, key);
  }
  return new RecordLayout(fields, extent.scopeCount, key);
}
