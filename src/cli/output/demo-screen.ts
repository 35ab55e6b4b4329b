// The text of the demo. It fits a terminal of 80 by 24.
import type { Metric } from '../../model/metrics';
import type { QueryInput } from '../../model/query';
import type { HopsResult, TableResult, TableRow } from '../../model/result';
import { SECOND_MS } from '../../model/units';
import { incidentLine } from '../../simulator/incident-line';
import { INTERVAL_MS, intervalStart } from '../../simulator/traffic';
import { flattenRows } from './flat-result';
import { formatFlat } from './result-table';
import { formatNumber } from './text-table';

const METRICS: Metric[] = ['mean', 'min', 'max', 'packets'];
const WINDOW_MS = 2 * INTERVAL_MS;

/** Asks for whole intervals only, so the table changes when records arrive and not in between. */
export function demoQueries(nowMs: number): { table: QueryInput; hops: QueryInput } {
  const from = intervalStart(nowMs - SECOND_MS) - WINDOW_MS;
  return {
    table: { kind: 'table', metrics: METRICS, groupBy: ['node', 'egressInterface'], from, to: nowMs },
    hops: { kind: 'hops', metrics: ['mean'], limit: 1, from, to: nowMs },
  };
}

/** Rows keep their places from one redraw to the next. */
function byLabels(a: TableRow, b: TableRow): number {
  return Object.values(a.labels).join(' ').localeCompare(Object.values(b.labels).join(' '), 'en', { numeric: true });
}

function slowestHopLine({ rows }: HopsResult): string {
  if (rows.length === 0) return 'Slowest hop: not known yet.';
  const [{ from, to, mean = null }] = rows;
  return `Slowest hop: ${from} to ${to}, which adds ${formatNumber(mean)} µs on average.`;
}

export function demoTable({ rows }: TableResult, hops: HopsResult, nowMs: number): string {
  const time = new Date(nowMs).toTimeString().slice(0, 'HH:MM:SS'.length);
  const title = `${time}  Delay on arrival at each node, last ${WINDOW_MS / SECOND_MS} s`;
  const table = formatFlat(flattenRows({ rows: rows.toSorted(byLabels) }, { metrics: METRICS }));
  return `${title}\n\n${table}\n${slowestHopLine(hops)}\n${incidentLine(nowMs)}\n`;
}

export const DEMO_BANNER = `Path Delay demo: simulated routers send IPFIX to a collector. Ctrl-C stops.

  R0 --- R1 --- R2 --- R3
          \\---- R4 ----/
`;

export function queryHint(url: string): string {
  return `Ask the collector yourself, here for the last 15 minutes by customer:
  curl ${url}/api/v1/query -H 'Content-Type: application/json' \\
    -d '{"kind": "table", "groupBy": ["bgpCommunity"]}'
`;
}
