// These find the names in the code in other ways than scripts/docs does, so that a name which it overlooks shows here.
import { parse as parseYaml } from 'yaml';
import { FULL_STATUS } from '../../scripts/docs/full-status';
import { parseQuery } from '../../src/model/query';
import { checkSettings, parseSettings } from '../../src/model/settings';
import { PROBLEM_CODES } from '../../src/model/status';
import { runCli } from '../support/cli';
import { codeBlocks, filesIn, namesInTables, read, section } from './pages';

const captures = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map((match) => match[1]);
const sorted = (names: Iterable<string>) => [...new Set(names)].sort();

test('the problem codes in the manual are those that the code can raise', () => {
  const documented = namesInTables(section(read('docs/reference/problems.md'), '## All codes'));
  expect(documented).toContain('listenerDown');
  expect(documented).toEqual(sorted(PROBLEM_CODES));

  const sources = filesIn('src').filter((path) => path !== 'src/model/status.ts');
  const raised = captures(sources.map(read).join('\n'), /\bcode: '(\w+)'/g);
  expect(documented.filter((code) => !raised.includes(code))).toEqual([]);
});

test('the Prometheus metrics in the manual are those in the code', () => {
  const namesIn = (path: string, prefix: string) =>
    captures(read(path), /(?:^ +\[|\badd\(|\baddMetric\(registry, )'(\w+)'/gm).map((name) => prefix + name);
  const inCode = [
    ...namesIn('src/api/prometheus.ts', 'pathdelay_'),
    ...namesIn('src/backend/handlers/metrics.ts', 'pathdelay_plugin_'),
  ];
  const documented = namesInTables(read('docs/reference/http-api.md')).filter((name) => name.startsWith('pathdelay_'));
  expect(documented).toContain('pathdelay_records_total');
  // The one other list that starts a line in those files is that of the severities.
  expect(documented).toEqual(sorted(inCode.filter((name) => name !== 'pathdelay_info')));
});

test.each([
  ['## The status', FULL_STATUS],
  ['### Listeners', FULL_STATUS.listeners[0]],
  ['### Exporters', FULL_STATUS.exporters[0]],
  ['### The data folder', FULL_STATUS.dataFolder],
  ['### ClickHouse', FULL_STATUS.clickhouse],
])('the keys under "%s" are those of the status', (heading, part) => {
  expect(namesInTables(section(read('docs/reference/http-api.md'), heading))).toEqual(sorted(Object.keys(part)));
});

test('the commands and flags in the manual are those of --help', async () => {
  const page = read('docs/reference/cli.md');
  const commands = captures((await runCli(['--help'])).stdout, /^ {2}([a-z-]+) \[options\]/gm);
  expect(commands).toContain('collect');
  expect(namesInTables(section(page, '# The command line'))).toEqual(sorted(commands));
  for (const command of commands) {
    const flags = captures((await runCli([command, '--help'])).stdout, /^ {2}(--[a-z-]+)/gm);
    const documented = namesInTables(section(page, `## ${command}`)).flatMap((name) => name.match(/^--\S+/) ?? []);
    expect([command, sorted(documented)]).toEqual([command, sorted(flags)]);
  }
}, 180_000);

describe('the settings in the manual', () => {
  const [page] = read('docs/reference/settings.md').split('## Limits');
  const documented = namesInTables(page);

  /** Settings with one entry in each list of sections, and `value` for the named setting. */
  function settingsWith(name?: string, value?: unknown) {
    const settings = {
      nodes: [{ address: '192.0.2.9', delayElements: [{ id: 9, statistic: 'min' }] }],
      prefixes: [{ prefix: '192.0.2.0/24', communities: ['65000:9'] }],
      dimensions: { extra: [{ name: 'slice' }] },
      perPacket: { namespaces: [{ id: 9 }] },
    };
    const keys = name?.replaceAll('[]', '.0').split('.') ?? [];
    keys.reduce((node, key, i) => (node[key] = i === keys.length - 1 ? value : (node[key] ?? {})), settings as never);
    return settings;
  }

  test('include every key of the schemas', () => {
    const sources = filesIn('src/model').filter((path) => path.endsWith('settings.ts'));
    // In a schema, a key is followed by a call that builds or wraps its type. `path` is that of an error.
    const schemas = sources.map(read).join('\n');
    const keys = captures(
      schemas.replace(/^.*\bpath: .*$/gm, ''),
      /\b(\w+): (?:z\b|\w+(?:\(|\.(?:optional|default|prefault)))/g,
    );
    expect(keys).toEqual(expect.arrayContaining(['udp', 'postcardWait', 'spool', 'clickhouseCa']));
    const documentedKeys = documented.flatMap((name) => name.split(/(?:\[\])?\./));
    expect(keys.filter((key) => !documentedKeys.includes(key))).toEqual([]);
  });

  test('all exist', () => {
    const isUnknown = (name: string) =>
      checkSettings(settingsWith(name, 1)).some(({ message }) => message.startsWith('Unknown setting'));
    expect([...documented, 'listen.sctp'].filter(isUnknown)).toEqual(['listen.sctp']);
  });

  test('have defaults that change nothing when they are written out', () => {
    const defaults = [...page.matchAll(/^\| `(\S+)` +\| `([^`]+)`/gm)]
      // An unset retention leaves the database's own alone, so it differs from every value.
      .filter(([, name]) => !name.startsWith('clickhouse.retention.'));
    expect(defaults.map(([, name]) => name)).toEqual(expect.arrayContaining(['memory', 'allow', 'listen.udp']));
    for (const [, name, text] of defaults) {
      const value = name === 'allow' ? text.split(', ') : /^(\d+|true|false)$/.test(text) ? JSON.parse(text) : text;
      expect([name, parseSettings(settingsWith(name, value))]).toEqual([name, parseSettings(settingsWith())]);
    }
  });
});

describe('the examples in the reference', () => {
  const examples = (language: string) => filesIn('docs/reference').flatMap((path) => codeBlocks(read(path), language));

  test('are valid settings where they are YAML', () => {
    const blocks = examples('yaml');
    expect(blocks.length).toBeGreaterThan(5);
    for (const block of blocks) expect([block, checkSettings(parseYaml(block))]).toEqual([block, []]);
  });

  test('are valid queries where they have a kind or filters', () => {
    const queries = examples('json')
      .map((block) => JSON.parse(block))
      .filter((value) => 'kind' in value || 'filters' in value);
    expect(queries.length).toBeGreaterThan(2);
    for (const query of queries) expect(parseQuery(query).notices).toEqual([]);
  });
});
