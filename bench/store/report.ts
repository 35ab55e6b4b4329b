import { formatTextTable, type Column } from '../../src/cli/output/text-table';
import { MIB } from '../../src/model/units';

/** The first `textColumns` are text, and the rest figures. */
export function report(titles: string[], rows: (string | number)[][], textColumns = 1): string {
  const columns = titles.map((title, i): Column => ({ title, align: i < textColumns ? 'left' : 'right' }));
  return formatTextTable(
    columns,
    rows.map((row) => row.map(String)),
  );
}

export const mib = (bytes: number): string => (bytes / MIB).toFixed(0);
