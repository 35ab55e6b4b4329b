import type { Measure } from '../../ingest/observation';
import type { DelayMetric } from '../../model/metrics';
import { MEASURES_OF, Totals } from '../../query/totals';
import { MEASURE_COLUMNS } from '../schema/columns';

/** JSON has no infinities, so an unknown extreme arrives as null or as text. Large counts may arrive as text too. */
export function measureOf(column: Measure, cell: unknown): number {
  const value = cell === null ? NaN : Number(cell);
  return Number.isFinite(value) ? value : column === 'max' ? -Infinity : Infinity;
}

/** The expression that ranks the groups. It is NULL wherever `Totals.value` returns null. */
const SCORES: Record<DelayMetric, string> = {
  min: 'if(isFinite(all_min), all_min, NULL)',
  max: 'if(isFinite(all_max), all_max, NULL)',
  spread: 'if(all_max >= all_min, all_max - all_min, NULL)',
  mean: 'if(all_weight > 0, all_sum / all_weight, NULL)',
  sum: 'if(all_weight > 0, all_sum, NULL)',
  packets: 'if(all_packets = 0 AND all_records > 0, NULL, all_packets)',
  records: 'all_records',
  clockFaults: 'all_clockFaults',
};

/** Has ClickHouse merge the columns that the metrics need, and then computes the metrics as the rings do. */
export class Measures {
  readonly aliases: string[];
  readonly aggregates: string[];
  readonly score: string;
  private readonly columns: Measure[];
  private readonly totals: Totals;

  constructor(private readonly metrics: readonly DelayMetric[]) {
    this.columns = [...new Set(metrics.flatMap((metric) => MEASURES_OF[metric]))];
    this.aliases = this.columns.map((column) => `all_${column}`);
    this.aggregates = this.columns.map(
      (column) => `${MEASURE_COLUMNS[column].merge}(${MEASURE_COLUMNS[column].name}) AS all_${column}`,
    );
    this.score = SCORES[metrics[0]];
    this.totals = new Totals(metrics);
    this.totals.reserve(1);
  }

  /** Takes the cells that `aliases` selected. */
  valuesOf(cells: unknown[]): (readonly [DelayMetric, number | null])[] {
    const { totals } = this;
    this.columns.forEach((column, i) => totals.set(column, 0, measureOf(column, cells[i])));
    return this.metrics.map((metric) => [metric, totals.value(metric, 0)] as const);
  }
}
