import { stringify } from 'csv-stringify/sync';
import type { Cell, FlatResult } from './flat-result';
import { printable } from './terminal-text';

/** Finds cells that start like a formula. In some locales a spreadsheet also starts a new cell after a semicolon. */
const FORMULA_START = /(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g;

function csvValue(cell: Cell): string | number | null {
  if (cell === null || typeof cell === 'number') return cell;
  return printable(typeof cell === 'string' ? cell : cell.label).replace(FORMULA_START, "$1'");
}

/** A result as CSV, with unrounded numbers. Text that a spreadsheet would run as a formula gets an apostrophe. */
export function formatCsv({ columns, rows }: FlatResult): string {
  const lines = [columns.map(({ name }) => name), ...rows.map((cells) => cells.map(csvValue))];
  return stringify(lines, { quoted_match: /;/ });
}
