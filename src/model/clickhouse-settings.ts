import * as z from 'zod';
import { duration, parsed, section } from './setting-types';
import { DAY_MS, HOUR_MS, MIB, MINUTE_MS, parseSize, SECOND_MS } from './units';

/** How long each resolution is kept, and for how much of that time buckets keep their addresses and ports. */
export const DEFAULT_RETENTION = {
  tenSeconds: 2 * DAY_MS,
  minutes: 14 * DAY_MS,
  quarterHours: 400 * DAY_MS,
  flows: 30 * DAY_MS,
};
export type Retention = typeof DEFAULT_RETENTION;

/** A name that is written into SQL as it is, since a query parameter cannot name a cluster. Hence the pattern. */
const identifier = (pattern: RegExp, expected: string): z.ZodType<string, string> =>
  parsed((text) => (pattern.test(text) ? text : undefined), expected);

function parseServerUrl(text: string): string | undefined {
  if (!/^https?:\/\//i.test(text.trim())) return undefined;
  try {
    const { origin, pathname, search, hash } = new URL(text.trim());
    return search || hash ? undefined : origin + pathname.replace(/\/+$/, '');
  } catch {
    return undefined;
  }
}

const url = z
  .string('expected a URL')
  // Checked first, because the next message would repeat the password.
  .refine((text) => !/@|password=/i.test(text), 'must not hold a user or a password. They have settings of their own')
  .pipe(parsed(parseServerUrl, 'a URL like http://127.0.0.1:8123'));

const keptFor = duration
  .refine((ms) => ms >= 2 * HOUR_MS && ms <= 3660 * DAY_MS, 'must be from 2h to 3660d')
  .optional();

export const clickHouseSchema = section({
  url: url.optional(),
  database: identifier(/^[a-zA-Z_]\w{0,63}$/, 'a name of letters, digits and underscores').default('pathdelay'),
  user: z.string().trim().min(1).max(256).default('default'),
  cluster: identifier(/^[\w.-]{1,64}$/, 'a name of letters, digits, dots, dashes and underscores').optional(),
  createSchema: z.boolean().default(true),
  /** A retention that is not set stays as it is in the database, so a collector with defaults never shortens it. */
  retention: section({ tenSeconds: keptFor, minutes: keptFor, quarterHours: keptFor, flows: keptFor }).prefault({}),
  collectorName: z.string().trim().min(1).max(128).optional(),
  spool: parsed(parseSize, 'a size like 1GiB')
    .refine((bytes) => bytes >= MIB, 'must be at least 1MiB')
    .prefault('1GiB'),
  queryTimeout: duration
    .refine((ms) => ms >= SECOND_MS && ms <= 10 * MINUTE_MS, 'must be from 1s to 10m')
    .prefault('30s'),
});

export type ClickHouseSettings = z.output<typeof clickHouseSchema>;

export interface ClickHouseSecrets {
  clickhousePassword?: string;
  /** The CA certificate (PEM text) to trust for the server's HTTPS. */
  clickhouseCa?: string;
}
