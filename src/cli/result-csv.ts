import { stringify } from 'csv-stringify/sync';
import type { Metric } from '../model/metrics';
import type { QueryResult } from '../model/result';
import { flattenResult } from './flat-result';
import { printable } from './terminal-text';

/** A result as CSV, with unrounded numbers. A label that a spreadsheet would run as a formula gets an apostrophe. */
export function formatResultCsv(result: QueryResult, dimensions: string[], metrics: Metric[]): string {
  const header = [...('series' in result ? ['time'] : []), ...dimensions, ...metrics];
  const rows = flattenResult(result, metrics).map(({ time, labels, values }) => [
    ...(time === undefined ? [] : [time]),
    ...dimensions.map((name) => spreadsheetText(labels[name])),
    ...values,
  ]);
  return stringify([header, ...rows], { quoted_match: /;/ });
}

/** Where the list separator is a semicolon, a spreadsheet starts a new cell after one, so those count as starts too. */
function spreadsheetText(label: string): string {
  return printable(label).replace(/(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g, "$1'");
}
