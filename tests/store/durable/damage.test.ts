import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { dataFolderProblems } from '../../../src/diagnosis/data-folder-problems';
import { REAL_DISK } from '../../../src/store/durable/folder';
import { eventually } from '../../support/plugin-client';
import { frameOfVersion99 } from './newer-format';
import { slotFiles, useSites } from './site';
import { diskError, watchedDisk } from './watched-disk';

const { newFolder, open } = useSites();

const contentsOf = (path: string) =>
  Object.fromEntries(readdirSync(path).map((name) => [name, readFileSync(join(path, name)).toString('base64')]));
const keptAside = (path: string) => readdirSync(join(path, 'damaged')).map((name) => join(path, 'damaged', name));

let soundFiles: Record<string, string> | undefined;

/** Batches 0 to 2 are the three frames of one file, and batch 9 has a file to itself. */
async function soundFolder() {
  const path = newFolder();
  if (!soundFiles) {
    const site = await open(path);
    site.send({ id: 9, flows: 5, ageMs: 60_000 });
    for (const id of [0, 1, 2]) site.send({ id, flows: 1024 });
    await site.folder.close();
    soundFiles = contentsOf(path);
  }
  for (const [name, content] of Object.entries(soundFiles)) writeFileSync(join(path, name), content, 'base64');
  return { path, file: join(path, slotFiles(path).sort()[1]) };
}

const flip = (bytes: Buffer, at: number) => Buffer.from(bytes).fill(bytes[at] ^ 0x10, at, at + 1);
const splice = (bytes: Buffer, from: number, to: number, insert: string | Buffer = '') =>
  Buffer.concat([bytes.subarray(0, from), Buffer.from(insert), bytes.subarray(to)]);

// Each gets the file and the size of one frame, and is followed by the frames that stay sound.
const DAMAGE: [string, (bytes: Buffer, frame: number) => Buffer, number[]][] = [
  ...Object.entries({
    magic: 0,
    checksum: 9,
    version: 16,
    length: 21,
    'length, far': 23,
    'block index': 24,
    column: 900,
  }).map(([part, at]): (typeof DAMAGE)[number] => [
    `a bit of a frame's ${part}`,
    (b, frame) => flip(b, frame + at),
    [0, 2],
  ]),
  ['the first byte', (b) => flip(b, 0), [1, 2]],
  ['the last byte', (b) => flip(b, b.length - 1), [0, 1]],
  ['a cut inside a payload', (b, frame) => b.subarray(0, 2 * frame + 500), [0, 1]],
  ['a cut inside a header', (b, frame) => b.subarray(0, frame + 10), [0]],
  ['a cut between frames', (b, frame) => b.subarray(0, frame), [0]],
  ['an empty file', () => Buffer.alloc(0), []],
  ['all zeros', (b) => Buffer.alloc(b.length), []],
  ['a zeroed page across two frames', (b, frame) => Buffer.from(b).fill(0, frame - 2048, frame + 2048), [2]],
  ['bytes taken out', (b) => splice(b, 100, 103), [1, 2]],
  ['bytes put in', (b, frame) => splice(b, frame, frame, 'PDLY!'), [0, 1, 2]],
  ['a long run of zeros at the start', (b) => splice(b, 0, 0, Buffer.alloc(2 ** 19 - 1)), [0, 1, 2]],
  ['a frame twice, then rubbish', (b, frame) => Buffer.concat([b, b.subarray(0, frame + 3)]), [0, 1, 2]],
];

test.each(DAMAGE)('%s costs only the frames that it touches', async (_, damage, soundFrames) => {
  const { path, file } = await soundFolder();
  const bytes = readFileSync(file);
  const damaged = damage(bytes, bytes.length / 3);
  writeFileSync(file, damaged);
  const expected = { 9: 5, ...Object.fromEntries(soundFrames.map((id) => [id, 1024])) };

  const site = await open(path);
  expect(await site.counts()).toEqual(expected);
  expect(site.problems).toEqual(['damagedData']);
  expect(site.logs.filter(({ level }) => level === 'warn')).toMatchObject([{ fields: { file } }]);
  await site.folder.close();
  expect(keptAside(path).map((kept) => readFileSync(kept).equals(damaged))).toEqual([true]);

  const next = await open(path);
  expect(await next.counts()).toEqual(expected);
  expect(next.problems).toEqual([]);
});

test("a block's earlier frame stands in for a torn later one", async () => {
  const path = newFolder();
  const site = await open(path);
  for (let round = 0; round < 2; round++) {
    site.send({ id: 1, flows: 10 });
    await site.folder.save();
  }
  await site.folder.close();
  const file = join(path, slotFiles(path)[0]);
  writeFileSync(file, readFileSync(file).subarray(0, -1));
  expect(await (await open(path)).counts()).toEqual({ 1: 10 });
});

test('a copy of a file under another number is not counted twice', async () => {
  const { path, file } = await soundFolder();
  cpSync(file, `${file}00`);
  expect(await (await open(path)).counts()).toEqual({ 0: 1024, 1: 1024, 2: 1024, 9: 5 });
});

test.each(['format', 'gaps', 'names', 'templates'])('damage to the file "%s" costs no history', async (name) => {
  const { path: sound } = await soundFolder();
  const bytes = readFileSync(join(sound, name));
  for (const damaged of [flip(bytes, 16), bytes.subarray(0, -24)]) {
    const { path } = await soundFolder();
    writeFileSync(join(path, name), damaged);
    const site = await open(path);
    expect(await site.counts()).toEqual({ 0: 1024, 1: 1024, 2: 1024, 9: 5 });
    expect(site.problems).toEqual(['damagedData']);
    await site.folder.close();
    expect(keptAside(path).map((kept) => readFileSync(kept))).toEqual([damaged]);
    expect((await open(path)).problems).toEqual([]);
  }
});

test('no more than a hundred files are kept aside, and what is not ours is left alone', async () => {
  const { path } = await soundFolder();
  for (let number = 100; number < 205; number++) writeFileSync(join(path, `slot-1797811200-10s-${number}`), 'x');
  mkdirSync(join(path, 'spool'));
  const foreign = ['spool/batch.part', 'notes.part', 'slot-1797811200-10s-1 (copy)'].map((name) => join(path, name));
  for (const file of foreign) writeFileSync(file, 'x');
  await (await open(path)).folder.save();
  expect(keptAside(path)).toHaveLength(100);
  expect(foreign.filter(existsSync)).toEqual(foreign);
});

describe('a newer format', () => {
  test.each(['format', 'names'])('in "%s" is refused, and nothing is touched', async (name) => {
    const { path } = await soundFolder();
    rmSync(join(path, 'format'));
    writeFileSync(join(path, name), frameOfVersion99(name));
    const before = contentsOf(path);
    const changes: string[] = [];
    const site = await open(path, { disk: watchedDisk((operation) => changes.push(operation)) });
    site.send({ id: 5, flows: 1 });
    await site.folder.save();
    expect(await site.counts()).toEqual({ 5: 1 });
    expect(dataFolderProblems(site.folder.status)).toMatchObject([
      { severity: 'error', message: expect.stringContaining('it has format 99, and this release reads format 2') },
    ]);
    await site.folder.close();
    expect(changes).toEqual([]);
    expect(contentsOf(path)).toEqual(before);
  });
});

describe('a disk that cannot be written', () => {
  function failingDisk(code: string, operations: string[]) {
    const switchable = {
      isFailing: true,
      disk: watchedDisk((operation) => {
        if (switchable.isFailing && operations.includes(operation)) throw diskError(code);
      }),
    };
    return switchable;
  }

  test.each([
    ['ENOSPC', ['write']],
    ['EROFS', ['open', 'write', 'rename', 'unlink']],
  ])('(%s) gives its history, is told of, and catches up when it recovers', async (code, operations) => {
    const { path } = await soundFolder();
    const failing = failingDisk(code, operations);
    const site = await open(path, failing);
    site.send({ id: 5, flows: 1, hasTemplate: false });
    await site.folder.save();
    const expected = { 0: 1024, 1: 1024, 2: 1024, 5: 1, 9: 5 };
    expect(await site.counts()).toEqual(expected);
    expect(site.folder.status).toMatchObject({ state: 'failing', error: expect.stringContaining(code) });
    expect(site.problems).toEqual(['dataFolder']);

    failing.isFailing = false;
    await site.folder.save();
    expect(site.problems).toEqual([]);
    await site.folder.close();
    expect(await (await open(path)).counts()).toEqual(expected);
  });

  test('(EROFS) is written by a stop that comes straight after the mend', async () => {
    const { path } = await soundFolder();
    const failing = failingDisk('EROFS', ['open']);
    const site = await open(path, failing);
    site.send({ id: 5, flows: 1 });
    await site.counts();
    failing.isFailing = false;
    await site.folder.close();
    expect(await (await open(path)).counts()).toEqual({ 0: 1024, 1: 1024, 2: 1024, 5: 1, 9: 5 });
  });

  test('and says so only at the flush gets the same buckets again', async () => {
    const path = newFolder();
    let hasFailed = false;
    const disk = watchedDisk((operation, file) => {
      if (hasFailed || operation !== 'flush' || !basename(file).startsWith('slot-')) return;
      hasFailed = true;
      // The kernel reports the failure once, and never writes those pages.
      writeFileSync(file, readFileSync(file).fill(0));
      throw diskError('EIO');
    });
    const site = await open(path, { disk });
    site.send({ id: 1, flows: 10 });
    await site.folder.save();
    expect(site.problems).toEqual(['dataFolder']);
    await site.folder.save();
    expect(site.problems).toEqual([]);
    await site.folder.close();
    expect(await (await open(path)).counts()).toEqual({ 1: 10 });
  });

  test('(EROFS) is named as the reason why a new folder cannot be made', async () => {
    const parent = newFolder();
    // As Node's own does on a read-only disk.
    const mkdir = async (path, options) => {
      if (path !== parent) throw diskError(options.recursive || dirname(path) !== parent ? 'ENOENT' : 'EROFS');
      return undefined;
    };
    const site = await open(join(parent, 'new', 'store'), { disk: { ...REAL_DISK, mkdir } });
    expect(site.folder.status.error).toContain('EROFS');
  });

  test('is not written later if another process has had it meanwhile', async () => {
    const { path } = await soundFolder();
    const failing = failingDisk('EACCES', ['open']);
    const site = await open(path, failing);
    site.send({ id: 5, flows: 1 });
    await site.counts();
    const other = await open(path);
    other.send({ id: 6, flows: 1 });
    await other.counts();
    await other.folder.close();

    failing.isFailing = false;
    await site.folder.save();
    expect(site.folder.status.state).toBe('changed');
    expect(await (await open(path)).counts()).toEqual({ 0: 1024, 1: 1024, 2: 1024, 6: 1, 9: 5 });
  });

  test('because the folder was removed is filled again once it is back', async () => {
    const { path } = await soundFolder();
    const site = await open(path);
    await site.folder.save();
    rmSync(path, { recursive: true });
    await site.folder.save();
    expect([site.folder.status.state, existsSync(path)]).toEqual(['failing', false]);
    mkdirSync(path);
    await site.folder.save();
    await site.folder.close();
    expect(await (await open(path)).counts()).toEqual({ 0: 1024, 1: 1024, 2: 1024, 9: 5 });
  });
});

describe('a file that cannot be opened', () => {
  async function openBesideIt() {
    const { path, file } = await soundFolder();
    const disk = watchedDisk(() => {});
    const openOthers = (name, ...rest) =>
      name === file ? Promise.reject(diskError('EACCES')) : disk.open(name, ...rest);
    const site = await open(path, { disk: { ...disk, open: openOthers } });
    await site.folder.save();
    expect(site.folder.status).toMatchObject({ state: 'failing', isLoaded: false });
    return { path, site };
  }

  test('does not let the other files grow without end', async () => {
    const { path, site } = await openBesideIt();
    const usedBytes: number[] = [];
    for (let round = 0; round < 5; round++) {
      site.send({ id: 5, flows: 1000 });
      for (let i = 0; i < 2; i++) await site.folder.save();
      usedBytes.push(site.folder.status.usedBytes);
    }
    expect(usedBytes[0]).toBeGreaterThan(0);
    expect(new Set(usedBytes).size).toBe(1);
    await site.folder.close();
    expect(await (await open(path)).counts()).toEqual({ 0: 1024, 1: 1024, 2: 1024, 5: 5000, 9: 5 });
  });

  test('does not make queries start again with each attempt', async () => {
    const { site } = await openBesideIt();
    const { generation } = site.database.store;
    await site.folder.save();
    expect(generation).toEqual(expect.any(Number));
    expect(site.database.store.generation).toBe(generation);
  });
});

describe('the lock', () => {
  test('makes a successor wait, at any length of path, and it then has all the history', async () => {
    const path = join(newFolder(), 'long'.repeat(40));
    const first = await open(path);
    first.send({ id: 1, flows: 3 });
    const second = await open(path);
    expect([first.folder.heldPath, second.folder.heldPath]).toEqual([path, undefined]);
    expect(second.folder.status.state).toBe('inUse');
    second.send({ id: 2, flows: 4, hasTemplate: false });
    const counts = second.counts();
    await first.folder.close();
    expect(await counts).toEqual({ 1: 3, 2: 4 });
    expect(second.folder.status.state).toBe('saving');
  });

  test('goes to at most one of several that ask at once, and to one in the end', async () => {
    const path = newFolder();
    const sites = await Promise.all([1, 2, 3, 4].map(() => open(path)));
    const holders = () => sites.filter(({ folder }) => folder.heldPath);
    expect(holders().length).toBeLessThanOrEqual(1);
    // All of them may have stepped back at first.
    await eventually(() => holders().length > 0);
    expect(holders()).toHaveLength(1);
  });

  test.each([
    [5, 'inUse'],
    [20, 'saving'],
  ])('of another machine, last touched %i seconds ago, leaves the folder %s', async (seconds, state) => {
    const path = newFolder();
    const claim = join(path, 'lock-00000000-00000000');
    writeFileSync(claim, '');
    utimesSync(claim, new Date(), new Date(Date.now() - seconds * 1000));
    expect((await open(path)).folder.status.state).toBe(state);
    expect(existsSync(claim)).toBe(state === 'inUse');
  });
});
