import { dirname, resolve } from 'node:path';
import {
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  visit,
  type Document,
  type Node,
} from 'yaml';
import { messageOf, PathDelayError } from '../../model/errors';
import { checkSettings, parseSettings, type Settings, type SettingsProblem } from '../../model/settings';
import { readTextFile } from './text-file';

const MAX_REPORTED_PROBLEMS = 5;
const NUMERIC_KEYS = new Set<unknown>(['id', 'enterprise', 'element', 'ioamId', 'exporters', 'connections']);
const QUOTED_TEXT = /"[^"]*"|'[^']*'/g;

/** Likely causes of an error, by what its line holds outside quotes. */
const HINTS: [RegExp, string][] = [
  // YAML reads `[::]:4739` as a list, and `2001:db8::` as a key.
  [/\[[\da-f:]*\]:\d|::(\s|,|\]|$)/i, 'In YAML, put an IPv6 address in quotes, like "[::]:4739" or "2001:db8::".'],
  [/^\s*\/[/*]/, 'A comment starts with #.'],
  [/^```/, 'Remove the Markdown fences around the settings.'],
];
const NO_BREAK_SPACE_AS_SYNTAX = /^(?: *-?|[^#"'\n]*:)\u00a0/m;

const SYNTAX_MESSAGES = new Map([
  ['MULTIPLE_DOCS', 'The file holds several YAML documents; keep one'],
  ['DUPLICATE_KEY', 'This key is given twice; keep one'],
  ['TAB_AS_INDENT', 'YAML is indented with spaces, not tabs'],
]);

/** YAML would turn the names `007` and `1.10` into the numbers 7 and 1.1, and round a community in hexadecimal. */
function keepNumbersAsTyped(document: Document): void {
  visit(document, {
    Scalar(_, scalar, ancestors) {
      const parent = ancestors.at(-1);
      const isNumeric = isPair(parent) && isScalar(parent.key) && NUMERIC_KEYS.has(parent.key.value);
      if (typeof scalar.value !== 'number' || (isNumeric && Number.isSafeInteger(scalar.value))) return;
      if (String(scalar.value) !== scalar.source) scalar.value = scalar.source;
    },
  });
}

/** The offset in the file of the setting that has the problem, or of its nearest parent if it is not there. */
function offsetOf(document: Document, { path, message }: SettingsProblem): number {
  const unknownKey = /^Unknown setting "([^"]*)"/.exec(message)?.slice(1) ?? [];
  let node: unknown = document.contents;
  let place: Node | null = document.contents;
  for (const step of [...(path.match(/[^.[\]]+/g) ?? []), ...unknownKey]) {
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && String(key.value) === step) : undefined;
    node = isSeq(node) ? node.items[Number(step)] : pair?.value;
    const start = pair?.key ?? node;
    if (isNode(start)) place = start;
  }
  return place?.range?.[0] ?? 0;
}

/** Settings from YAML or JSON text. An error names `source`, the line and the key. */
export function parseConfig(text: string, source: string): Settings {
  const lineCounter = new LineCounter();
  const fault = (offset: number, message: string): string => {
    const line = Math.max(1, lineCounter.linePos(offset).line);
    const unquoted = (text.split('\n')[line - 1] ?? '').replace(QUOTED_TEXT, '');
    const hints = HINTS.filter(([pattern]) => pattern.test(unquoted)).map(([, hint]) => ` ${hint}`);
    return `${source}, line ${line}: ${message.replace(/(?<![.?])$/, '.')}${hints.join('')}`;
  };

  // The core schema, even under a %YAML 1.1 directive, where 65000:10 would be a number in base 60.
  const document = parseDocument(text, {
    lineCounter,
    schema: 'core',
    merge: true,
    prettyErrors: false,
    logLevel: 'error',
  });
  const noBreakSpaceAt = text.search(NO_BREAK_SPACE_AS_SYNTAX);
  if (noBreakSpaceAt >= 0) {
    const message = 'This line has a no-break space, as text copied from a web page does. Use ordinary spaces';
    throw new PathDelayError('invalid_settings', fault(noBreakSpaceAt, message));
  }
  const [syntax] = document.errors;
  if (syntax) {
    throw new PathDelayError(
      'invalid_settings',
      fault(syntax.pos[0], SYNTAX_MESSAGES.get(syntax.code) ?? syntax.message),
    );
  }
  if (!isMap(document.contents) && document.contents !== null && String(document.contents) !== 'null') {
    throw new PathDelayError(
      'invalid_settings',
      fault(0, 'Expected settings as YAML or JSON, like "allow: [192.0.2.0/24]"'),
    );
  }

  let input: unknown;
  try {
    keepNumbersAsTyped(document);
    input = document.toJS();
  } catch (error) {
    throw new PathDelayError('invalid_settings', `${source}: ${messageOf(error)}.`);
  }
  try {
    return parseSettings(input);
  } catch {
    const faults = checkSettings(input)
      .slice(0, MAX_REPORTED_PROBLEMS)
      .map((problem) => fault(offsetOf(document, problem), [problem.path, problem.message].filter(Boolean).join(': ')));
    throw new PathDelayError('invalid_settings', faults.join('\n'));
  }
}

/** The settings in a file, or the defaults without one. Paths under `files` start from the file's own folder. */
export async function loadSettings(path: string | undefined): Promise<Settings> {
  if (path === undefined) return parseSettings({});
  const settings = parseConfig(await readTextFile(path, 'the config file'), path);
  const files = Object.entries(settings.files ?? {}).map(([name, file]) => [name, resolve(dirname(path), file)]);
  return { ...settings, files: Object.fromEntries(files) as Settings['files'] };
}
