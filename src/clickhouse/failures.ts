import { ClickHouseError } from '@clickhouse/client';
import { messageOf, PathDelayError, type ErrorCode } from '../model/errors';

const MAX_CAUSE_LENGTH = 300;

const MISSING = ['UNKNOWN_TABLE', 'UNKNOWN_DATABASE'];

const KNOWN_FAILURES: { types: string[]; code: ErrorCode; advice: string }[] = [
  {
    types: ['AUTHENTICATION_FAILED', 'REQUIRED_PASSWORD', 'WRONG_PASSWORD', 'UNKNOWN_USER'],
    code: 'unauthorized',
    advice: 'Check clickhouse.user and its password.',
  },
  { types: ['ACCESS_DENIED', 'READONLY'], code: 'forbidden', advice: 'Grant clickhouse.user what it needs.' },
  { types: MISSING, code: 'wrong_schema', advice: 'Check clickhouse.database.' },
  { types: ['TOO_MANY_SIMULTANEOUS_QUERIES', 'TOO_MANY_PARTS'], code: 'busy', advice: 'The server is overloaded.' },
  {
    types: [
      'TIMEOUT_EXCEEDED',
      'TOO_SLOW',
      'FUNCTION_THROW_IF_VALUE_IS_NON_ZERO',
      'MEMORY_LIMIT_EXCEEDED',
      'TOO_MANY_ROWS',
      'TOO_MANY_ROWS_OR_BYTES',
    ],
    code: 'query_too_large',
    advice: 'Shorten the range, add a filter or group by less.',
  },
];

/** ClickHouse's name for an error. For an error in the middle of a reply, it appears only in the message. */
function typeOf(error: unknown): string {
  const type = error instanceof ClickHouseError ? error.type : undefined;
  return type ?? /\(([A-Z_]{6,})\)/.exec(messageOf(error))?.[1] ?? '';
}

export const isMissingTable = (error: unknown): boolean =>
  error instanceof PathDelayError && MISSING.includes(typeOf(error.cause));

/** Whether ClickHouse itself rejected the statement, for a reason other than being busy. */
export const isRefusal = (error: unknown): boolean =>
  error instanceof PathDelayError && error.code !== 'busy' && typeOf(error.cause) !== '';

/** Says what went wrong with the server called `title`, and what to try. */
export function explainFailure(error: unknown, title: string): PathDelayError {
  if (error instanceof PathDelayError) return error;
  const type = typeOf(error);
  // A refused connection to a name with several addresses has a code, but no message.
  const text = messageOf(error) || ((error as NodeJS.ErrnoException).code ?? 'no answer');
  const cause = text.replace(/\s+/g, ' ').trim().slice(0, MAX_CAUSE_LENGTH).replace(/\.$/, '');
  const known = KNOWN_FAILURES.find(({ types }) => types.includes(type));
  const message = type
    ? `${title} answered ${type}: ${cause}. ${known?.advice ?? "See the server's log."}`
    : `Cannot reach ${title}: ${cause}. Check that it runs, and that clickhouse.url names its HTTP port.`;
  return new PathDelayError(known?.code ?? 'unreachable', message, { cause: error });
}
