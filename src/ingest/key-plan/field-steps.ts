import { VARIABLE_LENGTH, type Layout } from '../../ipfix/layout';
import type { RecordCursor } from '../../ipfix/records';
import { MASK_WORDS } from '../../keys/flow-key';
import type { KeyWriter } from '../../keys/key-writer';
import { bitOf, hasPart, maskOf, type PartSet } from '../../keys/parts';
import { MISSING } from '../fields';

/** The field of a step that takes the message's observation domain. */
export const DOMAIN = -2;

/** One field that gives one part of a key: a number of up to four octets, or an address. */
export interface FieldStep {
  part: number;
  field: number;
  /** Whether zero is a real value, as for a port. Otherwise it means that there is no value, as for an interface. */
  keepsZero?: boolean;
  /** The bits to drop from the right. */
  shift?: number;
  /** Numbers from this one on are treated as a missing value. */
  limit?: number;
}

export type WritePart = (record: RecordCursor, key: KeyWriter) => void;

/** Writes a part that needs more than copying a field, such as a list. It runs after the field steps of its part. */
export interface CodeStep {
  part: number;
  write: WritePart;
}

export type Step = FieldStep | CodeStep;
type Compiled = (record: RecordCursor, domain: number, key: KeyWriter, writers: WritePart[]) => void;

/** `write` is shared between templates, so the code steps of this one must be passed to it. */
export interface CompiledSteps {
  write: Compiled;
  writers: WritePart[];
}

/** Compiled functions by their source. Exporters of one make share a function, so the engine optimises it only once. */
const compiled = new Map<string, Compiled>();
const MAX_COMPILED = 1000;

/**
 * The compiled code keeps the first pair of masks and the key's length in local variables. It stores them in the key
 * before it calls other code, and loads them again afterwards.
 */
const LOAD = 'held = words[0]; marked = words[1]; length = key.length;';
const STORE = 'words[0] = held; words[1] = marked; key.length = length;';
const callOut = (code: string): string => `${STORE} ${code}; ${LOAD}`;

function placeOf({ fields }: Layout, field: number): string {
  const before = fields.slice(0, field);
  if (before.some(({ length }) => length === VARIABLE_LENGTH)) return `start + offsets[${field}]`;
  return `start + ${before.reduce((offset, { length }) => offset + length, 0)}`;
}

function numberAt(place: string, octets: number): string {
  if (octets === 3) return `view.getUint16(${place}) << 8 | view.getUint8(${place} + 2)`;
  return `view.get${octets === 4 ? 'Int32' : `Uint${8 * octets}`}(${place})`;
}

const fieldLength = ({ fields }: Layout, field: number): number => (field === DOMAIN ? 0 : fields[field].length);

/** Code that reads a step's number into `value`, and runs `action` if that counts as a value. */
function ifValue(layout: Layout, { field, keepsZero, shift = 0, limit }: FieldStep, action: string): string {
  const value = field === DOMAIN ? 'domain' : numberAt(placeOf(layout, field), fieldLength(layout, field));
  const conditions = [
    keepsZero ? 'true' : 'value !== 0',
    limit === undefined ? 'true' : `value >>> ${shift} < ${limit}`,
  ];
  return `value = ${value}; if (${conditions.join(' && ')}) { ${action} }`;
}

/** Adding a pair of masks moves every value in the key, so it is done first, while the key is short. */
function reservingCode(layout: Layout, step: Step): string[] {
  if ('write' in step || maskOf(step.part) === 0 || fieldLength(layout, step.field) === 16) return [];
  return [ifValue(layout, step, `key.reserveMasks(${maskOf(step.part)});`)];
}

function codeOf(layout: Layout, step: FieldStep, isFirstOfPart: boolean, omitted: PartSet): string {
  const { part, field, shift = 0 } = step;
  const bit = bitOf(part);
  const at = maskOf(part) * MASK_WORDS;
  const [held, marked] = at === 0 ? ['held', 'marked'] : [`words[${at}]`, `words[${at + 1}]`];
  const number = hasPart(omitted, part)
    ? `${marked} |= ${bit};`
    : `${held} |= ${bit}; words[length++] = value >>> ${shift};`;
  const write =
    fieldLength(layout, field) === 16
      ? callOut(`key.address(${part}, record.bytes, ${placeOf(layout, field)}, 16)`)
      : ifValue(layout, step, number);
  const isWritten = at === 0 ? `((held | marked) & ${bit})` : `key.has(${part})`;
  return `if (${isFirstOfPart ? 'true' : `!${isWritten}`}) { ${write} }`;
}

/**
 * Compiles a function that writes a record's key. This is the inner loop of ingest, and straight-line code with
 * constant offsets runs several times faster than a loop over the steps. Only numbers enter the generated source, never
 * text from a router. Of several steps for one part, the first that has a value is used.
 */
export function compileSteps(layout: Layout, steps: readonly Step[], omitted: PartSet): CompiledSteps {
  const writers: WritePart[] = [];
  const ordered = steps
    .filter((step) => 'write' in step || step.field !== MISSING)
    .sort((a, b) => a.part - b.part || Number('write' in a) - Number('write' in b));
  const reserving = ordered.flatMap((step) => reservingCode(layout, step));
  const lines = ordered.map((step, i, all) =>
    'write' in step
      ? callOut(`writers[${writers.push(step.write) - 1}](record, key)`)
      : codeOf(layout, step, step.part !== all[i - 1]?.part, omitted),
  );
  const head = 'const { view, start, offsets } = record, { words } = key; let held, marked, length, value;';
  const source = [head, ...reserving, LOAD, ...lines, STORE].join('\n').replaceAll(`${LOAD}\n${STORE}`, '');
  let write = compiled.get(source);
  if (!write) {
    if (compiled.size === MAX_COMPILED) compiled.clear();
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- see above
    compiled.set(source, (write = new Function('record', 'domain', 'key', 'writers', source) as Compiled));
  }
  return { write, writers };
}
