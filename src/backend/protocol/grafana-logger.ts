import type { Logger } from '../../model/logger';

/** Grafana parses lines of up to 64 KiB; this leaves room for several fields, each character escaped. */
const MAX_TEXT_LENGTH = 2000;

const shorten = (_key: string, value: unknown): unknown =>
  typeof value === 'string' ? value.slice(0, MAX_TEXT_LENGTH) : value;

/** One JSON object a line on standard error, which Grafana dates and merges into its own log. */
export const grafanaLogger: Logger = (level, message, fields) => {
  process.stderr.write(`${JSON.stringify({ ...fields, '@level': level, '@message': message }, shorten)}\n`);
};
