// What release 0.1.0 offered and answered, as frozen in tests/fixtures/release-0.1.0-surface/. See the README there.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { fixture, ROOT } from '../../support/files';

const RELEASE_COMMIT = 'b196065';
const IS_RECORDING = process.env.RECORD_RELEASE === '1';

const pathOf = (name: string) => fixture(`release-0.1.0-surface/${name}.json`);
const read = (name: string) => JSON.parse(readFileSync(pathOf(name), 'utf8'));

export const NAMES = read('names');
export const SAVED_QUERIES = read('saved-queries');

function recordInto(name: string, answers: Record<string, unknown>) {
  const head = execFileSync('git', ['rev-parse', 'HEAD'], { cwd: ROOT, encoding: 'utf8' });
  if (!head.startsWith(RELEASE_COMMIT)) throw new Error(`Record only in a checkout of ${RELEASE_COMMIT}.`);
  afterAll(() => {
    const lines = Object.keys(answers)
      .sort()
      .map((key) => {
        const answer = answers[key];
        const items = Array.isArray(answer) && answer.map((item) => `\n  ${JSON.stringify(item)}`);
        return ` ${JSON.stringify(key)}: ${items ? `[${items.join()}\n ]` : JSON.stringify(answer)}`;
      });
    writeFileSync(pathOf(name), `{\n${lines.join(',\n')}\n}\n`);
  });
}

/** Assertions against the answers that the release gave to the same tests. Each answer has a title of its own. */
export function releasedAnswers(name: string) {
  const answers = IS_RECORDING ? {} : read(name);
  if (IS_RECORDING) recordInto(name, answers);

  function released(title: string, actual: unknown) {
    if (IS_RECORDING) answers[title] ??= actual;
    if (!(title in answers)) throw new Error(`No answer of the release is recorded for "${title}".`);
    return answers[title];
  }
  return {
    expectSame: (title: string, actual: unknown) => expect(actual).toEqual(released(title, actual)),
    /** Objects may have gained keys. */
    expectAtLeast: (title: string, actual: object) => expect(actual).toMatchObject(released(title, actual)),
    /** The list may have grown. */
    expectNoneLost(title: string, actual: string[]) {
      expect(missing(released(title, [...new Set(actual)].sort()), actual)).toEqual([]);
    },
  };
}

export const missing = (wanted: string[], found: string[]) => wanted.filter((name) => !found.includes(name));

/** Every leaf of a JSON value, like `exporters[].problems[].code`, with the value there. */
export function leavesOf(value, path = ''): [path: string, value: unknown][] {
  if (Array.isArray(value)) return value.flatMap((item) => leavesOf(item, `${path}[]`));
  if (typeof value !== 'object' || value === null) return [[path, value]];
  return Object.entries(value).flatMap(([key, item]) => leavesOf(item, path ? `${path}.${key}` : key));
}

/** Every leaf with its type, for answers whose values depend on the clock. */
export const keysOf = (value) => [
  ...new Set(leavesOf(value).map(([path, leaf]) => `${path}: ${leaf === null ? 'null' : typeof leaf}`)),
];
