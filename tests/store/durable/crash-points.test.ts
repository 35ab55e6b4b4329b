import { cpSync, readdirSync, rmSync } from 'node:fs';
import { basename } from 'node:path';
import { HOUR_MS, MINUTE_MS } from '../../../src/model/units';
import { finish } from '../../../src/store/work';
import { Dice } from '../../fuzz/dice';
import { brokenPromises, type Counts } from './batches';
import { useSites, type Site } from './site';
import { diskError, watchedDisk } from './watched-disk';

const { newFolder, open } = useSites();

const copyAsAfterCrash = (path: string, copy: string) =>
  cpSync(path, copy, { recursive: true, filter: (name) => !basename(name).startsWith('lock-') });

/** Records, ageing and folding at random, which the tests let loose in the middle of writes. */
class Life {
  readonly sent: Counts = {};
  readonly happened = new Set<string>();
  private readonly dice: Dice;
  private nextId = 1;

  constructor(seed: number) {
    this.dice = new Dice(seed);
  }

  step(site: Site, oneIn = 1) {
    const { dice } = this;
    if (dice.below(oneIn) > 0) return;
    const { store } = site.database;
    const kind = dice.pick(['new', 'new', 'again', 'again', 'late', 'age', 'fold']);
    this.happened.add(kind);
    if (kind === 'age') {
      site.nowMs += dice.pick([10_000, 40 * MINUTE_MS, 13 * HOUR_MS]);
      finish(store.upkeep(site.nowMs));
    } else if (kind === 'fold') {
      const { budgetBytes } = store;
      store.setBudget(Math.max(400_000, store.usedBytes));
      store.setBudget(budgetBytes);
    } else {
      const id = kind === 'again' ? 0 : this.nextId++;
      const flows = dice.pick([3, 3, 20, 50, 1100]);
      site.send({
        id,
        flows,
        ageMs: kind === 'late' ? dice.pick([10_000, 40 * MINUTE_MS, 80 * MINUTE_MS, 26 * HOUR_MS]) : 0,
      });
      this.sent[id] = (this.sent[id] ?? 0) + flows;
    }
  }
}

test.each([1, 2])('a crash before any one change to the disk keeps the promise (seed %i)', async (seed) => {
  const path = newFolder();
  const life = new Life(seed);
  let site: Site | undefined = undefined;
  let saved: Counts = {};
  let isLiving = true;
  const crashes: { copy: string; saved: Counts; sent: Counts; nowMs: number }[] = [];
  const disk = watchedDisk((operation, file) => {
    if (!site || !isLiving || !basename(file).startsWith('slot-')) return;
    life.step(site, 8);
    if (operation === 'flush' || operation === 'open') return;
    const copy = newFolder();
    copyAsAfterCrash(path, copy);
    crashes.push({ copy, saved, sent: { ...life.sent }, nowMs: site.nowMs });
  });
  site = await open(path, { disk });
  while (crashes.length < 50) {
    for (let i = 0; i < 2; i++) life.step(site);
    const sentBefore = { ...life.sent };
    await site.folder.save();
    saved = sentBefore;
  }
  isLiving = false;
  expect(site.folder.status.state).toBe('saving');
  expect([...life.happened]).toEqual(expect.arrayContaining(['age', 'fold']));
  // Before the first save there is no promise to break.
  expect(crashes.filter(({ saved }) => Object.keys(saved).length > 0).length).toBeGreaterThan(crashes.length / 2);

  for (const { copy, saved, sent, nowMs } of crashes) {
    const restarted = await open(copy, { nowMs });
    expect(brokenPromises(await restarted.counts(), saved, sent)).toEqual([]);
    await restarted.folder.close();
    expect(readdirSync(copy).filter((name) => name.endsWith('.part'))).toEqual([]);
    rmSync(copy, { recursive: true });
  }
});

test.each([5, 7, 11, 17])('a disk that fails every %ith change loses nothing once it works', async (period) => {
  const path = newFolder();
  const life = new Life(period);
  let site: Site | undefined;
  let operations = 0;
  let failures = 0;
  const disk = watchedDisk(() => {
    if (!site) return;
    life.step(site, 10);
    if (++operations % period === 0 && ++failures) throw diskError('ENOSPC');
  });
  for (let run = 0, nowMs; run < 3; run++) {
    const running = await open(path, { disk, nowMs });
    expect(await running.counts()).toEqual(life.sent);
    expect(running.problems).toEqual([]);
    await running.folder.save();
    site = running;
    for (let round = 0; round < 6; round++) {
      life.step(running);
      await running.folder.save();
    }
    site = undefined;
    await running.folder.close();
    nowMs = running.nowMs;
    if (run === 2) expect(await (await open(path, { nowMs })).counts()).toEqual(life.sent);
  }
  expect(failures).toBeGreaterThan(0);
  expect(life.sent).not.toEqual({});
});

test('a slot that is folded during every write is still saved', async () => {
  const path = newFolder();
  let site: Site | undefined = undefined;
  const disk = watchedDisk((operation) => {
    const rings = site?.database.store.rings;
    if (operation === 'write') for (const slot of rings?.slots() ?? []) rings!.rewrite(slot, (id) => id);
  });
  site = await open(path, { disk });
  site.send({ id: 1, flows: 20_000 });
  await site.folder.save();
  const copy = newFolder();
  copyAsAfterCrash(path, copy);
  expect(await (await open(copy)).counts()).toEqual({ 1: 20_000 });
});

test('a file is flushed before it supersedes another, and the folder before that one goes', async () => {
  const path = newFolder();
  const operations: string[] = [];
  const disk = watchedDisk((operation, file) => {
    if (operation === 'open' || operation === 'write' || !(file === path || basename(file).startsWith('slot-'))) return;
    operations.push(`${operation} ${file === path ? 'folder' : file.split('-').at(-1)}`);
  });
  for (const id of [1, 2]) {
    const site = await open(path, { disk });
    await site.counts();
    site.send({ id, flows: 1 });
    await site.folder.save();
    await site.folder.close();
  }
  expect(operations).toEqual([
    ...['rename 1.part', 'flush 1', 'flush folder'],
    ...['flush 2.part', 'rename 2.part', 'flush folder', 'unlink 1'],
  ]);
});
