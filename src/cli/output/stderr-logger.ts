import type { Logger } from '../../model/logger';
import { printable } from './terminal-text';

const NEEDS_NO_QUOTES = /^[\w.:/[\]-]+$/;

/** One line for each event: time, level, message, then `key=value` pairs. */
export const stderrLogger: Logger = (level, message, fields = {}) => {
  if (level === 'debug') return;
  const pairs = Object.entries(fields).map(([key, value]) => {
    const text = String(value);
    return ` ${key}=${NEEDS_NO_QUOTES.test(text) ? text : JSON.stringify(text)}`;
  });
  process.stderr.write(`${new Date().toISOString()} ${level} ${printable(message + pairs.join(''))}\n`);
};
