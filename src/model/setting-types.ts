import * as z from 'zod';
import { canonicalAddress, parsePrefix } from './address';
import { quote } from './errors';
import { unknownNameMessage } from './suggest';
import { parseDuration } from './units';

/** Text that `parse` turns into its value; `expected` completes the sentence "… is not". */
export function parsed<T>(parse: (text: string) => T | undefined, expected: string): z.ZodType<T, string> {
  return z.string(`expected ${expected}`).transform((text, context) => {
    const value = parse(text);
    if (value === undefined) context.addIssue(`${quote(text)} is not ${expected}`);
    return value ?? z.NEVER;
  });
}

export function choice<T extends string>(what: string, choices: readonly T[]): z.ZodType<T, string> {
  return z.string().transform((text, context) => {
    const value = choices.find((name) => name === text.trim().toLowerCase());
    if (!value) context.addIssue(unknownNameMessage(what, text, choices));
    return value ?? z.NEVER;
  });
}

/** An object that refuses unknown keys, naming the nearest. YAML gives a key with no value as null: that is unset. */
export function section<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodType<z.output<z.ZodObject<Shape>>, z.input<z.ZodObject<Shape>>> {
  const strict = z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys' ? unknownNameMessage('setting', issue.keys[0], Object.keys(shape)) : undefined,
  });
  const withoutNulls = (value: unknown): unknown =>
    typeof value === 'object' && value !== null && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).filter(([, member]) => member !== null))
      : value;
  return z.preprocess(withoutNulls, strict) as never;
}

export const address = parsed(canonicalAddress, 'an IP address');
export const prefix = parsed(parsePrefix, 'an address or a prefix like 192.0.2.0/24');
export const duration = parsed((text) => parseDuration(text) || undefined, 'a duration like 90s or 15m');
export const elementId = z.int().min(0).max(0x7fff);
export const enterprise = z.int().min(0).max(0xffffffff).default(0);

/** Wide ids have 56 bits, more than a JSON number holds, so they may be given as text. */
export const ioamId = z
  .union([z.int().min(0).transform(String), z.string()], 'expected a whole number')
  .pipe(
    parsed(
      (text) => (/^\d{1,17}$/.test(text) && BigInt(text) < 2n ** 56n ? String(BigInt(text)) : undefined),
      'an IOAM node id',
    ),
  );

export function noRepeats<T>(key: keyof T & string): (items: T[], context: z.RefinementCtx) => void {
  return (items, context) => {
    const seen = new Set<string>();
    items.forEach((item, index) => {
      if (item[key] === undefined) return;
      const value = String(item[key]).toLowerCase();
      if (seen.has(value)) context.addIssue({ code: 'custom', path: [index, key], message: 'is listed twice' });
      seen.add(value);
    });
  };
}
