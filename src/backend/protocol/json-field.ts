import { messageOf, PathDelayError, type ErrorCode } from '../../model/errors';

/** Reads a message field that holds a JSON object. An empty field, or null, is an empty object. */
export function parseJsonField(field: Uint8Array | string, what: string, code: ErrorCode): Record<string, unknown> {
  const text = typeof field === 'string' ? field : new TextDecoder().decode(field);
  let value: unknown;
  try {
    value = JSON.parse(text.trim() || 'null') ?? {};
  } catch (error) {
    throw new PathDelayError(code, `${what} is not valid JSON: ${messageOf(error)}`);
  }
  if (typeof value !== 'object' || Array.isArray(value)) {
    throw new PathDelayError(code, `${what} must be a JSON object.`);
  }
  return value as Record<string, unknown>;
}
