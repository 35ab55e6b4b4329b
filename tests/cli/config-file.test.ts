import { dirname, join } from 'node:path';
import { loadSettings, parseConfig } from '../../src/cli/input/config-file';
import { parseSettings } from '../../src/model/settings';
import { scratchFolder } from './scratch';

const write = scratchFolder();
const YAML = '# Zürich\nnodes:\n  - address: 192.0.2.1\n    name: Zürich\n';
const JSON_TEXT = JSON.stringify({ nodes: [{ address: '192.0.2.1', name: 'Zürich' }] }, null, '\t');

describe.each([
  ['YAML', YAML],
  ['JSON', JSON_TEXT],
])('%s saved', (_, text) => {
  test.each([
    ['plainly', Buffer.from(text)],
    ['with a byte-order mark and CRLF', Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
    ['with CR', Buffer.from(text.replaceAll('\n', '\r'))],
    ['as UTF-16LE', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['as UTF-16BE', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
    ['as UTF-16 without a mark', Buffer.from(text, 'utf16le')],
  ])('%s gives the same settings', async (_, bytes) => {
    expect((await loadSettings(write('config', bytes))).nodes).toMatchObject([
      { address: '192.0.2.1', name: 'Zürich' },
    ]);
  });

  test('in a code page is refused, not misread', async () => {
    await expect(loadSettings(write('config', Buffer.from(text, 'latin1')))).rejects.toThrow(
      /line \d.*Save it as UTF-8/,
    );
  });
});

test.each(['', '# nothing\n', '---\n', '{}', 'listen:\nallow:\n'])('%j gives the defaults', (text) => {
  expect(parseConfig(text, 'f')).toEqual(parseSettings({}));
});

test.each(['', '%YAML 1.1\n---\n'])('what looks like a number or a boolean stays as typed, after %j', (directive) => {
  const names = ['007', '1.10', '1e3', 'no', '2026-01-01', '12'];
  const nodes = names.map((name, i) => `  - { address: 192.0.2.${i}, name: ${name} }\n`).join('');
  const prefixes = 'prefixes: [{ prefix: 10.0.0.0/8, communities: [65000:10, 0x0002FDE800000065] }]\n';
  const settings = parseConfig(`${directive}listen: { udp: off }\nallow: [::1]\nnodes:\n${nodes}${prefixes}`, 'f');
  expect(settings.nodes.map(({ name }) => name)).toEqual(names);
  expect(settings.prefixes[0].communities).toEqual([[65000 * 65536 + 10], [0x0002fde8, 0x65]]);
  expect(settings.listen.udp).toBeNull();
});

test('a number may be spelled in any way where a number is meant', () => {
  const text =
    'limits: { exporters: 100.0 }\nnodes: [{ address: 192.0.2.1, delayElements: [{ id: 0x209, statistic: max }] }]';
  expect(parseConfig(text, 'f')).toMatchObject({
    limits: { exporters: 100 },
    nodes: [{ delayElements: [{ id: 521 }] }],
  });
});

test('anchors and merge keys share settings between nodes', () => {
  const text = 'nodes:\n- &a { address: 192.0.2.1, numbering: huawei }\n- { <<: *a, address: 192.0.2.2 }\n';
  expect(parseConfig(text, 'f').nodes[1]).toMatchObject({ address: '192.0.2.2', numbering: 'huawei' });
});

test.each([
  ['memory: 1GiB\nlisten:\n  udp: [::]:4739\n', /^f, line 3: .*put an IPv6 address in quotes/],
  ['allow:\n  - 2001:db8::\n', /^f, line 2: allow\[0\].*in quotes/],
  ['memory: 1GiB\n\nalow: []\n', /^f, line 3: Unknown setting "alow". Did you mean "allow"\?$/],
  ['nodes:\n  - address: 192.0.2.1\n  - name: b\n    address: 192.0.2.256\n', /^f, line 4: nodes\[1\].address: "192/],
  ['nodes:\n  - address: 192.0.2.1\n  - name: b\n', /^f, line 3: nodes\[1\].address/],
  ['allow: []\nallow: []\n', /^f, line 2: This key is given twice/],
  ['listen:\n\tudp: off\n', /^f, line 2: .*not tabs/],
  ['allow: []\n---\nmemory: 1GiB\n', /several YAML documents/],
  ['{\n"allow": []\n"memory": "1GiB"\n}', /^f, line 3/],
  ['allow = 192.0.2.1', /Expected settings as YAML or JSON/],
  ['listen:\n  udp:\u00a0off\n', /^f, line 2: This line has a no-break space/],
  ['// routers\n{"allow": []}', /^f, line 1: .*A comment starts with #/],
  ['listen:\n\tudp: "[::]:4739"\n', /not tabs\.$/],
  ['allow: *missing', /^f: .*missing/],
  ['memory: 512', /^f, line 1: memory: expected a size like 512MiB/],
  ['allow: &a [*a]', /^f/],
  ['['.repeat(20_000), /^f/],
])('mistake %# is named with its place', (text, wording) => {
  expect(() => parseConfig(text, 'f')).toThrow(wording);
});

test('paths under files start from the folder of the config file', async () => {
  const path = write('etc/config.yaml', 'files: { httpToken: keys/token }');
  expect((await loadSettings(path)).files).toEqual({ httpToken: join(dirname(path), 'keys/token') });
});

test('a file that is missing, a folder or huge is named', async () => {
  const huge = write('huge', Buffer.alloc(17 * 2 ** 20, ' '));
  await expect(loadSettings(`${huge}x`)).rejects.toThrow(/hugex: there is no such file/);
  await expect(loadSettings(dirname(huge))).rejects.toThrow(/it is a folder/);
  await expect(loadSettings(huge)).rejects.toThrow(/larger than 16 MiB/);
});
