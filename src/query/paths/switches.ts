import { NONE, OTHER } from '../../model/dimensions';
import { groupBy, type Subflow, type ForwardingEntry } from './flow';
import { quantile } from './statistics';

const FORWARDING = ['nextHop', 'egressInterface', 'activeSegment', 'segmentList', 'mplsTopLabel'] as const;

/** A value that is overdue by this share of the cadence has stopped. */
const OVERDUE = 0.9;
/** Runs of this many records on both sides of a switch hardly ever come from load-shared values that alternate. */
const LASTING_RECORDS = 8;

/** One dimension taking a new value at one node. */
export interface Switch {
  node: string;
  dimension: string;
  before: string;
  after: string;
  /** When the old value was first and last seen. `timeMs` and `afterToMs` are the same for the new value. */
  beforeFromMs: number;
  beforeToMs: number;
  timeMs: number;
  afterToMs: number;
  cadenceMs: number;
}

/** An unbroken series of records with one value. */
interface Run {
  value: string;
  firstMs: number;
  lastMs: number;
  records: number;
  /** When its value was next seen. */
  resumedMs: number;
}

const ascending = (times: Iterable<number>): number[] => [...new Set(times)].sort((a, b) => a - b);
const gapsOf = (times: number[]): number[] => times.slice(1).map((time, i) => time - times[i]);
const timesOf = (subflows: readonly Subflow[]): number[] =>
  ascending(subflows.flatMap(({ samples }) => samples.map(({ timeMs }) => timeMs)));

/** A gap breaks a run only if the node reported something else in it; otherwise a record was lost, or the flow paused. */
function runsOf(value: string, times: number[], longestGapMs: number, places: Map<number, number>): Run[] {
  const placeOf = (timeMs: number): number => places.get(timeMs) ?? 0;
  const runs: Run[] = [];
  for (const timeMs of times) {
    const run = runs.at(-1);
    const continues = run && (timeMs - run.lastMs <= longestGapMs || placeOf(timeMs) === placeOf(run.lastMs) + 1);
    if (continues) Object.assign(run, { lastMs: timeMs, records: run.records + 1 });
    else runs.push({ value, firstMs: timeMs, lastMs: timeMs, records: 1, resumedMs: Infinity });
    if (run && !continues) run.resumedMs = timeMs;
  }
  return runs;
}

/** When sampled or sparse traffic is load-shared, its values alternate in short runs. Those are not path changes. */
function isAlternating(runs: readonly Run[], switchCount: number, valueCount: number): boolean {
  const usualRecords = quantile(
    runs.map(({ records }) => records),
    0.5,
  );
  if (runs.length <= valueCount || runs.every(({ records }) => records > 1)) return false;
  return switchCount >= 4 ? usualRecords <= 2 : switchCount === 3 && usualRecords === 1;
}

function switchesIn(
  subflows: readonly Subflow[],
  dimension: Exclude<keyof ForwardingEntry, 'hopLimit'>,
  resolutionMs: number,
): Switch[] {
  const byValue = groupBy(subflows, ({ forwarding }) => forwarding[dimension]);
  byValue.delete(OTHER);
  if (byValue.size < 2) return [];
  const timesByValue = [...byValue].map(([value, members]) => ({ value, times: timesOf(members) }));
  const allTimes = timesOf(subflows);
  // Each value has its own entry in the router's flow cache, and so its own timer.
  const ownGaps = timesByValue.flatMap(({ times }) => gapsOf(times));
  const cadenceMs = quantile(ownGaps.length >= 2 ? ownGaps : gapsOf(allTimes), 0.5) || resolutionMs;
  // Slightly less than the gap that one missing record would leave.
  const longestGapMs = Math.max(1.75 * cadenceMs, cadenceMs + resolutionMs - 1);
  const places = new Map(allTimes.map((timeMs, place) => [timeMs, place]));
  const runs = timesByValue
    .flatMap(({ value, times }) => runsOf(value, times, longestGapMs, places))
    .sort((a, b) => a.firstMs - b.firstMs);
  const lastMs = allTimes[allTimes.length - 1];

  const switches: Switch[] = [];
  const lasting: Switch[] = [];
  let open: Run[] = [];
  for (const [timeMs, started] of groupBy(runs, ({ firstMs }) => firstMs)) {
    const previousMs = allTimes[(places.get(timeMs) ?? 0) - 1];
    const live = open.filter((run) => run.lastMs >= Math.min(previousMs, timeMs - longestGapMs));
    open = live.concat(started);
    // The old entry's last record may be exported after the new one's first, but not a whole cadence after.
    const hasStopped = (run: Run): boolean =>
      run.lastMs < timeMs + cadenceMs && lastMs >= run.lastMs + OVERDUE * cadenceMs;
    const goesOnToMs = Math.max(...started.map((run) => run.lastMs));
    // If the old value returns at once while the new one continues, it has only lost a record.
    const resumes = (run: Run): boolean =>
      run.resumedMs - run.lastMs <= longestGapMs + cadenceMs && goesOnToMs > run.resumedMs;
    const ended = live.filter((run) => hasStopped(run) && !resumes(run));
    const liveValues = new Set(live.map(({ value }) => value));
    const fresh = started.filter(({ value }) => !liveValues.has(value));
    if (ended.length === 0 || fresh.length === 0) continue;
    const replaced = new Set(ended);
    open = open.filter((run) => !replaced.has(run));
    const format = (members: Run[]): string =>
      members
        .map(({ value }) => value)
        .sort()
        .join(', ');
    const found = {
      node: subflows[0].forwarding.node,
      dimension,
      before: format(ended),
      after: format(fresh),
      beforeFromMs: Math.max(...ended.map((run) => run.firstMs)),
      beforeToMs: Math.max(...ended.map((run) => run.lastMs)),
      timeMs,
      afterToMs: Math.min(...fresh.map((run) => run.lastMs)),
      cadenceMs,
    };
    switches.push(found);
    if ([...ended, ...fresh].every(({ records }) => records >= LASTING_RECORDS)) lasting.push(found);
  }
  return isAlternating(runs, switches.length, byValue.size) ? lasting : switches;
}

/** Where one of a flow's forwarding values stopped at a node and another took its place. */
export function switchesOf(subflows: readonly Subflow[], resolutionMs: number): Switch[] {
  return [...groupBy(subflows, ({ forwarding }) => forwarding.node).values()]
    .filter((atNode) => atNode.length > 1)
    .flatMap((atNode) => {
      // Some routers give the top label only as the address that it leads to.
      const hasLabels = atNode.some(({ forwarding }) => forwarding.mplsTopLabel !== NONE);
      const dimensions = hasLabels ? FORWARDING : ([...FORWARDING, 'mplsTopLabelAddress'] as const);
      return dimensions.flatMap((dimension) => switchesIn(atNode, dimension, resolutionMs));
    });
}
