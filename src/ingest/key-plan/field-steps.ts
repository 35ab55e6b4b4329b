import { VARIABLE_LENGTH, type Layout } from '../../ipfix/layout';
import type { RecordCursor } from '../../ipfix/records';
import type { KeyWriter } from '../../keys/key-writer';
import { MISSING } from '../fields';

/** The field of a step that takes the message's observation domain. */
export const DOMAIN = -2;

/** One field that gives one part of a key: a number of up to four octets, or an address. */
export interface FieldStep {
  part: number;
  field: number;
  /** Whether zero is a value, as for a port, and not the lack of one, as for an interface. */
  keepsZero?: boolean;
  /** The bits to drop from the right. */
  shift?: number;
}

export type WriteFields = (record: RecordCursor, domain: number, key: KeyWriter) => void;

/** Exporters of one make share their code, which keeps it warm. */
const compiled = new Map<string, WriteFields>();
const MAX_COMPILED = 1000;

const LOAD = 'held = words[0]; marked = words[1]; length = key.length;';
const STORE = 'words[0] = held; words[1] = marked; key.length = length;';

function placeOf({ fields }: Layout, field: number): string {
  const before = fields.slice(0, field);
  if (before.some(({ length }) => length === VARIABLE_LENGTH)) return `start + offsets[${field}]`;
  return `start + ${before.reduce((offset, { length }) => offset + length, 0)}`;
}

function numberAt(place: string, octets: number): string {
  if (octets === 3) return `view.getUint16(${place}) << 8 | view.getUint8(${place} + 2)`;
  return `view.get${octets === 4 ? 'Int32' : `Uint${8 * octets}`}(${place})`;
}

function codeOf(layout: Layout, step: FieldStep, isFirstOfPart: boolean, omitted: number): string {
  const { part, field, keepsZero, shift = 0 } = step;
  const bit = 1 << part;
  const octets = field === DOMAIN ? 0 : layout.fields[field].length;
  const isUnwritten = isFirstOfPart ? 'true' : `((held | marked) & ${bit}) === 0`;
  if (octets === 16)
    return `if (${isUnwritten}) { ${STORE} key.address(${part}, record.bytes, ${placeOf(layout, field)}, 16); ${LOAD} }`;
  const value = field === DOMAIN ? 'domain' : numberAt(placeOf(layout, field), octets);
  const write = omitted & bit ? `marked |= ${bit};` : `held |= ${bit}; words[length++] = value >>> ${shift};`;
  return `value = ${value}; if (${isUnwritten}${keepsZero ? '' : ' && value !== 0'}) { ${write} }`;
}

/**
 * Compiles the copying of a record's plain fields into its key. This is the inner loop of ingest, and straight code with
 * its offsets filled in runs several times faster than a loop over the steps. Nothing but our own numbers enters the
 * source. Of several steps for one part, the first that has a value counts.
 */
export function compileSteps(layout: Layout, steps: readonly FieldStep[], omitted: number): WriteFields {
  const lines = steps
    .filter(({ field }) => field !== MISSING)
    .sort((a, b) => a.part - b.part)
    .map((step, i, all) => codeOf(layout, step, step.part !== all[i - 1]?.part, omitted));
  const head = 'const { view, start, offsets } = record, { words } = key; let held, marked, length, value;';
  const source = [head, LOAD, ...lines, STORE].join('\n');
  let write = compiled.get(source);
  if (!write) {
    if (compiled.size === MAX_COMPILED) compiled.clear();
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- see above
    compiled.set(source, (write = new Function('record', 'domain', 'key', source) as WriteFields));
  }
  return write;
}
