import type { Logger } from '../model/logger';
import { logFault } from './log-fault';

const PARENT_CHECK_MS = 250;

function exists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}

/** Ties this process's life to Grafana's: it ends when Grafana does or asks, and for no other reason. */
export function liveAsLongAsParent(shutDown: () => void, log: Logger): void {
  // A Grafana that is killed sends no signal, and an orphaned plugin would keep the IPFIX port from the next one. On
  // Unix an orphan gets a new parent; on Windows it keeps the dead parent's id.
  const parent = process.ppid;
  setInterval(() => {
    if (process.ppid !== parent || !exists(parent)) shutDown();
  }, PARENT_CHECK_MS);
  // If Grafana died before its id was read above, writing the handshake fails instead.
  process.stdout.on('error', shutDown);
  process.stderr.on('error', () => undefined);

  process.on('SIGTERM', shutDown);
  // Ctrl-C reaches the whole process group, and Grafana then stops its plugins in good order.
  process.on('SIGINT', () => undefined);

  // An exit would lose every organisation's stored data.
  const survive = (error: unknown): void => logFault(log, error);
  process.on('uncaughtException', survive);
  process.on('unhandledRejection', survive);
}
