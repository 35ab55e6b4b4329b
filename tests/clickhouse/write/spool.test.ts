import { mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Spool } from '../../../src/clickhouse/write/spool';

let folder: string;
beforeEach(() => (folder = mkdtempSync(join(tmpdir(), 'pathdelay-spool-'))));
afterEach(() => rmSync(folder, { recursive: true }));

const spoolOf = (limitBytes = 1000, path: () => string | undefined = () => folder) =>
  new Spool(
    limitBytes,
    path,
    () => {},
    () => 5,
  );
const files = () =>
  readdirSync(join(folder, 'spool'))
    .map((name) => join(folder, 'spool', name))
    .sort();

/** Batch n has n records, and 100 bytes of that value in two chunks. */
async function add(spool: Spool, ...numbers: number[]) {
  for (const n of numbers) {
    const batch = { writer: '0123456789abcdef', sequence: n, version: 1, createdAt: n, records: n, bytes: 100 };
    spool.add(batch, [Buffer.alloc(60, n), Buffer.alloc(40, n)]);
  }
  await spool.save();
  return spool;
}

async function drain(spool: Spool) {
  const delivered: [number, boolean][] = [];
  const deliver = async ({ sequence }, chunks: Buffer[], wasTried: boolean) => {
    expect(Buffer.concat(chunks)).toEqual(Buffer.alloc(100, sequence));
    delivered.push([sequence, wasTried]);
  };
  while (await spool.deliverNext(deliver));
  return delivered;
}

const fail = (spool: Spool) =>
  expect(spool.deliverNext(() => Promise.reject(new Error('down')))).rejects.toThrow('down');

test('a failed batch goes first, then the newest', async () => {
  const spool = await add(spoolOf(), 1, 2);
  await fail(spool);
  expect(await drain(await add(spool, 3))).toEqual([
    [2, true],
    [3, false],
    [1, false],
  ]);
  expect(files()).toEqual([]);
});

test('the next run finds what was left, and takes it as possibly delivered', async () => {
  await add(spoolOf(), 1, 2);
  writeFileSync(`${files()[0]}.part`, 'cut short');
  expect(await drain(await add(spoolOf()))).toEqual([
    [2, true],
    [1, true],
  ]);
  expect(files()).toEqual([]);
});

test.each([
  ['files', true],
  ['memory', false],
])('a full spool in %s gives up the oldest, and counts it', async (_, hasFolder) => {
  const spool = await add(
    spoolOf(300, () => (hasFolder ? folder : undefined)),
    1,
  );
  await fail(spool);
  await add(spool, 2, 3, 4, 5);
  expect(spool.dropped).toEqual({ batches: 2, records: 5, lastAt: 5 });
  expect(spool.backlog).toEqual({
    batches: 3,
    records: 10,
    bytes: 300,
    recordsInMemory: hasFolder ? 0 : 10,
    oldestAt: 1,
  });
  if (hasFolder) expect(files()).toHaveLength(3);
  expect((await drain(spool)).map(([n]) => n)).toEqual([1, 5, 4]);
});

test.each([
  ['a changed byte', (bytes: Buffer) => bytes.fill(9, 50, 51)],
  ['a lost frame', (bytes: Buffer) => bytes.subarray(0, 84)],
])('a file with %s is never sent', async (_, damage) => {
  const spool = await add(spoolOf(), 1, 2);
  writeFileSync(files()[0], damage(readFileSync(files()[0])));
  expect(await drain(spool)).toEqual([[2, false]]);
  expect(spool.dropped).toMatchObject({ batches: 1, records: 1 });
});

test("another release's batch is left alone", async () => {
  await add(spoolOf(), 1);
  renameSync(files()[0], files()[0].replace(/\.v\d+\./, '.v999.'));
  expect(await drain(await add(spoolOf()))).toEqual([]);
  expect(files()).toHaveLength(1);
});

test('where the disk fails, batches wait in memory until it works', async () => {
  writeFileSync(join(folder, 'spool'), 'not a folder');
  const spool = await add(spoolOf(), 1, 2);
  expect(spool.backlog.recordsInMemory).toBe(3);
  rmSync(join(folder, 'spool'));
  await spool.save();
  expect(spool.backlog.recordsInMemory).toBe(0);
  expect(await drain(spool)).toHaveLength(2);
});
