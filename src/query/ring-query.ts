import type { Names } from '../delay/names';
import { PathDelayError } from '../model/errors';
import type { DelayMetric } from '../model/metrics';
import type { Query } from '../model/query';
import type { Notice, Series, SeriesResult, TableResult } from '../model/result';
import type { Rings } from '../store/rings';
import { FINEST_RESOLUTION_MS, type Slot } from '../store/tiers';
import type { Work } from '../store/work';
import { caveatsOf } from './caveats';
import { Grouping } from './grouping';
import { topGroups } from './ranking';
import { Scan } from './scan';
import { chooseStepMs } from './step';
import { Totals, type Selection } from './totals';

/** Points times metrics, over all series of one answer. */
export const MAX_SERIES_VALUES = 1_000_000;

/** `[fromMs, toMs)`; either end may be infinite. */
export interface TimeRange {
  fromMs: number;
  toMs: number;
}

/** One `table` or `series` query over the rings. */
export class RingQuery {
  private readonly grouping: Grouping;
  private readonly slots: Slot[];
  private readonly metrics: DelayMetric[];

  constructor(
    private readonly rings: Rings,
    names: Names,
    private readonly query: Query,
    private readonly range: TimeRange,
  ) {
    this.grouping = new Grouping(rings.keys.table, query.groupBy, query.filters, names);
    this.slots = rings.slots(range.fromMs, range.toMs);
    this.metrics = query.metrics as DelayMetric[];
  }

  *table(): Work<TableResult> {
    const totals = new Totals(this.metrics);
    const { top, notices } = yield* this.rank(totals);
    const rows: TableResult['rows'] = [];
    for (const group of top) {
      const values = this.metrics.map((metric) => [metric, totals.value(metric, group)] as const);
      rows.push({ ...this.grouping.describe(group), ...Object.fromEntries(values) });
      yield;
    }
    return { rows, notices };
  }

  *series(cadenceMs: number): Work<SeriesResult> {
    const { top, notices } = yield* this.rank(new Totals(this.metrics.slice(0, 1)));
    const series: Series[] = [];
    for (const group of top) {
      const values = Object.fromEntries(this.metrics.map((metric) => [metric, []]));
      series.push({ ...this.grouping.describe(group), times: [], values });
      yield;
    }
    const resolutionMs = this.slots.reduce(
      (coarsest, slot) => Math.max(coarsest, slot.resolutionMs),
      FINEST_RESOLUTION_MS,
    );
    const stepMs = chooseStepMs(this.query, this.spanMs(), resolutionMs, cadenceMs);
    yield* this.fill(series, top, stepMs);
    return { stepMs, series, notices };
  }

  private *rank(totals: Totals): Work<{ top: number[]; notices: Notice[] }> {
    const { grouping, query } = this;
    const scan = new Scan(grouping, (block, selection) => {
      totals.reserve(grouping.size);
      totals.add(block, selection);
    });
    for (const slot of this.slots) yield* scan.slot(slot);
    const { shortenedUntilMs } = this.rings;
    const notices = caveatsOf(query, {
      groupCount: grouping.size,
      foldedGroups: grouping.folded,
      undecidedFilters: grouping.filter.undecided,
      spansExporters: grouping.spansExporters,
      shortenedUntilMs: this.range.fromMs < shortenedUntilMs ? shortenedUntilMs : null,
    });
    return { top: topGroups(totals, this.metrics[0], grouping.size, query.limit), notices };
  }

  /** Merges the top groups' buckets one step at a time, so that nothing but the answer grows with the range. */
  private *fill(series: Series[], top: number[], stepMs: number): Work {
    const places = new Int32Array(this.grouping.size).fill(-1);
    top.forEach((group, place) => (places[group] = place));
    const totals = new Totals(this.metrics);
    totals.reserve(top.length);
    const isInStep = new Uint8Array(top.length);
    const scan = new Scan(this.grouping, (block, selection) => totals.add(block, narrow(selection, places, isInStep)));

    let valueCount = 0;
    const stepOf = (slot: Slot): number => Math.floor(slot.startMs / stepMs) * stepMs;
    for (const [i, slot] of this.slots.entries()) {
      yield* scan.slot(slot);
      if (i + 1 < this.slots.length && stepOf(this.slots[i + 1]) === stepOf(slot)) continue;
      for (let place = isInStep.indexOf(1); place >= 0; place = isInStep.indexOf(1, place + 1)) {
        series[place].times.push(stepOf(slot));
        for (const metric of this.metrics) series[place].values[metric]?.push(totals.value(metric, place));
        totals.clear(place);
        valueCount += this.metrics.length;
      }
      isInStep.fill(0);
      if (valueCount > MAX_SERIES_VALUES) {
        const mend = 'Use a longer step, a lower limit, fewer metrics or a shorter range.';
        throw new PathDelayError(
          'query_too_large',
          `The answer would hold more than ${MAX_SERIES_VALUES} values. ${mend}`,
        );
      }
    }
  }

  /** An open end of the range lies where the data ends. */
  private spanMs(): number {
    const { fromMs, toMs } = this.range;
    const first = Number.isFinite(fromMs) ? fromMs : (this.slots[0]?.startMs ?? Infinity);
    const last = Number.isFinite(toMs) ? toMs : (this.slots.at(-1)?.endMs ?? -Infinity);
    return Math.max(0, last - first);
  }
}

/** Keeps the rows of the top groups, renumbered by their place. */
function narrow(selection: Selection, places: Int32Array, isInStep: Uint8Array): Selection {
  const { rows, groups } = selection;
  let kept = 0;
  for (let i = 0; i < selection.length; i++) {
    const place = groups[i] < places.length ? places[groups[i]] : -1;
    if (place < 0) continue;
    isInStep[place] = 1;
    rows[kept] = rows[i];
    groups[kept++] = place;
  }
  selection.length = kept;
  return selection;
}
