import { type Dimension, indexKindOf, nameKindOf, OTHER } from '../model/dimensions';
import { PathDelayError } from '../model/errors';
import { MAX_LIMIT, type Query } from '../model/query';
import type { Notice } from '../model/result';

/** What a scan found that may make its answer incomplete or misleading. */
export interface Findings {
  store: keyof typeof FOLDED_ADVICE;
  groupCount: number;
  /** `groupCount` is a lower bound, because the scan skipped groups that could not reach the top. */
  isCountPartial?: boolean;
  /** Dimensions with `(other)` among their groups. */
  foldedGroups: Iterable<string>;
  /** Filtered dimensions in which some records were folded into `(other)`, so the filter could not test them. */
  undecidedFilters: Iterable<string>;
  /** Dimensions in which flows were `(other)`, and so were left out of hops or changes. */
  foldedFlows?: Iterable<string>;
  spansRouters: boolean;
  /** If the range includes history that was dropped to save memory, the time at which that history ends. */
  shortenedUntilMs: number | null;
}

/** The findings that a store passes to the analysis of hops or changes. The analysis counts its own groups. */
export type FlowFindings = Omit<Findings, 'groupCount' | 'isCountPartial' | 'spansRouters'>;

/** The rings fold to stay within their budget. ClickHouse folds by age, whatever memory the collectors have. */
const FOLDED_ADVICE = {
  rings: 'Shorten the range, raise the "memory" setting, or check "dimensions.omit".',
  clickhouse:
    'Start the range later, or in the collectors raise "clickhouse.retention.flows" or check "dimensions.omit".',
};

export function tooLarge(
  cause: string,
  advice = 'Group by fewer dimensions, add a filter or shorten the range.',
): PathDelayError {
  return new PathDelayError('query_too_large', `${cause} ${advice}`);
}

/** The most values that one answer may hold: points times metrics, over all its series. */
export const MAX_SERIES_VALUES = 1_000_000;

export function tooManyValues(limit = MAX_SERIES_VALUES): PathDelayError {
  const advice = 'Use a longer step, a lower limit, fewer metrics or a shorter range.';
  return tooLarge(`The answer would hold more than ${limit} values.`, advice);
}

function mixedIndexes({ groupBy }: Query): string[] {
  const grouped = groupBy.map(({ name }) => name);
  if (grouped.includes('node') || grouped.includes('exporter')) return [];
  // A VRF's name means the same on every router. An interface's name does not.
  const isPerRouter = (dimension: Dimension): boolean =>
    nameKindOf(dimension) !== null || indexKindOf(dimension) === 'interfaces';
  return groupBy.filter(isPerRouter).map(({ name }) => name);
}

/** The notices of an answer. A strict query, whose caller cannot show notices, fails if the answer is incomplete. */
export function caveatsOf(query: Query, findings: Findings): Notice[] {
  const notices = [...query.notices];
  const warn = (text: string, isIncomplete = false): void => {
    if (isIncomplete && query.strict) throw new PathDelayError('incomplete_answer', text);
    notices.push({ severity: 'warning', text });
  };

  const { groupCount, shortenedUntilMs } = findings;
  if (groupCount > query.limit) {
    // A query with a lower limit asks for only the top groups, so its answer does not count as incomplete.
    const isAtMaximum = query.limit === MAX_LIMIT;
    const advice = isAtMaximum ? 'Group by fewer dimensions or add a filter.' : 'Raise the limit to see more.';
    warn(
      `Only the top ${query.limit} of ${findings.isCountPartial ? 'at least ' : ''}${groupCount} groups, by ${query.metrics[0]}, fit in the answer. ${advice}`,
      isAtMaximum,
    );
  }
  const foldedAdvice = FOLDED_ADVICE[findings.store];
  const undecided = [...findings.undecidedFilters].join(', ');
  if (undecided) {
    warn(
      `The filter on ${undecided} cannot judge records whose detail was folded into ${OTHER}. ${foldedAdvice}`,
      true,
    );
  }
  const leftOut = [...(findings.foldedFlows ?? [])].join(', ');
  if (leftOut) {
    warn(
      `Flows whose ${leftOut} was folded into ${OTHER} are left out. Choose a "flowBy" without it. Or: ${foldedAdvice}`,
      true,
    );
  }
  const folded = [...findings.foldedGroups].join(', ');
  if (folded) warn(`Some values of ${folded} were folded into ${OTHER}. ${foldedAdvice}`);
  if (shortenedUntilMs !== null) {
    warn(
      `To save memory, some history before ${new Date(shortenedUntilMs).toISOString()} was dropped. Raise the "memory" setting.`,
    );
  }
  const mixed = findings.spansRouters ? mixedIndexes(query).join(', ') : '';
  if (mixed)
    warn(`Each node has its own values of ${mixed}, so these groups mix unrelated ones. Group by node as well.`);
  return notices;
}
