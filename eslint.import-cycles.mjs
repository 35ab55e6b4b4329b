// A rule against import cycles. Published ones pass over `import type`, which ties two files together all the same.
import { readFileSync, statSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

const modifiedMs = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs;

function resolveImport(importer, specifier) {
  if (!specifier.startsWith('.')) return undefined;
  return ['.ts', '.tsx'].map((suffix) => resolve(dirname(importer), specifier + suffix)).find(modifiedMs);
}

/** By file, and by its time of change, since an editor keeps the linter running. */
const cache = new Map();

function importsOf(file) {
  const version = modifiedMs(file);
  if (cache.get(file)?.version !== version) {
    const { importedFiles } = ts.preProcessFile(readFileSync(file, 'utf8'));
    cache.set(file, { version, files: importedFiles.flatMap(({ fileName }) => resolveImport(file, fileName) ?? []) });
  }
  return cache.get(file).files;
}

/** The files on some chain of imports from `file` to `goal`. */
function chainTo(goal, file, visited) {
  if (file === goal) return [file];
  if (visited.has(file)) return undefined;
  visited.add(file);
  for (const next of importsOf(file)) {
    const chain = chainTo(goal, next, visited);
    if (chain) return [file, ...chain];
  }
  return undefined;
}

export const noImportCycle = {
  meta: { type: 'problem', messages: { cycle: 'Import cycle: {{chain}}.' } },
  create(context) {
    const visited = new Set();
    const check = ({ source }) => {
      const imported = typeof source?.value === 'string' && resolveImport(context.filename, source.value);
      const chain = imported && chainTo(context.filename, imported, visited);
      if (!chain) return;
      const data = { chain: chain.map((file) => relative(context.cwd, file)).join(' → ') };
      context.report({ node: source, messageId: 'cycle', data });
    };
    return { 'ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration': check };
  },
};
