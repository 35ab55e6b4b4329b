import type { QueryResult } from '../../model/result';
import type { Frame } from './frame';
import { seriesFrames } from './series-frames';
import { numberFrames, tableFrames } from './table-frames';

export function resultFrames(result: QueryResult, options: { legend?: string; forAlert: boolean }): Frame[] {
  if ('series' in result) return seriesFrames(result, options.legend);
  return options.forAlert ? numberFrames(result, options.legend) : tableFrames(result);
}
