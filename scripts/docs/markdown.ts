// Markdown tables. Prettier aligns their columns afterwards.

export const code = (text: string): string => `\`${text}\``;
export const codeList = (names: readonly string[]): string => names.map(code).join(', ');

/** Help texts and descriptions in the code are phrases, without a capital or a full stop. */
export const sentence = (phrase: string): string => phrase[0].toUpperCase() + phrase.slice(1).replace(/\.?$/, '.');

const UNESCAPED_BAR = /(?<!\\)\|/g;

export function formatTable(headings: string[], rows: string[][]): string {
  return [headings, headings.map(() => '-'), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replace(UNESCAPED_BAR, '\\|')).join(' | ')} |`)
    .join('\n');
}

/** The cells of the one table in `text`, without its headings. */
export function parseRows(text: string): string[][] {
  return text
    .split('\n')
    .filter((line) => line.startsWith('|'))
    .slice(2)
    .map((line) =>
      line
        .split(UNESCAPED_BAR)
        .slice(1, -1)
        .map((cell) => cell.trim()),
    );
}
