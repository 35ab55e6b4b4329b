import type { ClickHouseStatus } from '../../model/clickhouse-status';
import type { Problem } from '../../model/status';
import { HOUR_MS, SECOND_MS } from '../../model/units';
import { counted, listed, roughly } from '../../model/wording';
import { STALE_MS } from '../report';
import { keyColumnsOf, SCHEMA_VERSION } from '../schema/columns';

const LOSS_SHOWN_MS = HOUR_MS;

/** What is wrong with one collector's writing. */
export function clickHouseProblems(status: ClickHouseStatus | undefined, nowMs: number): Problem[] {
  if (!status) return [];
  const { isFailing, lastError, backlog, dropped, outdatedSchema } = status;
  const problems: Problem[] = [];
  const waiting = `The backlog is ${counted(backlog.records, 'record')}`;
  const waitedMs = nowMs - (backlog.oldestAt ?? nowMs);
  if (isFailing) {
    const risk = backlog.recordsInMemory > 0 ? ', in memory only' : '';
    const mend = `${waiting}${risk}. It is sent when writing works again.`;
    problems.push({
      code: 'clickhouse',
      severity: 'error',
      message: `Nothing is written. ${lastError?.message}`,
      mend,
    });
  } else if (waitedMs > STALE_MS) {
    problems.push({
      code: 'clickhouse',
      severity: 'warning',
      message: `Writing to ClickHouse is behind. ${waiting}, the oldest from ${roughly(waitedMs / SECOND_MS)} ago.`,
      mend: 'If it does not shrink, give the server more cores or shards.',
    });
  }
  if (outdatedSchema) {
    const { version, cause } = outdatedSchema;
    const missing = listed(keyColumnsOf(SCHEMA_VERSION).slice(keyColumnsOf(version).length));
    problems.push({
      code: 'clickhouse',
      severity: 'warning',
      message: `ClickHouse has schema version ${version}, so records are stored there without ${missing}. It was not upgraded: ${cause}`,
      mend: `As an administrator, apply what "pathdelay clickhouse-schema --config FILE --from-version ${version} --keep-retention" prints.`,
    });
  }
  if (dropped.lastAt !== null && nowMs - dropped.lastAt < LOSS_SHOWN_MS) {
    problems.push({
      code: 'spoolLoss',
      severity: 'error',
      message: `ClickHouse will never get ${counted(dropped.records, 'record')}, because the spool was full or damaged.`,
      mend: 'Give the collector a data folder, and raise clickhouse.spool.',
    });
  }
  return problems;
}
