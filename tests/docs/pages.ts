import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { ROOT } from '../support/files';

const BUILT_OR_INSTALLED = /^(\.git|\.cache|node_modules|build|dist|release|coverage)$/;

export const read = (path: string) => readFileSync(join(ROOT, path), 'utf8').replaceAll('\r\n', '\n');

/** The project's own files under a folder, as paths from the root. */
export function filesIn(folder: string): string[] {
  return readdirSync(join(ROOT, folder), { withFileTypes: true }).flatMap((entry) => {
    const path = posix.join(folder, entry.name);
    if (BUILT_OR_INSTALLED.test(entry.name)) return [];
    return entry.isDirectory() ? filesIn(path) : [path];
  });
}

const FENCED = /^ *```(\w*)\n(.*?)^ *```$/gms;

export const withoutCodeBlocks = (page: string) => page.replace(FENCED, '');

export const codeBlocks = (page: string, language: string) =>
  [...page.matchAll(FENCED)].filter((match) => match[1] === language).map((match) => match[2]);

/** The text under a heading, up to the next heading of any level. */
export function section(page: string, heading: string) {
  const found = page.split(/^(?=#+ )/m).find((text) => text.startsWith(`${heading}\n`));
  if (!found) throw new Error(`There is no heading "${heading}".`);
  return found;
}

/** The names in code font in the first column of the tables, each once and sorted. */
export function namesInTables(text: string) {
  const firstCells = text.match(/^\|[^|]*/gm) ?? [];
  return [...new Set(firstCells.flatMap((cell) => [...cell.matchAll(/`([^`]+)`/g)].map(([, name]) => name)))].sort();
}
