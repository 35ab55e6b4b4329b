import { MAX_LIMIT } from '../../model/query';
import { formatDuration, parseDuration } from '../../model/units';

/** How a value of the query is typed. */
export interface TextFormat<T> {
  format(value: T): string;
  /** Undefined for text that is no such value. */
  parse(text: string): T | undefined;
  mend?: string;
}

export const LIMIT_FORMAT: TextFormat<number> = {
  format: String,
  parse: (text) => (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= MAX_LIMIT ? Number(text) : undefined),
  mend: `Use 1 to ${MAX_LIMIT}`,
};

export const STEP_FORMAT: TextFormat<number> = {
  format: formatDuration,
  parse: (text) => parseDuration(text) || undefined,
  mend: 'Use a duration like 30s or 5m',
};

export const PLAIN_FORMAT: TextFormat<string> = { format: String, parse: String };
