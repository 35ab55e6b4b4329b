import { messageOf } from '../model/errors';
import type { Logger } from '../model/logger';

/** Logs an error that no code foresaw, with its stack. */
export function logFault(log: Logger, error: unknown): void {
  log('error', 'Unexpected failure', { error: (error instanceof Error && error.stack) || messageOf(error) });
}
