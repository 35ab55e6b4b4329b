import type { Metric } from '../../model/metrics';
import type { HopRow } from '../../model/result';
import { type Cell, type FlatResult, flattenRows, HOP_COLUMNS } from './flat-result';
import { formatNumber, formatTextTable, type Column } from './text-table';
import { inTravelOrder } from './travel-order';

const BAR_WIDTH = 20;

function cellText(cell: Cell): string {
  if (typeof cell === 'string') return cell;
  return cell === null || typeof cell === 'number' ? formatNumber(cell) : `${cell.label} (${cell.name})`;
}

/** Aligned text for people, ending in a newline. An index is followed by its name, where one is known. */
export function formatFlat({ columns, rows }: FlatResult): string {
  return formatTextTable(
    columns.map(({ name, type }): Column => {
      return { title: type === 'delay' ? `${name} (µs)` : name, align: type === 'text' ? 'left' : 'right' };
    }),
    rows.map((cells) => cells.map(cellText)),
  );
}

/** Draws bars on a common scale and axis. Negative values extend to the left, and an estimate is shaded. */
function barsOf(hops: HopRow[], metric: Metric): string[] {
  const values = hops.map((hop) => hop[metric] ?? 0);
  const lowest = Math.min(0, ...values);
  const range = Math.max(0, ...values) - lowest;
  const lengthOf = (value: number): number => (value <= 0 ? 0 : Math.max(1, Math.round((BAR_WIDTH * value) / range)));
  return values.map((value, i) => {
    const block = hops[i].estimate ? '▒' : '█';
    return `${block.repeat(lengthOf(-value)).padStart(lengthOf(-lowest))}│${block.repeat(lengthOf(value))}`;
  });
}

/** The path in travel order, with a bar for the first metric. Other metrics that no hop has are left out. */
export function formatPath(hops: HopRow[], asked: Metric[]): string {
  const ordered = inTravelOrder(hops);
  const rows = ordered.map(({ row, lines }) => ({ ...row, from: lines + row.from }));
  const metrics = asked.filter((metric, i) => i === 0 || rows.some((row) => typeof row[metric] === 'number'));
  const flat = flattenRows({ rows }, { metrics }, HOP_COLUMNS);
  const bars = barsOf(rows, metrics[0]);
  return formatFlat({
    columns: [...flat.columns, { name: '', type: 'text' }],
    rows: flat.rows.map((cells, i) => [...cells, bars[i]]),
  });
}
