import type { DelayMetric } from '../model/metrics';
import type { Query } from '../model/query';
import type { Notice, Series, SeriesResult, TableResult } from '../model/result';
import type { Slot } from '../store/tiers';
import type { Work } from '../store/work';
import { caveatsOf, MAX_SERIES_VALUES, tooManyValues } from './caveats';
import type { Grouping } from './grouping';
import type { RingView } from './ring-view';
import { topGroups } from './ranking';
import { Scan } from './scan';
import { chooseStepMs } from './step';
import { Totals, type Selection } from './totals';

/** One `table` or `series` query over the rings. */
export class RingQuery {
  private readonly grouping: Grouping;
  private readonly slots: Slot[];
  private readonly metrics: DelayMetric[];

  constructor(
    private readonly view: RingView,
    private readonly query: Query,
  ) {
    this.grouping = view.group(view.readers(query.groupBy), query.filters);
    this.slots = view.slots;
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

  *series(): Work<SeriesResult> {
    const { top, notices } = yield* this.rank(new Totals(this.metrics.slice(0, 1)));
    const series: Series[] = [];
    for (const group of top) {
      const values = Object.fromEntries(this.metrics.map((metric) => [metric, []]));
      series.push({ ...this.grouping.describe(group), times: [], values });
      yield;
    }
    const stepMs = chooseStepMs(this.query, this.view);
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
    const notices = caveatsOf(query, {
      groupCount: grouping.size,
      foldedGroups: grouping.folded,
      undecidedFilters: grouping.filter.undecided,
      spansRouters: grouping.spansRouters,
      shortenedUntilMs: this.view.shortenedUntilMs,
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
      if (valueCount > MAX_SERIES_VALUES) throw tooManyValues();
    }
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
