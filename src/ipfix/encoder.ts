import { parseAddress } from '../model/address';
import { VARIABLE_LENGTH, type Field } from './layout';
import { ENTERPRISE_BIT, LONG_LENGTH_MARK } from './wire';

/** A number, an IP address as text, or raw octets. */
export type FieldValue = number | bigint | string | Uint8Array;

export interface TemplateSpec {
  id: number;
  fields: readonly Field[];
  scopeCount?: number;
}

export interface MessageHeader {
  exportSeconds: number;
  sequence?: number;
  domain?: number;
}

const ORDERED = 4;

export function field(id: number, length: number, enterprise = 0): Field {
  return { id, length, enterprise };
}

function unsigned(value: number | bigint, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  // A negative number wraps, as it does in an exporter.
  let rest = BigInt.asUintN(length * 8, BigInt(value));
  for (let i = length - 1; rest > 0n; i--, rest >>= 8n) bytes[i] = Number(rest & 0xffn);
  return bytes;
}

function encodeValue({ id, length }: Field, value: FieldValue): Uint8Array {
  if (typeof value === 'number' || typeof value === 'bigint') return unsigned(value, length);
  const octets = typeof value === 'string' ? parseAddress(value) : value;
  if (!octets) throw new Error(`Element ${id}: "${String(value)}" is not an address`);
  const bytes = Uint8Array.from(octets);
  if (length === VARIABLE_LENGTH) {
    const prefix = bytes.length < LONG_LENGTH_MARK ? [bytes.length] : [LONG_LENGTH_MARK, ...unsigned(bytes.length, 2)];
    return Buffer.concat([Uint8Array.from(prefix), bytes]);
  }
  if (bytes.length !== length) throw new Error(`Element ${id} takes ${length} octets, not ${bytes.length}`);
  return bytes;
}

function encodeSpecifier({ id, length, enterprise }: Field): Uint8Array {
  if (enterprise === 0) return Buffer.concat([unsigned(id, 2), unsigned(length, 2)]);
  return Buffer.concat([unsigned(id | ENTERPRISE_BIT, 2), unsigned(length, 2), unsigned(enterprise, 4)]);
}

export function encodeSet(setId: number, parts: readonly Uint8Array[], padding = 0): Uint8Array {
  const body = Buffer.concat([...parts, new Uint8Array(padding)]);
  return Buffer.concat([unsigned(setId, 2), unsigned(body.length + 4, 2), body]);
}

/** A template set, or an options template set when the template has a scope. No fields make it a withdrawal. */
export function encodeTemplateSet({ id, fields, scopeCount = 0 }: TemplateSpec): Uint8Array {
  const counts = scopeCount > 0 && fields.length > 0 ? [fields.length, scopeCount] : [fields.length];
  const header = [id, ...counts].map((value) => unsigned(value, 2));
  return encodeSet(scopeCount > 0 ? 3 : 2, [...header, ...fields.map(encodeSpecifier)]);
}

export function encodeRecord(fields: readonly Field[], values: readonly FieldValue[]): Uint8Array {
  if (values.length !== fields.length) throw new Error(`${fields.length} fields, but ${values.length} values`);
  return Buffer.concat(fields.map((spec, i) => encodeValue(spec, values[i])));
}

export function encodeDataSet(
  template: TemplateSpec,
  records: readonly (readonly FieldValue[])[],
  padding = 0,
): Uint8Array {
  const encoded = records.map((values) => encodeRecord(template.fields, values));
  return encodeSet(template.id, encoded, padding);
}

/** The value of a basicList field (RFC 6313, section 4.5.1). */
export function encodeBasicList(member: Field, values: readonly FieldValue[], semantic = ORDERED): Uint8Array {
  const members = values.map((value) => encodeValue(member, value));
  return Buffer.concat([unsigned(semantic, 1), encodeSpecifier(member), ...members]);
}

export function encodeMessage(
  { exportSeconds, sequence = 0, domain = 0 }: MessageHeader,
  sets: readonly Uint8Array[],
): Uint8Array {
  const body = Buffer.concat(sets);
  const length = body.length + 16;
  if (length > 0xffff) throw new Error(`A message holds at most 65,535 octets, not ${length}`);
  const words = [exportSeconds, sequence, domain].map((value) => unsigned(value, 4));
  return Buffer.concat([unsigned(10, 2), unsigned(length, 2), ...words, body]);
}
