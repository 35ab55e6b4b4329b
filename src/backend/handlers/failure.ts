import { messageOf, PathDelayError } from '../../model/errors';
import type { Logger } from '../../model/logger';
import { logFault } from '../log-fault';

/** Turns any error into one that a user can be shown. An unexpected error is a bug, so its stack is logged. */
export function asFailure(error: unknown, log: Logger): PathDelayError {
  if (error instanceof PathDelayError) return error;
  if (error instanceof Error && error.name === 'AbortError') return new PathDelayError('cancelled', 'Cancelled.');
  logFault(log, error);
  return new PathDelayError('internal', `Internal error: ${messageOf(error)}. Grafana's log has the details.`);
}
