import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { ROOT } from '../support/files';
import { filesIn, read, withoutCodeBlocks } from './pages';

/** The anchors that GitHub gives a page's headings. A repeated heading gets -1, -2 and so on. */
function anchorsOf(page: string) {
  const headings = [...withoutCodeBlocks(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .replace(/\[(.*?)\]\(.*?\)/g, '$1')
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
  return headings.map((anchor, i) => {
    const earlier = headings.slice(0, i).filter((other) => other === anchor).length;
    return earlier === 0 ? anchor : `${anchor}-${earlier}`;
  });
}

/** Where a page's links and images lead, as paths from the root. Links to other sites are left out. */
function targetsOf(path: string, page: string) {
  const prose = withoutCodeBlocks(page).replace(/`[^`\n]*`/g, '');
  return [...prose.matchAll(/\]\(([^)\s]+)|^\[[^\]]+\]: (\S+)/gm)]
    .map(([, inline, defined]) => inline ?? defined)
    .filter((target) => !/^[a-z]+:/.test(target))
    .map((target) => (target.startsWith('#') ? path + target : posix.join(posix.dirname(path), target)));
}

function exists(target: string) {
  const [path, anchor] = target.split('#');
  if (path.startsWith('../') || !existsSync(join(ROOT, path))) return false;
  return anchor === undefined || !path.endsWith('.md') || anchorsOf(read(path)).includes(anchor);
}

test('the check finds links and anchors as GitHub does', () => {
  const page = [
    "# ClickHouse's `flows_1m`, in µs",
    '## Limits',
    '```sh\n# a comment [x](not-a-link.md)\n```',
    '## Limits',
    '[a](../b.md#c) ![d](e.png) [f](#limits) [g](https://example.net) `[h](i)`',
  ].join('\n');
  expect(anchorsOf(page)).toEqual(['clickhouses-flows_1m-in-µs', 'limits', 'limits-1']);
  expect(targetsOf('docs/x/y.md', page)).toEqual(['docs/b.md#c', 'docs/x/e.png', 'docs/x/y.md#limits']);
  const targets = ['docs/reference/cli.md#limits', 'docs/reference/cli.md#no-such-heading', 'docs/no-such-page.md'];
  expect(targets.map(exists)).toEqual([true, false, false]);
});

test('every relative link in a Markdown file leads to a file and heading that exist', () => {
  const links = filesIn('.')
    .filter((path) => path.endsWith('.md'))
    .flatMap((path) => targetsOf(path, read(path)).map((target) => ({ path, target })));
  expect(links.map(({ path }) => path)).toEqual(expect.arrayContaining(['README.md', 'docs/reference/queries.md']));
  expect(links.filter(({ target }) => !exists(target))).toEqual([]);
});

describe('pages that the code names', () => {
  const pagesNamedIn = (text: string) => text.match(/\b(docs\/[\w/-]+|CONTRIBUTING)\.md(#[\w-]+)?/g) ?? [];

  test('are found in comments and messages', () => {
    const text = '// See docs/reference/hops.md#accuracy, or CONTRIBUTING.md.';
    expect(pagesNamedIn(text)).toEqual(['docs/reference/hops.md#accuracy', 'CONTRIBUTING.md']);
  });

  test.each(['src', 'provisioning', 'examples', 'scripts', 'bench'])('in %s exist', (folder) => {
    const named = filesIn(folder).flatMap((path) => pagesNamedIn(read(path)).map((target) => ({ path, target })));
    expect(named.filter(({ target }) => !exists(target))).toEqual([]);
  });
});
