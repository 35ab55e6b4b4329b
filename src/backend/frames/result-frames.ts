import { parseQuery, type Query } from '../../model/query';
import type { ChangesResult, HopSeriesResult, HopsResult, QueryResult, SeriesResult } from '../../model/result';
import { annotationFrames, changeCountFrames, changeTableFrames } from './change-frames';
import type { Frame } from './frame';
import { graphFrames } from './graph-frames';
import { hopNumberFrames, hopSeries, hopTableFrames } from './hop-frames';
import { legendOf } from './metric-field';
import { seriesFrames, wideSeriesFrame } from './series-frames';
import { numberFrames, tableFrames } from './table-frames';

/** What decides the frames, beside the result. */
export interface Presentation extends Pick<Query, 'kind' | 'view' | 'metrics'> {
  legend?: string;
  forAlert: boolean;
}

/** Leaves the rest of the model to the collector, which alone knows its dimensions. */
export function presentationOf(model: Record<string, unknown>, forAlert = false): Presentation {
  const { kind, view, metrics } = parseQuery({ kind: model.kind, view: model.view, metrics: model.metrics });
  return { kind, view, metrics, legend: legendOf(model), forAlert };
}

export const isOverTime = ({ kind, view }: Presentation): boolean => kind === 'series' || view === 'series';

function labelledSeries(result: SeriesResult, { kind }: Presentation): SeriesResult {
  return kind === 'hops' ? hopSeries(result as HopSeriesResult) : result;
}

function changeFrames(result: ChangesResult, { view, forAlert }: Presentation): Frame[] {
  if (forAlert || view === 'count') return changeCountFrames(result, forAlert);
  return view === 'events' ? annotationFrames(result) : changeTableFrames(result);
}

function hopFrames(result: HopsResult, { view, metrics, legend, forAlert }: Presentation): Frame[] {
  if (forAlert) return hopNumberFrames(result, metrics, legend);
  return view === 'graph' ? graphFrames(result, metrics) : hopTableFrames(result);
}

/** An alert gets series or labelled numbers whatever the view, so that a rule can be made from any panel. */
export function resultFrames(result: QueryResult, presentation: Presentation): Frame[] {
  const { kind, metrics, legend, forAlert } = presentation;
  if ('series' in result) return seriesFrames(labelledSeries(result, presentation), legend);
  if ('events' in result) return changeFrames(result, presentation);
  if (kind === 'hops') return hopFrames(result as HopsResult, presentation);
  return forAlert ? numberFrames(result, metrics, legend) : tableFrames(result);
}

export function liveFrame(result: SeriesResult, presentation: Presentation): Frame {
  return wideSeriesFrame(labelledSeries(result, presentation), presentation.legend);
}
