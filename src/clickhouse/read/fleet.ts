import { RECENT_MS } from '../../ingest/exporters/recent-counts';
import type { ClickHouseStatus } from '../../model/clickhouse-status';
import { silentNodesProblem } from '../../model/silent-nodes';
import type { Problem, Status } from '../../model/status';
import { DAY_MS, SECOND_MS } from '../../model/units';
import { counted, listed } from '../../model/wording';
import type { HealthRow } from '../../query/health';
import { STALE_MS, type CollectorDetail, type CollectorSummary } from '../report';

/** A collector that is gone for this long is taken to be retired. */
const FORGOTTEN_MS = DAY_MS;

/** What a collector last wrote about itself. Its age is by the server's clock. */
export interface Member {
  name: string;
  ageMs: number;
  summary: CollectorSummary;
}
export type DetailedMember = Member & CollectorDetail;

const isReporting = ({ ageMs }: Member): boolean => ageMs <= STALE_MS;
const isWorking = (member: Member): boolean => isReporting(member) && member.summary.isListening;
export const isRemembered = ({ ageMs }: Member): boolean => ageMs <= FORGOTTEN_MS;

const namesOf = (members: Member[]): string => listed(members.map(({ name }) => name));
const sum = <T>(items: T[], read: (item: T) => number): number => items.reduce((total, item) => total + read(item), 0);

/** Why new data may be missing. An error means that none arrives at all. */
export function fleetProblems(members: Member[]): Problem[] {
  const down = members.filter((member) => isRemembered(member) && !isWorking(member));
  const behind = members.filter((member) => isWorking(member) && member.summary.isBehind);
  const mend = 'See the status and the log of each.';
  const problem = (severity: Problem['severity'], message: string): Problem => ({
    code: 'collectorDown',
    severity,
    message,
    mend,
  });
  if (!members.some(isWorking)) {
    const none = problem(
      'error',
      `No collector is writing to ClickHouse${down.length > 0 ? `; stopped: ${namesOf(down)}` : ''}.`,
    );
    return [
      down.length > 0 ? none : { ...none, mend: 'Start one with the same clickhouse.url and clickhouse.database.' },
    ];
  }
  return [
    ...(down.length > 0
      ? [problem('warning', `${counted(down.length, 'collector')} stopped writing or listening: ${namesOf(down)}.`)]
      : []),
    ...(behind.length > 0
      ? [problem('warning', `Batches still wait in ${counted(behind.length, 'collector')}: ${namesOf(behind)}.`)]
      : []),
  ];
}

/**
 * One entry for each exporter, from the collector that received from it last. Collectors share their settings, so the
 * others may list the exporter as silent. The age of each report is added to its silence.
 */
function latestPerExporter<Entry extends { silentSeconds: number | null; recordsPerSecond: number | null }>(
  members: DetailedMember[],
  entriesOf: (member: DetailedMember) => Entry[],
  keyOf: (entry: Entry) => string,
  hasReceived: (entry: Entry) => boolean,
): Entry[] {
  const aged = members.flatMap((member) =>
    entriesOf(member).map((entry): Entry => {
      const silentSeconds = (entry.silentSeconds ?? 0) + Math.floor(member.ageMs / SECOND_MS);
      return { ...entry, silentSeconds, ...(!isReporting(member) && { recordsPerSecond: 0 }) };
    }),
  );
  // Prefer a collector that has received from the exporter. One that has just started reports only a short silence for
  // every node, which must not hide a long one.
  aged.sort(
    (a, b) => Number(hasReceived(a)) - Number(hasReceived(b)) || (b.silentSeconds ?? 0) - (a.silentSeconds ?? 0),
  );
  return [...new Map(aged.map((entry) => [keyOf(entry), entry])).values()];
}

export function fleetHealth(members: DetailedMember[]): HealthRow[] {
  return latestPerExporter(
    members,
    ({ health }) => health,
    ({ exporter }) => exporter,
    ({ isHeard }) => isHeard === true,
  );
}

function addedUp(url: string, members: DetailedMember[], nowMs: number): ClickHouseStatus {
  const all = members.flatMap(({ status }) => status.clickhouse ?? []);
  const latest = (times: (number | null)[]): number | null => Math.max(0, ...times.map(Number)) || null;
  const oldest = Math.min(...all.map(({ backlog }) => backlog.oldestAt ?? Infinity));
  const counts = (of: 'backlog' | 'written' | 'dropped'): { batches: number; records: number } => ({
    batches: sum(all, (one) => one[of].batches),
    records: sum(all, (one) => one[of].records),
  });
  return {
    url,
    isFailing: !members.some(isWorking),
    lastError: all.flatMap(({ lastError }) => lastError ?? []).sort((a, b) => b.time - a.time)[0] ?? null,
    lastWrittenAt: latest(all.map(({ lastWrittenAt }) => lastWrittenAt)),
    unbatchedRecords: sum(all, ({ unbatchedRecords }) => unbatchedRecords),
    backlog: {
      ...counts('backlog'),
      bytes: sum(all, ({ backlog }) => backlog.bytes),
      recordsInMemory: sum(all, ({ backlog }) => backlog.recordsInMemory),
      oldestAt: oldest < Infinity ? oldest : null,
    },
    written: counts('written'),
    dropped: { ...counts('dropped'), lastAt: latest(all.map(({ dropped }) => dropped.lastAt)) },
    collectors: members.map((member) => ({
      name: member.name,
      reportedAt: nowMs - member.ageMs,
      isWorking: isWorking(member),
    })),
  };
}

/** Combines the statuses of all collectors into one. */
export function fleetStatus(url: string, members: DetailedMember[], nowMs: number): Status {
  const reporting = members.filter(isReporting);
  const statuses = reporting.map(({ status }) => status);
  const exporters = latestPerExporter(
    members,
    ({ status }) => status.exporters,
    ({ address }) => address,
    ({ messages }) => messages > 0,
  );
  const senders = new Set(exporters.map(({ node }) => node));
  const silentNodes = fleetHealth(members)
    .filter(({ node, silentSeconds }) => !senders.has(node) && (silentSeconds ?? 0) * SECOND_MS > RECENT_MS)
    .map(({ node }) => node);
  const ownProblems = reporting.flatMap(({ name, status }) =>
    status.problems
      .filter(({ code }) => code !== 'silent')
      .map((problem) => ({ ...problem, message: `${name}: ${problem.message}` })),
  );
  return {
    records: sum(statuses, ({ records }) => records),
    delayRecords: sum(statuses, ({ delayRecords }) => delayRecords),
    packets: sum(statuses, ({ packets }) => packets),
    startedAt: Math.min(nowMs, ...statuses.map(({ startedAt }) => startedAt)),
    refusedMessages: sum(statuses, ({ refusedMessages }) => refusedMessages),
    malformedMessages: sum(statuses, ({ malformedMessages }) => malformedMessages),
    flowKeys: sum(statuses, ({ flowKeys }) => flowKeys),
    memory: {
      usedBytes: sum(statuses, ({ memory }) => memory.usedBytes),
      budgetBytes: sum(statuses, ({ memory }) => memory.budgetBytes),
    },
    listeners: statuses.flatMap(({ listeners }) => listeners),
    exporters: exporters.sort((a, b) => (a.node < b.node ? -1 : Number(a.node > b.node))),
    refusedSenders: statuses.flatMap(({ refusedSenders }) => refusedSenders),
    problems: [...fleetProblems(members), ...ownProblems, ...[silentNodesProblem(silentNodes) ?? []].flat()],
    clickhouse: addedUp(url, members, nowMs),
  };
}
