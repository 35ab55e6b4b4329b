import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join, posix } from 'node:path';
import { useScratch } from '../backend/scratch';
import { delayMessage, feed, overallMax } from '../backend/traffic';
import { backendPath } from '../support/backend';
import { ROOT } from '../support/files';
import { PLUGIN_ID } from '../support/plugin-client';
import { runScript } from '../support/scripts';

const { start, folder } = useScratch();
const run = (cwd: string, command: string, ...args: string[]) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' });
const readJson = (path: string) => JSON.parse(readFileSync(path, 'utf8'));
const pathsIn = (folder: string) => readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort();
const { version } = readJson(join(ROOT, 'package.json'));

/** The relative targets of a page's links and images: inline, by reference, and in HTML. */
function relativeLinks(markdown: string): string[] {
  const prose = markdown.replace(/```[^]*?```|`[^`]*`/g, '');
  const links = prose.matchAll(/(?:\]\(<?|^\[[^\]]+\]: +<?|\b(?:href|src)=")([^\s)">]+)/gm);
  return [...links].map(([, target]) => target).filter((target) => !/^[a-z][a-z\d+.-]*:/i.test(target));
}

/** Each link in the folder's Markdown, with the path in that folder that it names. */
function linksIn(folder: string, paths: string[]) {
  return paths
    .filter((page) => page.endsWith('.md'))
    .flatMap((page) =>
      relativeLinks(readFileSync(join(folder, page), 'utf8')).map((link) => {
        const file = decodeURIComponent(link.split('#')[0]);
        return { page, link, path: file ? posix.join(posix.dirname(page), file) : page };
      }),
    );
}

test('the zip unpacks into a plugin that runs, holds all that its pages link to, and keeps its state outside its own folder', async () => {
  const executable = basename(backendPath());
  const platform = executable.replace('gpx_pathdelay_', '');
  runScript('package.ts', platform);
  const zip = join(ROOT, 'release', `${PLUGIN_ID}-${version}.${platform}.zip`);
  const checksum = createHash('sha256').update(readFileSync(zip)).digest('hex');
  expect(readFileSync(`${zip}.sha256`, 'utf8')).toBe(`${checksum}  ${basename(zip)}\n`);

  const grafana = folder();
  run(grafana, 'unzip', '-q', zip, '-d', 'plugins');
  expect(readdirSync(join(grafana, 'plugins'))).toEqual([PLUGIN_ID]);
  const plugin = join(grafana, 'plugins', PLUGIN_ID);
  const shipped = pathsIn(plugin);

  const { info, includes } = readJson(join(plugin, 'plugin.json'));
  expect(info.version).toBe(version);
  const referred = [...Object.values(info.logos), ...[...info.screenshots, ...includes].map(({ path }) => path)];
  const required = ['module.js', 'module.js.map', 'README.md', 'CHANGELOG.md', 'LICENSE', executable];
  expect(shipped).toEqual(expect.arrayContaining([...required, ...referred]));
  expect(pathsIn(join(plugin, 'docs'))).toEqual(pathsIn(join(ROOT, 'docs')));
  const links = linksIn(plugin, shipped);
  expect(links.map(({ path }) => path)).toEqual(
    expect.arrayContaining(['docs/guides/install.md', 'img/query-editor.png']),
  );
  expect(links.filter(({ path }) => !shipped.includes(path))).toEqual([]);
  const licences = readFileSync(join(plugin, 'THIRD_PARTY_LICENSES.txt'), 'utf8');
  for (const name of ['Bun', '@grpc/grpc-js', '@uwdata/flechette', 'zod']) expect(licences).toContain(`${name} `);

  const backend = await start({ executable: join(plugin, executable) });
  await feed(backend, [{ max: 12 }]);
  expect(await overallMax(backend)).toBe(12);
  expect(readdirSync(join(grafana, 'pathdelay'))).toHaveLength(1);
  expect(pathsIn(plugin)).toEqual(shipped);
});

test.each([
  ['npm pack', (project) => `./${run(ROOT, 'npm', 'pack', '--silent', '--pack-destination', project).trim()}`],
  // This one installs the last commit, not the working tree.
  ['a git URL', () => `git+file://${ROOT}`],
])("the command installed from %s answers a query, without Grafana's packages", (_, sourceFor) => {
  const project = folder();
  writeFileSync(join(project, 'package.json'), '{}');
  run(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', sourceFor(project));

  writeFileSync(join(project, 'delay.ipfix'), delayMessage([{ max: 74 }]));
  const answer = run(project, join(project, 'node_modules/.bin/pathdelay'), 'query', 'delay.ipfix', '--format', 'json');
  expect(JSON.parse(answer).rows).toMatchObject([{ max: 74 }]);
  const installed = Object.keys(readJson(join(project, 'package-lock.json')).packages);
  expect(installed.filter((path) => /@grafana|\/(react|bun)$/.test(path))).toEqual([]);
  expect(existsSync(join(project, 'node_modules/@grafana'))).toBe(false);
});
