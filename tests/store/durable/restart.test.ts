import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { encodeBasicList, encodeDataSet, encodeMessage, encodeTemplateSet, field } from '../../../src/ipfix/encoder';
import { DAY_MS, HOUR_MS, MIB, MINUTE_MS } from '../../../src/model/units';
import { T0, VAR } from '../../support/database';
import { BY_BATCH, countsOf } from './batches';
import { slotFiles, useSites, type Site } from './site';
import { watchedDisk } from './watched-disk';

const { newFolder, open } = useSites();

const SMALL = { memory: '8MiB' };
const message = (...sets: Uint8Array[]) => encodeMessage({ exportSeconds: T0 / 1000 }, sets);
const bytesIn = (path: string) => slotFiles(path).reduce((sum, name) => sum + statSync(join(path, name)).size, 0);
const resolutionsIn = (path: string) =>
  slotFiles(path)
    .map((name) => name.split('-')[2])
    .sort();

async function folderWith(fill: (site: Site) => unknown, options?) {
  const path = newFolder();
  const site = await open(path, options);
  await fill(site);
  await site.folder.close();
  return { path, before: site };
}

test('every flow comes back, with its key count and its owner', async () => {
  const { path, before } = await folderWith((site) => {
    for (const ageMs of [0, 2 * HOUR_MS, 2 * DAY_MS]) site.send({ id: 1, flows: 2500, ageMs });
  });
  const after = await open(path);
  const { rows } = await after.table({ groupBy: ['sourceAddress'], metrics: ['max', 'packets'], limit: 1 });
  expect(rows).toMatchObject([{ labels: { sourceAddress: '0.0.9.196' }, max: 2500, packets: 3 }]);
  expect(await after.counts()).toEqual({ 1: 7500 });
  expect(after.database.flowKeys).toBe(2500);
  const owner = before.database.store.rings.keys.ownerOf(0);
  expect(owner).toBeTruthy();
  expect(after.database.store.rings.keys.ownerOf(0)).toBe(owner);
});

test('the time down does not pass for the cadence of an exporter', async () => {
  const { path } = await folderWith((site) => site.send({ id: 1, flows: 100 }));
  const after = await open(path, { nowMs: T0 + HOUR_MS });
  await after.counts();
  after.send({ id: 1, flows: 100 });
  expect(after.exporters.sampled()[0].reader.stats.cadenceSeconds).toBeNull();
  expect(after.database.flowKeys).toBe(100);
});

test('templates, names and boot times come back, but an exporter shows only once it is heard', async () => {
  const flows = { id: 300, fields: [field(14, 4), field(21, 4), field(2, 4), field(532, 4)] };
  const options = { id: 301, fields: [field(14, 4), field(82, VAR), field(160, 8)], scopeCount: 1 };
  const { path } = await folderWith((site) => {
    const told = encodeDataSet(options, [[7, Buffer.from('et-0/0/7 ✓'), T0 - HOUR_MS]]);
    site.receive(message(encodeTemplateSet(flows), encodeTemplateSet(options), told));
  });
  const after = await open(path);
  expect(after.exporters.sampled()).toEqual([]);
  after.receive(message(encodeDataSet(flows, [[7, 50 * MINUTE_MS, 1, 99]])));
  const query = { groupBy: ['egressInterfaceName'], from: T0 - 10 * MINUTE_MS, to: T0 - 9 * MINUTE_MS };
  expect((await after.table(query)).rows).toMatchObject([{ labels: { egressInterfaceName: 'et-0/0/7 ✓' }, max: 99 }]);
});

test.each([
  [23, { 1: 1, 2: 1 }],
  [25, { 1: 1 }],
])('a template lasts its lifetime and no longer (%i hours down)', async (hours, expected) => {
  const { path } = await folderWith((site) => site.send({ id: 1, flows: 1 }));
  const after = await open(path, { nowMs: T0 + hours * HOUR_MS });
  after.send({ id: 2, flows: 1, hasTemplate: false });
  expect(await after.counts()).toEqual(expected);
});

test('time that passes while it is down ages the data, in memory and then on disk', async () => {
  const { path } = await folderWith((site) => {
    for (let id = 1; id <= 6; id++) site.send({ id, flows: 10, ageMs: id * 10_000 });
  });
  const all = { 1: 10, 2: 10, 3: 10, 4: 10, 5: 10, 6: 10 };
  for (const [downMs, counts, resolutions] of [
    [2 * HOUR_MS, all, ['60s']],
    [2 * DAY_MS, all, ['900s']],
    [31 * DAY_MS, {}, []],
  ] as const) {
    const after = await open(path, { nowMs: T0 + downMs });
    expect(await after.counts()).toEqual(counts);
    await after.folder.save();
    await after.folder.close();
    expect(resolutionsIn(path)).toEqual(resolutions);
  }
});

describe('a large folder', () => {
  const BATCHES = 20;
  const all = Object.fromEntries(Array.from({ length: BATCHES }, (_, id) => [id, 1500]));
  const fill = (site: Site) => {
    for (let id = 0; id < BATCHES; id++) site.send({ id, flows: 1500, firstFlow: id * 1500 + 1, ageMs: id * 10_000 });
  };

  test('answers no query from a part, and keeps what arrives while it loads', async () => {
    const { path } = await folderWith(fill);
    const after = await open(path);
    expect(after.folder.status.state).toBe('loading');
    const early = after.table(BY_BATCH);
    let late = 0;
    while (after.folder.status.state === 'loading') {
      after.send({ id: 99, flows: 1, ageMs: (late++ % BATCHES) * 10_000 });
      await new Promise((resolve) => setTimeout(resolve, 1));
    }
    expect(countsOf(await early)).toMatchObject(all);
    await after.folder.close();
    expect(await (await open(path)).counts()).toEqual({ ...all, 99: late });
  });

  test('loses nothing to a stop in the middle of loading', async () => {
    const { path } = await folderWith(fill);
    const after = await open(path);
    while (after.database.flowKeys === 0) await new Promise(setImmediate);
    for (let id = 0; id < BATCHES; id++) after.send({ id: 99, flows: 1, ageMs: id * 10_000 });
    await after.folder.close();
    expect(after.folder.status.isLoaded).toBe(false);
    expect(await (await open(path)).counts()).toEqual({ ...all, 99: BATCHES });
  });

  test('is folded into a smaller budget as it loads, and then shrinks', async () => {
    const { path } = await folderWith(fill);
    const bytesBefore = bytesIn(path);
    const after = await open(path, { settings: SMALL });
    expect(after.folder.status.state).toBe('loading');
    while (after.folder.status.state === 'loading') {
      expect(after.database.memory.usedBytes).toBeLessThanOrEqual(8 * MIB);
      await new Promise(setImmediate);
    }
    expect(await after.counts()).toEqual(all);
    for (let round = 0; round < 3; round++) await after.folder.save();
    expect(bytesIn(path)).toBeLessThan(bytesBefore * 0.8);
  });
});

test('only the blocks that changed are written, and a file that has grown is written anew', async () => {
  const path = newFolder();
  const site = await open(path);
  site.send({ id: 1, flows: 10_000 });
  await site.folder.save();
  const proper = bytesIn(path);
  site.send({ id: 1, flows: 1 });
  await site.folder.save();
  expect(bytesIn(path)).toBeLessThan(proper * 1.11);

  site.send({ id: 1, flows: 10_000 });
  for (let round = 0; round < 2; round++) await site.folder.save();
  expect(bytesIn(path)).toBeLessThan(proper * 1.01);
});

test('an idle collector writes nothing', async () => {
  const operations: string[] = [];
  const site = await open(newFolder(), { disk: watchedDisk((operation) => operations.push(operation)) });
  site.send({ id: 1, flows: 10 });
  await site.folder.save();
  expect(operations).toContain('write');
  operations.length = 0;
  await site.folder.save();
  expect(operations).toEqual([]);
});

test('long keys cannot push the folder past its limit, and the gap is told after a restart', async () => {
  const template = { id: 256, fields: [field(8, 4), field(2, 4), field(532, 4), field(485, VAR)] };
  const communities = encodeBasicList(
    field(483, 4),
    Array.from({ length: 700 }, (_, i) => i + 1),
  );
  const sets = Array.from({ length: 20 }, (_, set) =>
    encodeDataSet(
      template,
      Array.from({ length: 20 }, (_, i) => [set * 20 + i + 1, 1, 5, communities]),
    ),
  );
  const { path, before } = await folderWith(
    async (site) => {
      site.receive(message(encodeTemplateSet(template)));
      for (const set of sets) site.receive(message(set));
      // Copies of the first slot, which spares the test from decoding sixty.
      const { rings } = site.database.store;
      const [first] = rings.slots();
      for (let back = 1; back < 62; back++) {
        const { buckets } = rings.slotFor(T0 - back * 10_000, 0)!;
        rings.merge(first.buckets, buckets);
        buckets.blocks[0].isDirty = true;
      }
      for (let round = 0; round < 2; round++) await site.folder.save();
    },
    { settings: { memory: '8MiB' } },
  );
  expect(bytesIn(path)).toBeLessThanOrEqual((4 * 8 + 32) * MIB);
  expect(before.problems).toEqual(['limitReached']);
  const oldestKeptMs = Math.min(...slotFiles(path).map((name) => Number(name.split('-')[1]) * 1000));
  expect((await open(path)).database.store.rings.shortenedUntilMs).toBe(oldestKeptMs);
});

test('history that memory gave up is still told of', async () => {
  const { path } = await folderWith((site) => (site.database.store.rings.shortenedUntilMs = T0 - HOUR_MS));
  expect((await open(path)).database.store.rings.shortenedUntilMs).toBe(T0 - HOUR_MS);
});

test('files are private to their owner', async () => {
  const { path } = await folderWith((site) => site.send({ id: 1, flows: 1 }));
  const modes = readdirSync(path).map((name) => statSync(join(path, name)).mode & 0o777);
  expect(new Set(modes)).toEqual(new Set([0o600]));
});
