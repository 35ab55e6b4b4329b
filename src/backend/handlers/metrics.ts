import { Counter, Gauge, Registry } from 'prom-client';
import type { Status } from '../../model/status';
import type { MetricsResponse } from '../protocol/messages';
import type { Backend } from './context';

const TOTALS: [name: string, help: string, read: (status: Status) => number][] = [
  ['collectors', 'Embedded collectors', () => 1],
  ['listeners_down', 'Listeners that are not up', ({ listeners }) => listeners.filter((one) => !one.listening).length],
  ['records_total', 'Flow records decoded', (status) => status.records],
  ['delay_records_total', 'Flow records that carry a delay', (status) => status.delayRecords],
  ['refused_messages_total', 'Messages from senders that are not allowed', (status) => status.refusedMessages],
  ['malformed_messages_total', 'Messages dropped as malformed', (status) => status.malformedMessages],
  ['flow_keys', 'Flow keys stored', (status) => status.flowKeys],
  ['memory_used_bytes', 'Memory that stored data takes', (status) => status.memory.usedBytes],
];

/** Totals of the whole process only: Grafana serves them outside any organisation, often without a login. */
export async function collectMetrics({ instances }: Backend, liveStreams: number): Promise<MetricsResponse> {
  const statuses = await Promise.all(instances.all.map((instance) => instance.embeddedStatus()));
  const registry = new Registry();
  const add = (name: string, help: string, value: number): void => {
    const options = { name: `pathdelay_plugin_${name}`, help, registers: [registry] };
    (name.endsWith('_total') ? new Counter(options) : new Gauge(options)).inc(value);
  };
  for (const [name, help, read] of TOTALS) {
    const total = statuses.reduce((sum, status) => sum + (status ? read(status) : 0), 0);
    add(name, help, total);
  }
  add('live_streams', 'Grafana Live streams that are running', liveStreams);
  return { metrics: { prometheus: Buffer.from(await registry.metrics()) } };
}
