/** Every code that the API can answer with, and its HTTP status. */
export const ERROR_STATUS = {
  invalid_query: 400,
  invalid_settings: 400,
  invalid_file: 400,
  invalid_request: 400,
  unauthorized: 401,
  forbidden: 403,
  not_found: 404,
  method_not_allowed: 405,
  request_too_large: 413,
  query_too_large: 422,
  incomplete_answer: 422,
  cancelled: 499,
  internal: 500,
  unreachable: 502,
  wrong_url: 502,
  wrong_schema: 502,
  listener_down: 503,
  busy: 503,
} as const;

export type ErrorCode = keyof typeof ERROR_STATUS;

/** A failure to show to the user. Its message gives the cause and says what to do about it. */
export class PathDelayError extends Error {
  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
    this.name = 'PathDelayError';
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The system's code for a failure, such as `EADDRINUSE`; empty if it has none. */
export function errorCode(error: unknown): string {
  return String((error as { code?: string } | undefined)?.code ?? '');
}

const MAX_QUOTED_LENGTH = 80;

/** Quotes a user's or a router's text for a message: shortened, with control characters escaped. */
export function quote(text: string): string {
  return JSON.stringify(text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text);
}
