import type { DelayMetric } from '../../model/metrics';
import { COLUMNS_OF, Selection, Totals } from '../../query/totals';
import { Block, type Column } from '../../store/block';
import { MEASURES } from '../schema/columns';

/** JSON has no infinities, so an unknown extreme comes as null, or as text. Large counts may come as text too. */
export function measureOf(column: Column, cell: unknown): number {
  const value = cell === null ? NaN : Number(cell);
  return Number.isFinite(value) ? value : column === 'max' ? -Infinity : Infinity;
}

/** What ranks the groups: null where `Totals.value` is. */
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

/** Has the server merge the columns that some metrics need, and works the metrics out as the rings do. */
export class Measures {
  readonly aliases: string[];
  readonly aggregates: string[];
  readonly score: string;
  private readonly columns: Column[];
  private readonly totals: Totals;
  /** Its counts are widened, since a year's records outgrow a bucket's 32 bits. */
  private readonly block = Object.assign(new Block(1), {
    records: new Float64Array(1),
    clockFaults: new Float64Array(1),
  });
  private readonly selection = Object.assign(new Selection(1), { length: 1 });

  constructor(private readonly metrics: readonly DelayMetric[]) {
    this.columns = [...new Set(metrics.flatMap((metric) => COLUMNS_OF[metric]))];
    this.aliases = this.columns.map((column) => `all_${column}`);
    this.aggregates = this.columns.map(
      (column) => `${MEASURES[column].merge}(${MEASURES[column].name}) AS all_${column}`,
    );
    this.score = SCORES[metrics[0]];
    this.totals = new Totals(metrics);
    this.totals.reserve(1);
  }

  /** Takes the cells that `aliases` selected. */
  valuesOf(cells: unknown[]): (readonly [DelayMetric, number | null])[] {
    const { block, totals } = this;
    this.columns.forEach((column, i) => (block[column][0] = measureOf(column, cells[i])));
    totals.clear(this.selection.groups);
    totals.add(block, this.selection);
    return this.metrics.map((metric) => [metric, totals.value(metric, 0)] as const);
  }
}
