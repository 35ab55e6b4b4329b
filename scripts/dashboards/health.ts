import type { HealthMetric } from '../../src/model/metrics';
import * as common from './common';
import { chosen, dashboard, graph, stat, table, type PanelQuery } from './parts';

/** The threshold of the silent exporter rule. */
const SILENT_SECONDS = 300;
const LOSS_PERCENT = 1;
const AS_OF_NOW = 'As of now, whatever the time range.';

const filters = chosen('node');
const health = (...metrics: HealthMetric[]): PanelQuery & { metrics: HealthMetric[] } => ({
  kind: 'health',
  metrics,
  groupBy: ['node', 'exporter'],
  filters,
  limit: 10_000,
});

export default dashboard({
  name: 'health',
  title: 'Collector health',
  description: 'Whether the figures can be trusted: silence, loss, malformed messages and clocks.',
  variables: [common.NODE],
  panels: [
    stat({
      title: 'Records per second',
      description: `From all exporters, over the last five minutes. ${AS_OF_NOW}`,
      query: health('recordsPerSecond'),
      reduce: 'sum',
    }),
    stat({
      title: 'Longest silence',
      description: `Time since the quietest exporter's last record with a delay. ${AS_OF_NOW}`,
      query: health('silentSeconds'),
      reduce: 'max',
      redFrom: SILENT_SECONDS,
    }),
    stat({
      title: 'Worst loss',
      description: `The share of one exporter's export that never arrived, by its sequence numbers. ${AS_OF_NOW}`,
      query: health('lossPercent'),
      reduce: 'max',
      redFrom: LOSS_PERCENT,
    }),
    stat({
      title: 'Clock faults',
      description: 'Records in the time range with a negative or impossible delay: two clocks disagree.',
      query: { metrics: ['clockFaults'], filters },
      redFrom: 1,
    }),
    table({
      title: 'Exporters',
      description: `${AS_OF_NOW} The data source's settings page names each problem and how to fix it.`,
      width: 24,
      query: health(
        'problems',
        'silentSeconds',
        'recordsPerSecond',
        'lossPercent',
        'malformedMessages',
        'clockOffsetSeconds',
        'cadenceSeconds',
        'lagSeconds',
      ),
      links: { node: [common.TO_NODE] },
      redFrom: { problems: 1, silentSeconds: SILENT_SECONDS, lossPercent: LOSS_PERCENT, malformedMessages: 1 },
    }),
    graph({
      title: 'Records with a delay, by node',
      description: 'In each step. A line that ends is a node that stopped reporting.',
      query: { metrics: ['records'], groupBy: ['node'], filters, limit: 50 },
      links: [common.TO_NODE],
    }),
    graph({
      title: 'Clock faults, by node',
      description: "In each step. The node's clock is behind that of the node where its traffic entered the network.",
      query: { metrics: ['clockFaults'], groupBy: ['node'], filters, limit: 20 },
      links: [common.TO_NODE],
    }),
  ],
});
