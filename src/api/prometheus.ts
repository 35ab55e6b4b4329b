import { Counter, Gauge, Registry } from 'prom-client';
import { PROBLEM_CODES, type ExporterStatus, type ListenerStatus, type Status } from '../model/status';
import { SECOND_MS } from '../model/units';

export const METRICS_CONTENT_TYPE = Registry.PROMETHEUS_CONTENT_TYPE;
/** Further exporters get no metrics of their own, but still count in the totals. */
export const MAX_LABELLED_EXPORTERS = 1000;

/** A name that ends in `_total` is a counter. An unknown value is left out. */
type Figure<Source> = [name: string, help: string, read: (source: Source) => number | null | undefined];
type Sample = [labels: Record<string, string>, value: number | null | undefined];

// prettier-ignore
const COLLECTOR_FIGURES: Figure<Status>[] = [
  ['records_total', 'Flow records decoded', (s) => s.records],
  ['delay_records_total', 'Flow records that carried a delay', (s) => s.delayRecords],
  ['refused_messages_total', 'Datagrams and connections from senders that are not trusted', (s) => s.refusedMessages],
  ['malformed_messages_total', 'Messages dropped as malformed', (s) => s.malformedMessages],
  ['flow_keys', 'Flow keys in the store', (s) => s.flowKeys],
  ['exporters', 'Allowed senders that have sent a message', (s) => s.exporters.length],
  ['memory_used_bytes', 'Memory that the stored data takes', (s) => s.memory.usedBytes],
  ['memory_budget_bytes', 'Memory that the stored data may take', (s) => s.memory.budgetBytes],
  ['data_folder_up', '1 while the data folder is in working order', ({ dataFolder: d }) => d && Number(d.error === null)],
  ['data_folder_used_bytes', 'What the saved data takes on disk', (s) => s.dataFolder?.usedBytes],
  ['data_folder_limit_bytes', 'What the saved data may take on disk', (s) => s.dataFolder?.limitBytes],
  ['data_folder_saved_time_seconds', 'What came before this time is on disk', ({ dataFolder: d }) => d?.savedAt && d.savedAt / SECOND_MS],
  ['data_folder_damaged_files_total', 'Torn or damaged files that were found', (s) => s.dataFolder?.damagedFiles],
  ['start_time_seconds', 'When the collector started, since the epoch', (s) => s.startedAt / SECOND_MS],
  ['clickhouse_up', '1 while writing to ClickHouse works', (s) => s.clickhouse && Number(!s.clickhouse.isFailing)],
  ['clickhouse_backlog_records', 'Records in batches that wait', (s) => s.clickhouse?.backlog.records],
  ['clickhouse_backlog_bytes', 'Size of the batches that wait', (s) => s.clickhouse?.backlog.bytes],
  ['clickhouse_written_records_total', 'Records that ClickHouse has confirmed', (s) => s.clickhouse?.written.records],
  ['clickhouse_dropped_records_total', 'Records that a full or damaged spool lost', (s) => s.clickhouse?.dropped.records],
];

// prettier-ignore
const LISTENER_FIGURES: Figure<ListenerStatus>[] = [
  ['listener_up', '1 while the listener is open', (l) => Number(l.listening)],
  ['listener_connections', 'Open connections', (l) => l.connections],
  ['listener_receive_buffer_bytes', 'The receive buffer that the system granted', (l) => l.receiveBufferBytes],
  ['listener_socket_drops_total', 'Datagrams dropped because they came faster than they were decoded', (l) => l.socketDrops],
];

// prettier-ignore
const EXPORTER_FIGURES: Figure<ExporterStatus>[] = [
  ['exporter_messages_total', 'Messages received', (e) => e.messages],
  ['exporter_records_total', 'Flow records decoded', (e) => e.records],
  ['exporter_delay_records_total', 'Flow records that carried a delay', (e) => e.delayRecords],
  ['exporter_clock_faults_total', 'Records with a negative or impossible delay', (e) => e.clockFaults],
  ['exporter_shifted_records_total', 'Records whose times were moved by the clock offset', (e) => e.shiftedRecords],
  ['exporter_future_records_total', 'Records dated after their own message', (e) => e.futureRecords],
  ['exporter_undecodable_sets_total', 'Data sets whose template did not come in time', (e) => e.setsNeverDecodable],
  ['exporter_held_sets', 'Data sets that wait for their template', (e) => e.setsHeld],
  ['exporter_loss_ratio', 'Share of the export that was lost in the last five minutes', (e) => e.lossPercent / 100],
  ['exporter_silent_seconds', 'Time since the last record with a delay', (e) => e.silentSeconds],
  ['exporter_clock_offset_seconds', "The exporter's clock minus the collector's", (e) => e.clockOffsetSeconds],
  ['exporter_sampling_rate', 'One packet in this many is measured', (e) => e.samplingRate],
  ['exporter_cadence_seconds', 'Usual time between two records of one flow', (e) => e.cadenceSeconds],
  ['exporter_lag_seconds', "Usual time from a record's end to its arrival", (e) => e.lagSeconds],
];

function addMetric(registry: Registry, name: string, help: string, samples: Sample[]): void {
  const known = samples.filter((sample): sample is [Sample[0], number] => typeof sample[1] === 'number');
  if (known.length === 0) return;
  const options = { name: `pathdelay_${name}`, help, labelNames: Object.keys(known[0][0]), registers: [registry] };
  const metric = name.endsWith('_total') ? new Counter(options) : new Gauge(options);
  for (const [labels, value] of known) metric.inc(labels, value);
}

function addFigures<Source>(
  registry: Registry,
  figures: Figure<Source>[],
  sources: Source[],
  labelsOf: (source: Source) => Record<string, string>,
): void {
  for (const [name, help, read] of figures) {
    const samples = sources.map((source): Sample => [labelsOf(source), read(source)]);
    addMetric(registry, name, help, samples);
  }
}

const exporterLabels = ({ address, node }: ExporterStatus): Record<string, string> => ({ exporter: address, node });

/** The status in Prometheus's text format. Only trusted senders become labels. */
export function renderMetrics(status: Status): Promise<string> {
  const registry = new Registry();
  const labelled = status.exporters.slice(0, MAX_LABELLED_EXPORTERS);
  addFigures(registry, COLLECTOR_FIGURES, [status], () => ({}));
  addFigures(registry, LISTENER_FIGURES, status.listeners, ({ transport }) => ({ transport }));
  addFigures(registry, EXPORTER_FIGURES, labelled, exporterLabels);

  const malformed = labelled.flatMap((exporter) =>
    Object.entries(exporter.malformedByCause).map(([cause, n]): Sample => [{ ...exporterLabels(exporter), cause }, n]),
  );
  addMetric(registry, 'exporter_malformed_messages_total', 'Messages dropped as malformed', malformed);

  const problems = [status, ...status.exporters].flatMap((owner) => owner.problems);
  const byCode = PROBLEM_CODES.flatMap((code) =>
    ['info', 'warning', 'error'].map((severity): Sample => {
      return [{ code, severity }, problems.filter((one) => one.code === code && one.severity === severity).length];
    }),
  );
  addMetric(registry, 'problems', 'Problems that the status shows now', byCode);

  const byExporter = labelled.flatMap((exporter) =>
    exporter.problems.map(({ code, severity }): Sample => [{ ...exporterLabels(exporter), code, severity }, 1]),
  );
  addMetric(registry, 'exporter_problems', 'Problems that the status shows for the exporter now', byExporter);
  return registry.metrics();
}
