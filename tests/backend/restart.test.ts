import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findDataFolder } from '../../src/backend/instances/data-folder';
import { eventually } from '../support/plugin-client';
import { useScratch } from './scratch';
import { feed, freeUdpPort, listeningOn, overallMax, sendUdp } from './traffic';

const { start, folder } = useScratch();

/** The options of a Grafana that keeps its data folder from run to run. */
async function installation() {
  const [data, port] = [folder(), await freeUdpPort()];
  const savedFiles = () =>
    readdirSync(data, { recursive: true, encoding: 'utf8' })
      .filter((path) => path.endsWith('.json'))
      .map((path) => join(data, path));
  return { data, port, savedFiles, options: { env: { GF_PLUGIN_DATA_DIR: data }, jsonData: listeningOn(port) } };
}

test('after a crash it listens again before any request', async () => {
  const { port, options } = await installation();
  const first = await start({ ...options, env: { ...options.env, TMPDIR: folder() } });
  await first.status();
  first.child.kill('SIGKILL');
  await first.exited;

  const second = await start(options);
  await eventually(() => second.logLines.some((line) => line.includes(`127.0.0.1:${port}`)));
  await sendUdp(port, [{ max: 17 }]);
  await second.waitForRecords(1);
  expect(await overallMax(second)).toBe(17);
});

test('a port goes back to the organisation that held it, not to one that waited', async () => {
  const { port, options } = await installation();
  const first = await start({ ...options, orgId: 9 });
  await first.status();
  await first.with({ orgId: 1 }).status();
  await first.stop();

  const second = await start({ ...options, orgId: 9 });
  expect((await second.with({ orgId: 1 }).status()).listeners[0].listening).toBe(false);
  expect(await second.port()).toBe(port);
});

test("Grafana's settings beat the saved ones, even from an older backup", async () => {
  const { options } = await installation();
  const first = await start({ ...options, lastUpdatedMS: 2000 });
  await first.status();
  await first.stop();

  const port = await freeUdpPort();
  expect(await (await start({ ...options, jsonData: listeningOn(port), lastUpdatedMS: 1000 })).port()).toBe(port);
});

test('saved settings are private, stay in their folder, and hold no secrets', async () => {
  const { port, options, savedFiles } = await installation();
  const backend = await start({ ...options, uid: '../../up', secureJsonData: { tlsKey: 'SECRET' } });
  await backend.status();
  expect(savedFiles()).toHaveLength(1);
  const [path] = savedFiles();
  expect(statSync(path).mode & 0o777).toBe(0o600);
  expect(readFileSync(path, 'utf8')).toContain(`127.0.0.1:${port}`);
  expect(readFileSync(path, 'utf8')).not.toContain('SECRET');
});

test('a collector that was taken over, turned remote or removed by hand does not come back', async () => {
  const { data, options, savedFiles } = await installation();
  const backend = await start({ ...options, uid: 'old' });
  await backend.status();
  const heir = backend.with({ uid: 'new' });
  await heir.callResource('takeover', { body: { uid: 'old' } });
  expect(savedFiles()).toEqual([expect.stringContaining('org-1-new-')]);

  await heir
    .with({ jsonData: { mode: 'remote' }, url: 'http://127.0.0.1:1', lastUpdatedMS: 2 })
    .callResource('takeover');
  expect(savedFiles()).toEqual([]);

  await backend.status();
  rmSync(join(savedFiles()[0], '..'), { recursive: true });
  await backend.stop();
  expect(readdirSync(data).filter((name) => name.includes('old'))).toEqual([]);
});

test('damaged files and those of another release are skipped, with a warning', async () => {
  const { data, options } = await installation();
  for (const [name, text] of Object.entries({ 'org-1-cut': '{"version": 1, "org', 'org-1-later': '{"version": 2}' })) {
    mkdirSync(join(data, name));
    writeFileSync(join(data, name, 'settings.json'), text);
  }
  const backend = await start(options);
  await feed(backend, [{ max: 1 }]);
  await backend.stop();
  expect(backend.logLines.filter((line) => line.includes('Cannot read'))).toEqual([
    expect.stringContaining('org-1-cut'),
    expect.stringContaining('another release'),
  ]);
});

test('a data folder that cannot be written is only a warning', async () => {
  const file = join(folder(), 'file');
  writeFileSync(file, '');
  const backend = await start({ env: { GF_PLUGIN_DATA_DIR: join(file, 'data') } });
  await feed(backend, [{ max: 3 }]);
  expect(await overallMax(backend)).toBe(3);
  await eventually(() => backend.logLines.some((line) => line.includes('Cannot save')));
});

describe('the data folder', () => {
  test.each([
    ['/var/lib/grafana/plugins/pathdelay-ipfix-datasource/gpx', {}, '/var/lib/grafana/pathdelay'],
    ['/var/lib/grafana/plugins/pathdelay-ipfix-datasource/gpx', { GF_PLUGIN_DATA_DIR: '/srv/delay' }, '/srv/delay'],
    ['/home/me/pathdelay/dist/gpx', {}, undefined],
    ['/home/me/plugins/pathdelay/dist/gpx', {}, undefined],
    ['/home/me/plugins/dist/gpx', {}, undefined],
  ])('of %s with %j is %s', (executable, environment, expected) => {
    expect(findDataFolder(executable, environment)).toBe(expected);
  });

  test("is beside Grafana's database, whatever the plugins folder is called", () => {
    const grafana = folder();
    writeFileSync(join(grafana, 'grafana.db'), '');
    expect(findDataFolder(join(grafana, 'addons/delay/gpx'), {})).toBe(join(grafana, 'pathdelay'));
  });
});
