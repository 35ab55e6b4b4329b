import { MAX_LIMIT } from '../../model/query';
import { formatDuration, parseDuration } from '../../model/units';

/** Converts a value of the query to and from text. */
export interface TextFormat<T> {
  format(value: T): string;
  /** Returns undefined for invalid text. */
  parse(text: string): T | undefined;
  hint?: string;
}

export const LIMIT_FORMAT: TextFormat<number> = {
  format: String,
  parse: (text) => (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= MAX_LIMIT ? Number(text) : undefined),
  hint: `Use 1 to ${MAX_LIMIT}`,
};

export const STEP_FORMAT: TextFormat<number> = {
  format: formatDuration,
  parse: (text) => parseDuration(text) || undefined,
  hint: 'Use a duration like 30s or 5m',
};

export const PLAIN_FORMAT: TextFormat<string> = { format: String, parse: String };
