import { messageOf, PathDelayError } from '../../model/errors';
import type { Logger } from '../../model/logger';
import { logFault } from '../log-fault';

/** Any error as one to show a user. An unforeseen one is a fault of ours, so its stack goes to the log. */
export function asFailure(error: unknown, log: Logger): PathDelayError {
  if (error instanceof PathDelayError) return error;
  if (error instanceof Error && error.name === 'AbortError') return new PathDelayError('cancelled', 'Cancelled.');
  logFault(log, error);
  return new PathDelayError('internal', `Internal error: ${messageOf(error)}. Grafana's log has the details.`);
}
