import type { DelayMetric } from '../../model/metrics';
import type { SeriesQuery, TableQuery } from '../../model/query';
import type { Notice, Series, SeriesResult, TableResult } from '../../model/result';
import type { BucketPage, Selection } from '../../store/reader';
import type { Work } from '../../store/work';
import { caveatsOf, MAX_SERIES_VALUES, tooManyValues } from '../caveats';
import { topGroups } from '../ranking';
import { chooseStepMs } from '../step';
import { Totals } from '../totals';
import type { Grouping } from './grouping';
import type { RingView } from './ring-view';
import { Scan } from './scan';
import { SeriesBuilder, type Points } from './series-builder';

/** Fewer groups are quick to rank in full, and then the answer can say how many there are. */
const MIN_GROUPS_TO_PRUNE = 12_000;
const SERIES_PER_STEP = 16;

/** One `table` or `series` query over the rings. */
export class RingQuery {
  private readonly grouping: Grouping;
  private readonly metrics: DelayMetric[];

  constructor(
    private readonly view: RingView,
    private readonly query: TableQuery | SeriesQuery,
  ) {
    this.grouping = view.group(view.readers(query.groupBy), query.filters);
    this.metrics = query.metrics;
  }

  *table(): Work<TableResult> {
    const { grouping, metrics } = this;
    const totals = new Totals(metrics);
    const scan = new Scan(grouping, (page, selection) => this.addTo(totals, page, selection));
    const onlyMax = metrics.length === 1 && metrics[0] === 'max';
    let rankedAt = 0;
    for (const rows of this.view.stored.pages(grouping.needsFlowDetail)) {
      yield* scan.pages([rows]);
      if (
        !onlyMax ||
        grouping.size < Math.max(MIN_GROUPS_TO_PRUNE, 1.25 * rankedAt) ||
        grouping.size <= this.query.limit
      )
        continue;
      // A bucket whose maximum is no higher than that of the last top group cannot change the result, so skip it.
      rankedAt = grouping.size;
      scan.floor = totals.value('max', this.topOf(totals)[this.query.limit - 1]) ?? -Infinity;
    }

    const notices = this.notices(scan.floor > -Infinity);
    const rows: TableResult['rows'] = [];
    for (const group of this.topOf(totals)) {
      const values = metrics.map((metric) => [metric, totals.value(metric, group)] as const);
      rows.push({ ...grouping.describe(group), ...Object.fromEntries(values) });
      yield;
    }
    return { rows, notices };
  }

  /** If all groups fit in the answer, one scan both ranks them and builds their points. Otherwise it takes two. */
  *series(): Work<SeriesResult> {
    const { grouping, query } = this;
    const stepMs = chooseStepMs(query, this.view);
    const totals = new Totals(this.metrics.slice(0, 1));
    const all = new SeriesBuilder(this.metrics, query.limit);
    const allFit = (): boolean => grouping.size <= query.limit && all.valueCount <= MAX_SERIES_VALUES;
    const scan = new Scan(grouping, (page, selection) =>
      allFit() ? all.add(page, selection) : this.addTo(totals, page, selection),
    );
    yield* this.inSteps(scan, stepMs, (startMs) => {
      totals.reserve(grouping.size);
      all.endStep(startMs, totals);
      if (!allFit()) all.discardPoints();
    });

    const notices = this.notices(false);
    const top = this.topOf(totals);
    const points = allFit() ? top.map((group) => all.pointsOf(group)) : yield* this.draw(top, stepMs);
    const series: Series[] = [];
    for (let place = 0; place < top.length; place++) {
      series.push(Object.assign(grouping.describe(top[place]), points[place]));
      if (place % SERIES_PER_STEP === 0) yield;
    }
    return { stepMs, series, notices };
  }

  private *draw(top: number[], stepMs: number): Work<Points[]> {
    const places = new Int32Array(this.grouping.size).fill(-1);
    top.forEach((group, place) => (places[group] = place));
    const builder = new SeriesBuilder(this.metrics, top.length);
    const scan = new Scan(this.grouping, (page, selection) => builder.add(page, narrow(selection, places)));
    yield* this.inSteps(scan, stepMs, (startMs) => {
      builder.endStep(startMs);
      if (builder.valueCount > MAX_SERIES_VALUES) throw tooManyValues();
    });
    return top.map((_, place) => builder.pointsOf(place));
  }

  private *inSteps(scan: Scan, stepMs: number, endStep: (startMs: number) => void): Work {
    const { stored } = this.view;
    const { periods } = stored;
    for (let first = 0, end = 0; first < periods.length; first = end) {
      const startMs = Math.floor(periods[first].startMs / stepMs) * stepMs;
      while (end < periods.length && periods[end].startMs < startMs + stepMs) end++;
      yield* scan.pages(stored.pages(this.grouping.needsFlowDetail, first, end));
      endStep(startMs);
    }
  }

  private addTo(totals: Totals, page: BucketPage, selection: Selection): void {
    totals.reserve(this.grouping.size);
    totals.add(page, selection);
  }

  private topOf(totals: Totals): number[] {
    return topGroups(totals, this.metrics[0], this.grouping.size, this.query.limit);
  }

  private notices(isCountPartial: boolean): Notice[] {
    const { grouping } = this;
    return caveatsOf(this.query, {
      store: 'rings',
      groupCount: grouping.size,
      isCountPartial,
      foldedGroups: grouping.folded,
      undecidedFilters: grouping.filter.undecided,
      spansRouters: grouping.spansRouters,
      shortenedUntilMs: this.view.shortenedUntilMs,
    });
  }
}

/** Keeps only the rows of the top groups, and replaces each group's number with its rank. */
function narrow(selection: Selection, places: Int32Array): Selection {
  const { rows, groups } = selection;
  let kept = 0;
  for (let i = 0; i < selection.length; i++) {
    const place = groups[i] < places.length ? places[groups[i]] : -1;
    if (place < 0) continue;
    rows[kept] = rows[i];
    groups[kept++] = place;
  }
  selection.length = kept;
  return selection;
}
