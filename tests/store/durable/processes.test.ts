import { createSocket } from 'node:dgram';
import { readdirSync, watch, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { RemoteCollector } from '../../../src/api/remote-collector';
import { HOUR_MS } from '../../../src/model/units';
import { useScratch } from '../../backend/scratch';
import { columnsOf, freeUdpPort, listeningOn } from '../../backend/traffic';
import { Dice } from '../../fuzz/dice';
import { runCli, startCollector } from '../../support/cli';
import { eventually } from '../../support/plugin-client';
import { batchMessages, brokenPromises, BY_BATCH, countsOf, type Batch, type Counts } from './batches';
import { frameOfVersion99 } from './newer-format';

const { start: startBackend, folder, defer } = useScratch();
const LONG_QUERY = { kind: 'table', from: 0, groupBy: ['exporter', 'sourceAddress'] } as const;

/** One source port for a whole test, as a router has. */
function router() {
  const socket = createSocket('udp4');
  defer(() => socket.close());
  return async (port: number, batch: Batch) => {
    for (const message of batchMessages(batch, Date.now())) {
      await new Promise((resolve) => socket.send(message, port, '127.0.0.1', resolve));
    }
  };
}

async function collect(args: string[], options?) {
  const running = await startCollector(args, options);
  defer(() => running.stop('SIGKILL'));
  const api = new RemoteCollector({ url: running.url });
  return {
    ...running,
    api,
    counts: async () => countsOf(await api.query(BY_BATCH)),
    /** Keeps a few queries waiting until the process ends. */
    keepBusy() {
      const ask = () => void api.query(LONG_QUERY).then(ask, () => {});
      for (let i = 0; i < 3; i++) ask();
    },
  };
}

test('kill -9 at seeded moments, under queries and folding, loses only the last seconds and doubles nothing', async () => {
  const dice = new Dice(20_261_221);
  const path = folder();
  const send = router();
  const args = ['--data-dir', path, '--memory', '8MiB'];
  let [saved, sent]: Counts[] = [{}, {}];
  let id = 0;

  for (const moment of ['in a write', 'after a save', 'in a write', 'at any time', 'while loading']) {
    const collector = await collect(args);
    if (moment === 'while loading') {
      await collector.stop('SIGKILL');
      break;
    }
    const found = await collector.counts();
    expect(brokenPromises(found, saved, sent)).toEqual([]);
    [saved, sent] = [found, { ...found }];
    collector.keepBusy();

    let isKilled = false;
    const kill = () => (isKilled ||= process.kill(collector.pid, 'SIGKILL'));
    let writesLeft = 2 + dice.below(4);
    const watcher = watch(
      path,
      (_, name) => moment === 'in a write' && name?.startsWith('slot-') && --writesLeft === 0 && kill(),
    );
    if (moment === 'at any time') setTimeout(kill, 300 + dice.below(1200));
    const traffic = new Dice(dice.below(2 ** 30));
    const received: { atMs: number; counts: Counts }[] = [];
    while (!isKilled) {
      const batch = { id: ++id, flows: 2000, firstFlow: id * 2000, ageMs: traffic.pick([0, 0, 30_000, 2 * HOUR_MS]) };
      sent[id] = batch.flows;
      await send(collector.udpPort, batch);
      try {
        received.push({ counts: await collector.counts(), atMs: Date.now() });
        const { dataFolder, startedAt } = await collector.api.status();
        const savedAt = dataFolder!.savedAt ?? startedAt;
        expect(Date.now() - savedAt).toBeLessThan(10_000);
        saved = received.findLast(({ atMs }) => atMs < savedAt)?.counts ?? saved;
        if (moment === 'after a save' && saved !== found) kill();
      } catch (error) {
        if (!isKilled) throw error;
      }
      await sleep(20);
    }
    watcher.close();
    await collector.stop('SIGKILL');
  }
  expect(Object.keys(saved).length).toBeGreaterThan(0);
  expect(brokenPromises(await (await collect(args)).counts(), saved, sent)).toEqual([]);
  expect(readdirSync(path).filter((name) => name.startsWith('lock-'))).toHaveLength(1);
});

test('a clean stop under queries loses nothing, and the next datagram needs no template', async () => {
  const args = ['--data-dir', folder()];
  const send = router();
  const first = await collect(args);
  first.keepBusy();
  await send(first.udpPort, { id: 1, flows: 2000 });
  await eventually(async () => (await first.api.status()).records === 2000);
  expect((await first.stop()).status).toBe(0);

  const second = await collect(args);
  await send(second.udpPort, { id: 2, flows: 3, hasTemplate: false });
  await eventually(async () => (await second.api.status()).records === 3);
  expect(await second.counts()).toEqual({ 1: 2000, 2: 3 });
  expect(await (await fetch(`${second.url}/metrics`)).text()).toContain('pathdelay_data_folder_up 1');

  const rival = await runCli(['collect', '--udp', '127.0.0.1:0', '--http', 'off', ...args]);
  expect(rival).toMatchObject({ status: 1, stderr: expect.stringContaining('another process uses it') });
});

test('the command refuses a newer folder', async () => {
  const path = folder();
  writeFileSync(join(path, 'format'), frameOfVersion99('format'));
  const result = await runCli(['collect', '--udp', '127.0.0.1:0', '--http', 'off', '--data-dir', path]);
  expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining('it has format 99') });
  expect(readdirSync(path)).toEqual(['format']);
});

test('without a data folder the command writes nothing', async () => {
  const path = folder();
  const collector = await collect([], { cwd: path, env: { HOME: path, TMPDIR: path } });
  await router()(collector.udpPort, { id: 1, flows: 1 });
  await eventually(async () => (await collector.api.status()).records === 1);
  await collector.stop();
  expect(readdirSync(path)).toEqual([]);
});

describe('the compiled backend', () => {
  async function packetsIn(client) {
    const { frames } = await client.query(
      { kind: 'table', groupBy: [], metrics: ['packets'] },
      { to: Date.now() + 1000 },
    );
    return columnsOf(frames[0]).packets?.[0];
  }

  test('keeps its history and templates through a takeover, a handover and a kill', async () => {
    const port = await freeUdpPort();
    // Longer than a socket's path may be, as it is in many a Grafana.
    const options = { env: { GF_PLUGIN_DATA_DIR: join(folder(), 'long'.repeat(20)) }, jsonData: listeningOn(port) };
    const send = router();
    const first = await startBackend({ ...options, uid: 'old' });
    await send(await first.port(), { id: 1, flows: 100 });
    await first.waitForRecords(100);
    await first.with({ uid: 'new' }).callResource('takeover', { body: { uid: 'old' } });

    const second = await startBackend({ ...options, uid: 'new' });
    expect((await second.checkHealth()).message).toContain('another process uses it');
    await first.stop();
    await eventually(async () => {
      const { listeners, dataFolder } = await second.status();
      return listeners[0].listening && dataFolder.state === 'saving';
    });
    await send(port, { id: 2, flows: 20, hasTemplate: false });
    await second.waitForRecords(20);
    const receivedAt = Date.now();
    await eventually(async () => (await second.status()).dataFolder.savedAt > receivedAt);
    second.child.kill('SIGKILL');
    await second.exited;

    const third = await startBackend({ ...options, uid: 'new' });
    expect(await packetsIn(third)).toBe(120);
    expect((await third.status()).dataFolder.state).toBe('saving');
  });

  test('serves from memory beside a newer folder, and its health and answers say so', async () => {
    const options = { env: { GF_PLUGIN_DATA_DIR: folder() } };
    const first = await startBackend(options);
    const { path } = (await first.status()).dataFolder;
    await first.stop();
    writeFileSync(join(path, 'format'), frameOfVersion99('format'));

    const second = await startBackend(options);
    await router()(await second.port(), { id: 1, flows: 5 });
    await second.waitForRecords(5);
    expect(await packetsIn(second)).toBe(5);
    expect(await second.checkHealth()).toEqual({ status: 'ERROR', message: expect.stringContaining('format 99') });
    const { frames } = await second.query({ kind: 'table', groupBy: [] });
    expect(frames[0].schema.meta.notices).toMatchObject([
      { text: expect.stringContaining('Saved history is missing') },
    ]);
  });
});
