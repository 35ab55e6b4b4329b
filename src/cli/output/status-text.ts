import type { ClickHouseStatus } from '../../model/clickhouse-status';
import type { DataFolderStatus, ExporterStatus, ListenerStatus, Problem, Status } from '../../model/status';
import { MIB } from '../../model/units';
import { printable } from './terminal-text';
import { formatNumber, formatTextTable, type Column } from './text-table';

const SEVERITIES: Problem['severity'][] = ['error', 'warning', 'info'];

const seconds = (value: number | null): string => (value === null ? '-' : `${formatNumber(value)}s`);
const mebibytes = (bytes: number): string => `${formatNumber(bytes / MIB)} MiB`;

const EXPORTER_COLUMNS: [title: string, read: (exporter: ExporterStatus) => string | number][] = [
  ['node', (e) => e.node],
  ['sender', (e) => e.address],
  ['records', (e) => e.records],
  ['with delay', (e) => e.delayRecords],
  ['records/s', (e) => formatNumber(e.recordsPerSecond)],
  ['loss', (e) => `${formatNumber(e.lossPercent)}%`],
  ['offset', (e) => seconds(e.clockOffsetSeconds)],
  ['sampling', (e) => (e.samplingRate === null ? '-' : `1:${formatNumber(e.samplingRate)}`)],
  ['cadence', (e) => seconds(e.cadenceSeconds)],
  ['lag', (e) => seconds(e.lagSeconds)],
  ['silent', (e) => seconds(e.silentSeconds)],
];
const TEXT_COLUMNS = 2;

function describeListener({ transport, address, error, connections, socketDrops }: ListenerStatus): string {
  const details = [
    error === null ? 'listening' : `DOWN: ${error}`,
    ...(connections === undefined ? [] : [`connections: ${connections}`]),
    ...(socketDrops === undefined ? [] : [`dropped at the socket: ${socketDrops}`]),
  ];
  return `${transport.toUpperCase()} ${address} ${details.join(', ')}`;
}

function describeDataFolder({ path, state, usedBytes, limitBytes }: DataFolderStatus): string {
  return `Data folder: ${path} (${state}), ${mebibytes(usedBytes)} of ${mebibytes(limitBytes)}`;
}

function describeClickHouse({
  url,
  written,
  backlog,
  dropped,
  lastError,
  collectors = [],
}: ClickHouseStatus): string[] {
  const time = (ms: number): string => new Date(ms).toISOString();
  return [
    `ClickHouse: ${url}, records written: ${written.records}, waiting: ${backlog.records}, given up: ${dropped.records}`,
    ...(lastError ? [`  Last error, at ${time(lastError.time)}: ${lastError.message}`] : []),
    ...collectors.map(
      ({ name, isWorking, reportedAt }) =>
        `  ${name}: ${isWorking ? 'working' : 'DOWN'}, last wrote at ${time(reportedAt)}`,
    ),
  ];
}

function summaryLines(status: Status): string[] {
  const { usedBytes, budgetBytes } = status.memory;
  return [
    ...status.listeners.map(describeListener),
    `Since ${new Date(status.startedAt).toISOString()}`,
    `Records: ${status.records}, with delay: ${status.delayRecords}, packets: ${status.packets}`,
    `Messages refused: ${status.refusedMessages}, malformed: ${status.malformedMessages}`,
    `Flow keys: ${status.flowKeys}, memory: ${mebibytes(usedBytes)} of ${mebibytes(budgetBytes)}`,
    ...(status.dataFolder ? [describeDataFolder(status.dataFolder)] : []),
    ...(status.clickhouse ? describeClickHouse(status.clickhouse) : []),
  ];
}

function problemLines({ problems, exporters }: Status): string[] {
  const all = [
    ...problems,
    ...exporters.flatMap(({ node, problems: own }) =>
      own.map((one) => ({ ...one, message: `${node}: ${one.message}` })),
    ),
  ].sort((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity));
  if (all.length === 0) return ['No problems.'];
  return all.flatMap(({ severity, code, message, mend }) => [`${severity} [${code}] ${message}`, `  ${mend}`]);
}

function exporterTable(exporters: ExporterStatus[]): string {
  return formatTextTable(
    EXPORTER_COLUMNS.map(([title], i): Column => ({ title, align: i < TEXT_COLUMNS ? 'left' : 'right' })),
    exporters.map((exporter) => EXPORTER_COLUMNS.map(([, read]) => String(read(exporter)))),
  );
}

const paragraph = (lines: string[]): string => lines.map((line) => `${printable(line)}\n`).join('');

/** The status for people. The problems come last, where a terminal leaves them in view. */
export function formatStatus(status: Status): string {
  const table = status.exporters.length > 0 ? [exporterTable(status.exporters)] : [];
  return [paragraph(summaryLines(status)), ...table, paragraph(problemLines(status))].join('\n');
}
