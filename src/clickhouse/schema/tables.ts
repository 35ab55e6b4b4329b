import type { Retention } from '../../model/clickhouse-settings';
import { LIVE_TIERS } from '../../store/tiers';

export interface Resolution {
  suffix: string;
  resolutionMs: number;
  /** The longest range that is answered at this resolution. It equals how long the rings keep this resolution. */
  maxSpanMs: number;
  retention: keyof Retention;
  /**
   * The function that gives a row's period. Rows are sorted by period first, so that a short range reads little, and
   * then by key, so that they compress well.
   */
  period: string;
  partition: string;
}

const [fine, medium, coarse] = LIVE_TIERS.map(({ keepMs }) => ({ maxSpanMs: keepMs }));

/** Finest first. All but `maxSpanMs` is in users' databases, and cannot change without a migration. */
// prettier-ignore
export const RESOLUTIONS: readonly Resolution[] = [
  { ...fine, suffix: '10s', resolutionMs: 10_000, retention: 'tenSeconds', period: 'toStartOfFifteenMinutes', partition: 'toDate' },
  { ...medium, suffix: '1m', resolutionMs: 60_000, retention: 'minutes', period: 'toStartOfHour', partition: 'toDate' },
  { ...coarse, suffix: '15m', resolutionMs: 900_000, retention: 'quarterHours', period: 'toStartOfDay', partition: 'toMonday' },
];

/** Buckets of whole flow keys, or with addresses and ports folded away. */
export const DETAILS = ['flows', 'paths'] as const;
export type Detail = (typeof DETAILS)[number];

export const BUCKET_TABLES = DETAILS.flatMap((detail) => RESOLUTIONS.map((resolution) => ({ detail, resolution })));

export const bucketTable = (detail: Detail, { suffix }: Resolution): string => `${detail}_${suffix}`;

export function keptMs(detail: Detail, resolution: Resolution, retention: Retention): number {
  return Math.min(retention[resolution.retention], detail === 'flows' ? retention.flows : Infinity);
}

/** The settings allow only database names that need no escaping. */
export const tableName = (database: string, table: string): string => `\`${database}\`.${table}`;
