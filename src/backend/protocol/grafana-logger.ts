import type { Logger } from '../../model/logger';

/** Grafana parses lines of up to 64 KiB; this leaves room for several fields, each character escaped. */
const MAX_TEXT_LENGTH = 2000;

const shorten = (_key: string, value: unknown): unknown =>
  typeof value === 'string' ? value.slice(0, MAX_TEXT_LENGTH) : value;

/** Writes one JSON object per line to standard error. Grafana adds the time and merges it into its own log. */
export const grafanaLogger: Logger = (level, message, fields) => {
  process.stderr.write(`${JSON.stringify({ ...fields, '@level': level, '@message': message }, shorten)}\n`);
};
