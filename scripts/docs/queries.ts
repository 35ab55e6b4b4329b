// The kinds of query, and their metrics.
import { DELAY_METRICS, HEALTH_METRICS, HOP_BOUNDS, type MetricInfo } from '../../src/model/metrics';
import { KINDS } from '../../src/model/query-kinds';
import type { Table, Tables } from './generated-tables';
import { code, codeList, sentence } from './markdown';

const UNITS: Record<MetricInfo['unit'], string> = { µs: 'µs', s: 's', percent: '%', short: '' };

function metricTable(metrics: Record<string, MetricInfo>, ...handWritten: string[]): Table {
  return {
    columns: ['Metric', 'Unit', 'Meaning'],
    rows: Object.entries(metrics).map(([name, { unit, description }]) => [
      code(name),
      UNITS[unit],
      sentence(description),
    ]),
    handWritten,
  };
}

export function queryTables(): Tables {
  return {
    kinds: {
      columns: ['Kind', 'Default metric', 'Default `groupBy`', 'Views'],
      rows: Object.entries(KINDS).map(([kind, { defaultMetrics, defaultGroupBy, views }]) => [
        code(kind),
        ...[defaultMetrics, defaultGroupBy, views].map((names) => codeList(names) || 'None'),
      ]),
      handWritten: ['Answers with'],
    },
    'delay metrics': metricTable(DELAY_METRICS, 'How it is computed'),
    'hop bounds': metricTable(HOP_BOUNDS, 'For a hop from A to B'),
    'health metrics': metricTable(HEALTH_METRICS),
  };
}
