import stringWidth from 'string-width';
import { printable } from './terminal-text';

export interface Column {
  title: string;
  align: 'left' | 'right';
}

const COLUMN_GAP = '  ';
const DECIMALS = 2;

/** Aligned columns under a header, every line ending in a newline. Cells may hold untrusted text. */
export function formatTextTable(columns: Column[], rows: string[][]): string {
  const lines = [columns.map(({ title }) => title), ...rows].map((cells) =>
    cells.map(printable).map((text) => ({ text, width: /^[ -~]*$/.test(text) ? text.length : stringWidth(text) })),
  );
  const widths = columns.map((_, i) => lines.reduce((widest, cells) => Math.max(widest, cells[i].width), 0));
  const padded = lines.map((cells) =>
    cells.map(({ text, width }, i) => {
      const padding = ' '.repeat(widths[i] - width);
      return columns[i].align === 'left' ? text + padding : padding + text;
    }),
  );
  return padded.map((cells) => `${cells.join(COLUMN_GAP).trimEnd()}\n`).join('');
}

/** With at most two decimals, and no separators that a script would trip over. An unknown value is a dash. */
export function formatNumber(value: number | null): string {
  return value === null ? '-' : String(Number(value.toFixed(DECIMALS)));
}
