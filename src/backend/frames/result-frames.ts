import { hasSeries, type Answer, type HopsAnswer } from '../../model/answer';
import { PathDelayError } from '../../model/errors';
import type { Metric } from '../../model/metrics';
import { parseQuery } from '../../model/query';
import type { QueryKind } from '../../model/query-kinds';
import type { TableResult } from '../../model/result';
import { annotationFrames, changeCountFrames, changeTableFrames } from './change-frames';
import type { Frame } from './frame';
import { graphFrames } from './graph-frames';
import { hopNumberFrames, hopSeries, hopTableFrames } from './hop-frames';
import { legendOf } from './metric-field';
import { seriesFrames, wideSeriesFrame } from './series-frames';
import { numberFrames, tableFrames } from './table-frames';

/** The options that shape an answer's frames. */
export interface Presentation {
  metrics: Metric[];
  legend?: string;
  forAlert: boolean;
}

/** Validates only these options. The collector validates the rest of the model, since only it knows the dimensions. */
export function presentationOf(model: Record<string, unknown>, forAlert = false): Presentation {
  const { metrics } = parseQuery({ kind: model.kind, view: model.view, metrics: model.metrics });
  return { metrics, legend: legendOf(model), forAlert };
}

function rowFrames(result: TableResult, { metrics, legend, forAlert }: Presentation): Frame[] {
  return forAlert ? numberFrames(result, metrics, legend) : tableFrames(result);
}

function hopFrames(answer: HopsAnswer, { metrics, legend, forAlert }: Presentation): Frame[] {
  if (answer.view === 'series') return seriesFrames(hopSeries(answer), legend);
  if (forAlert) return hopNumberFrames(answer, metrics, legend);
  return answer.view === 'graph' ? graphFrames(answer, metrics) : hopTableFrames(answer);
}

type ToFrames<Kind extends QueryKind> = (answer: Answer<Kind>, presentation: Presentation) => Frame[];

/** An alert gets series or labelled numbers whatever the view, so that a rule can be made from any panel. */
const FRAMES: { [Kind in QueryKind]: ToFrames<Kind> } = {
  series: (answer, { legend }) => seriesFrames(answer, legend),
  table: rowFrames,
  hops: hopFrames,
  changes: (answer, { forAlert }) => {
    if (forAlert || answer.view === 'count') return changeCountFrames(answer, forAlert);
    return answer.view === 'events' ? annotationFrames(answer) : changeTableFrames(answer);
  },
  health: rowFrames,
};

export function resultFrames<Kind extends QueryKind>(
  answer: Answer<Kind> & { kind: Kind },
  presentation: Presentation,
): Frame[] {
  const toFrames: ToFrames<Kind> = FRAMES[answer.kind];
  return toFrames(answer, presentation);
}

export const notLive = (): PathDelayError => new PathDelayError('invalid_query', 'Only a series can be live.');

export function liveFrame(answer: Answer, { legend }: Presentation): Frame {
  if (!hasSeries(answer)) throw notLive();
  return wideSeriesFrame(answer.kind === 'hops' ? hopSeries(answer) : answer, legend);
}
