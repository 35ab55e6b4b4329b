import type { Logger } from './logger';
import { MINUTE_MS } from './units';

export const LINES_PER_MINUTE = 10;

/**
 * Logs each message at most a few times a minute. The next line that is logged says how many were suppressed. Messages
 * are fixed texts, with everything variable in their fields, so the map of messages stays small.
 */
export function rateLimited(log: Logger, now: () => number): Logger {
  const byMessage = new Map<string, { sinceMs: number; lines: number; suppressed: number }>();
  return (level, message, fields) => {
    const nowMs = now();
    let quota = byMessage.get(message);
    if (!quota || Math.abs(nowMs - quota.sinceMs) >= MINUTE_MS) {
      quota = { sinceMs: nowMs, lines: 0, suppressed: quota?.suppressed ?? 0 };
      byMessage.set(message, quota);
    }
    if (++quota.lines > LINES_PER_MINUTE) {
      quota.suppressed++;
      return;
    }
    log(level, message, quota.suppressed > 0 ? { ...fields, suppressed: quota.suppressed } : fields);
    quota.suppressed = 0;
  };
}
