/*
 * A page marks the place of a generated table like this:
 *
 *     <!-- generated: error codes -->
 *     <!-- end generated -->
 *
 * The code decides which rows the table has, and fills its first columns. Explanations that the code does not hold are
 * written by hand in the page, in the last columns, and are kept.
 */
import { formatTable, parseRows } from './markdown';

export interface Table {
  /** The headings of the columns that come from the code. The first cell identifies a row. */
  columns: string[];
  rows: string[][];
  /** The headings of the columns that are written in the page. */
  handWritten?: string[];
}

/** By the name in their marker. */
export type Tables = Record<string, Table>;

export interface RegeneratedPage {
  text: string;
  tableNames: string[];
  /** The first cell of each row that still lacks its hand-written text. */
  undescribed: string[];
}

const BLOCK = /(<!-- generated: (.+?) -->)(.*?)(<!-- end generated -->)/gs;

/** The page decides the order, and may give one key several rows. New keys come last, and those that are gone are dropped. */
function withHandWrittenCells({ columns, rows }: Table, pageRows: string[][], count: number): string[][] {
  const byKey = new Map(rows.map((row) => [row[0], row]));
  const added = rows.filter(([key]) => !pageRows.some(([pageKey]) => pageKey === key));
  return [...pageRows, ...added].flatMap((row) => {
    const generated = byKey.get(row[0]);
    return generated ? [[...generated, ...Array.from({ length: count }, (_, i) => row[columns.length + i] ?? '')]] : [];
  });
}

export function regenerate(page: string, tables: Tables): RegeneratedPage {
  const tableNames: string[] = [];
  const undescribed: string[] = [];
  const text = page.replace(BLOCK, (_, start: string, name: string, content: string, end: string) => {
    if (!Object.hasOwn(tables, name)) throw new Error(`Nothing in scripts/docs generates a table "${name}".`);
    tableNames.push(name);
    const table = tables[name];
    const { columns, handWritten = [] } = table;
    let { rows } = table;
    if (handWritten.length > 0) {
      rows = withHandWrittenCells(table, parseRows(content), handWritten.length);
      undescribed.push(...rows.filter((row) => row.slice(columns.length).join('') === '').map(([key]) => key));
    }
    return [start, formatTable([...columns, ...handWritten], rows), end].join('\n\n');
  });
  return { text, tableNames, undescribed };
}
