import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { backendPath, COOKIE } from '../support/backend';
import { eventually } from '../support/plugin-client';
import { useScratch } from './scratch';
import { feed, freeUdpPort, holdUdpPort, isUdpPortFree, listeningOn, overallMax } from './traffic';

const { start, folder, defer } = useScratch();

test('it listens on a private socket, logs as Grafana reads, and leaves nothing behind', async () => {
  const backend = await start();
  expect(backend.handshake).toMatch(/^1\|2\|unix\|\/[^|]+\|grpc$/);
  const socketFolder = dirname(backend.handshake.split('|')[3]);
  expect(statSync(socketFolder).mode & 0o777).toBe(0o700);
  await backend.with({ uid: 'line\nbreak', jsonData: { memory: 'lots' } }).checkHealth();

  expect(await backend.stop()).toBe(0);
  expect(existsSync(socketFolder)).toBe(false);
  const entries = backend.logLines.map((line) => JSON.parse(line));
  expect(entries).toContainEqual(expect.objectContaining({ '@level': 'warn', dataSource: 'line\nbreak' }));
  for (const entry of entries)
    expect(entry).toMatchObject({ '@level': expect.any(String), '@message': expect.any(String) });
});

test('it starts without a usable temporary folder', async () => {
  const backend = await start({ env: { TMPDIR: join(folder(), 'absent') } });
  expect((await backend.status()).records).toBe(0);
});

test('run by hand, it says what it is', () => {
  const { status, stdout, stderr } = spawnSync(backendPath(), { env: {}, encoding: 'utf8' });
  expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
  expect(stderr).toContain('Grafana starts it');
});

test("it takes no configuration from Grafana's working directory", async () => {
  const cwd = folder();
  writeFileSync(join(cwd, '.env'), `GF_PLUGIN_DATA_DIR=${join(cwd, 'data')}`);
  writeFileSync(join(cwd, 'bunfig.toml'), 'preload = ["./preload.js"]');
  writeFileSync(join(cwd, 'preload.js'), 'process.exit(3)');
  await (await start({ cwd })).status();
  expect(existsSync(join(cwd, 'data'))).toBe(false);
});

test('it ignores SIGINT, and stops on SIGTERM', async () => {
  const backend = await start();
  backend.child.kill('SIGINT');
  expect((await backend.status()).records).toBe(0);
  backend.child.kill('SIGTERM');
  expect(await backend.exited).toBe(0);
});

test('it stops in good order while a stream runs', async () => {
  const backend = await start();
  const frames = [];
  const data = { query: {}, windowMs: 1000 };
  backend.runStream('series/a', data, (frame) => frames.push(frame), new AbortController().signal).catch(() => {});
  await eventually(() => frames.length > 0);
  expect(await backend.stop()).toBe(0);
});

test('it frees the port and ends when Grafana is killed', async () => {
  const port = await freeUdpPort();
  const env = { GF_PLUGIN_DATA_DIR: folder(), TMPDIR: folder() };
  const first = await start({ env, jsonData: listeningOn(port) });
  await first.status();
  await first.stop();

  const script = `require('child_process').spawn(process.argv[1], { env: JSON.parse(process.argv[2]) })
    .stderr.pipe(process.stdout)`;
  const grafana = spawn(process.execPath, ['-e', script, backendPath(), JSON.stringify({ ...COOKIE, ...env })]);
  defer(() => grafana.kill());
  let log = '';
  grafana.stdout.on('data', (text) => (log += text));
  await eventually(() => log.includes(`127.0.0.1:${port}`));
  expect(await isUdpPortFree(port)).toBe(false);

  grafana.kill('SIGKILL');
  await once(grafana, 'exit');
  await eventually(() => isUdpPortFree(port));
  // Removing its socket is the last thing that it does.
  await eventually(() => !readdirSync(env.TMPDIR).some((name) => name.startsWith('pathdelay-')));
});

test('a taken port shows in health and fails alerts, and is bound once it is free', async () => {
  const { port, release } = await holdUdpPort();
  const backend = await start({ jsonData: listeningOn(port) });
  expect(await backend.checkHealth()).toEqual({ status: 'ERROR', message: expect.stringContaining(String(port)) });
  expect((await backend.query({}, { fromAlert: true })).status).toBe(503);
  expect((await backend.query({})).frames[0].schema.meta.notices).not.toHaveLength(0);

  await release();
  await eventually(async () => (await backend.status()).listeners[0].listening);
  await feed(backend, [{ max: 8 }]);
  expect(await overallMax(backend)).toBe(8);
});
