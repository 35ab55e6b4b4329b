// The Prometheus metrics, read from the text that a scrape would get.
import { renderMetrics } from '../../src/api/prometheus';
import type { Backend } from '../../src/backend/handlers/context';
import { collectMetrics } from '../../src/backend/handlers/metrics';
import { FULL_STATUS } from './full-status';
import type { Table, Tables } from './generated-tables';
import { code, codeList, sentence } from './markdown';

/** A metric's two comment lines, and the labels of its first sample. */
const METRIC = /^# HELP (\w+) (.*)\n# TYPE \w+ (\w+)\n\w+(\{.*\})?/gm;

function metricTable(exposition: string): Table {
  const rows = [...exposition.matchAll(METRIC)].map(([, name, help, type, labels = '']) => [
    code(name),
    type,
    codeList(labels.match(/\w+(?==")/g) ?? []),
    sentence(help),
  ]);
  return { columns: ['Metric', 'Type', 'Labels', 'Meaning'], rows };
}

export async function prometheusTables(): Promise<Tables> {
  const withoutDataSources = { instances: { all: [] } } as unknown as Backend;
  const { metrics } = await collectMetrics(withoutDataSources, 0);
  return {
    'collector metrics': metricTable(await renderMetrics(FULL_STATUS)),
    'plugin metrics': metricTable(Buffer.from(metrics.prometheus).toString()),
  };
}
