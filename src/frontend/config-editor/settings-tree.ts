import { formatPath } from '../../model/schema-errors';
import { checkSettings, parseSettings, type SettingsProblem } from '../../model/settings';
import type { JsonData } from '../types';

export type Path = readonly (string | number)[];

export const DEFAULTS = parseSettings({});
const FILES_REFUSED = 'a data source reads no files; paste the keys under TLS instead';

const isBranch = (value: unknown): value is Record<string | number, unknown> =>
  typeof value === 'object' && value !== null;

export function valueAt(tree: unknown, path: Path): unknown {
  return path.reduce((node, key) => (isBranch(node) ? node[key] : undefined), tree) ?? undefined;
}

/** Returns a copy with the value set. Setting undefined removes the key, and any section that this leaves empty. */
export function withValueAt(tree: unknown, [key, ...rest]: Path, value: unknown): unknown {
  if (key === undefined) return value;
  const child = withValueAt(valueAt(tree, [key]), rest, value);
  if (Array.isArray(tree)) return tree.with(Number(key), child ?? {});
  const changed = { ...(isBranch(tree) ? tree : {}), [key]: child };
  if (child === undefined) delete changed[key];
  return Object.keys(changed).length > 0 ? changed : undefined;
}

/** Rewords the schema's messages about JSON types, which mean little to someone typing in a text field. */
function inPlainWords(message: string): string {
  if (message.endsWith('received undefined')) return 'required';
  return message.endsWith('number, received string') ? 'expected a whole number' : message;
}

/** Grafana keeps keys of its own in `jsonData`, so only ours are checked. */
export function problemsOf(jsonData: JsonData): SettingsProblem[] {
  const ours = Object.fromEntries(Object.entries(jsonData).filter(([key]) => Object.hasOwn(DEFAULTS, key)));
  const problems = checkSettings(ours).map(({ path, message }) => ({ path, message: inPlainWords(message) }));
  return [...problems, ...(jsonData.files ? [{ path: 'files', message: FILES_REFUSED }] : [])];
}

/** The first problem of a setting, or of anything inside it. */
export function problemAt(problems: SettingsProblem[], path: Path): string | undefined {
  const name = formatPath(path);
  return problems.find(({ path }) => path === name || path.startsWith(`${name}.`) || path.startsWith(`${name}[`))
    ?.message;
}
