// Formats 1 and 2 byte by byte, from their description and with no constant of the product's. None of these numbers may change.
import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Observation } from '../../../src/ingest/observation';
import { encodeDataSet, field } from '../../../src/ipfix/encoder';
import { T0 } from '../../support/database';
import { slotFiles, useSites } from './site';

const { newFolder, open } = useSites();

const SLOT_FILE = `slot-${T0 / 1000}-10s-1`;
const OWNER = 77;

const words = (values: number[]) => Buffer.from(Int32Array.from(values).buffer);
const floats = (values: number[]) => Buffer.from(Float64Array.from(values).buffer);

function frame(fileName: string, payload: Buffer, version = 1) {
  const rest = Buffer.concat([words([version, payload.length]), payload]);
  const checksum = createHash('sha256').update(fileName).update(rest).digest().subarray(0, 12);
  return Buffer.concat([Buffer.from('PDLY'), checksum, rest]);
}

/** Exporter 192.0.2.1 and an egress interface. No two measures are alike, so none can pass for another. */
const bucket = (n: number) => ({
  key: [(1 << 0) | (1 << 5), 0, 0xc0000201, n],
  min: n + 0.5,
  max: n + 9000,
  sum: n * 12,
  weight: 4,
  packets: 2 ** 33 + n,
  records: 3,
  clockFaults: 2,
});

function block(index: number, firstBlocks: number, rows: ReturnType<typeof bucket>[], version = 1) {
  const keys = rows.flatMap(({ key }) => [OWNER, key.length * 2 + 1, ...key]);
  const payload = Buffer.concat([
    words([index, firstBlocks, rows.length, 0]),
    ...['min', 'max', 'sum', 'weight', 'packets'].map((column) => floats(rows.map((row) => row[column]))),
    ...['records', 'clockFaults'].map((column) => words(rows.map((row) => row[column]))),
    words(keys.length % 2 === 0 ? keys : [...keys, 0]),
  ]);
  return frame(SLOT_FILE, payload, version);
}

function openWith(fileName: string, frames: Buffer[], settings?) {
  const path = newFolder();
  writeFileSync(join(path, fileName), Buffer.concat(frames));
  return open(path, { settings });
}

describe('a full block of 1,024 buckets and the start of the next', () => {
  const buckets = Array.from({ length: 1025 }, (_, i) => bucket(i + 1));
  const framesOf = (version: number) => [
    block(0, 2, buckets.slice(0, 1024), version),
    block(1, 2, buckets.slice(1024), version),
  ];

  test.each([1, 2])('are read in format %i', async (version) => {
    const site = await openWith(SLOT_FILE, framesOf(version));
    const metrics = ['min', 'max', 'mean', 'packets', 'records', 'clockFaults'];
    for (const n of [1, 1024, 1025]) {
      const filters = [{ dimension: 'egressInterface', values: [String(n)] }];
      const { min, max, packets, records, clockFaults } = bucket(n);
      expect((await site.table({ groupBy: ['exporter'], filters, metrics })).rows).toMatchObject([
        { labels: { exporter: '192.0.2.1' }, min, max, mean: n * 3, packets, records, clockFaults },
      ]);
    }
    expect(site.database.flowKeys).toBe(1025);
    expect(site.database.store.rings.keys.ownerOf(0)).toBe(OWNER);
    expect(site.problems).toEqual([]);
  });

  // Or else the format needs a new version, since an earlier release would misread it.
  test('are written', async () => {
    const path = newFolder();
    const site = await open(path);
    for (const { key, ...measures } of buckets) {
      const observation = Object.assign(new Observation(), measures, { seconds: T0 / 1000 });
      site.database.store.intake.add(Int32Array.from(key), key.length, observation, OWNER);
    }
    await site.folder.close();
    expect(slotFiles(path)).toEqual([SLOT_FILE]);
    expect(readFileSync(join(path, SLOT_FILE)).equals(Buffer.concat(framesOf(2)))).toBe(true);
  });
});

test('in format 2 the top bit of a mask says that another pair of masks follows', async () => {
  const egress = { ...bucket(1), key: [(1 << 31) | (1 << 5) | (1 << 0), 0, 1 << 0, 0, 0xc0000201, 7, 1] };
  const site = await openWith(SLOT_FILE, [block(0, 1, [egress], 2)]);
  expect((await site.table({ groupBy: ['exporter', 'egressInterface', 'direction'] })).rows).toEqual([
    { labels: { exporter: '192.0.2.1', egressInterface: '7', direction: 'egress' }, max: 9001 },
  ]);
});

// The tags are those that format 1 was released with, whatever hash a later release prefers.
test.each([
  ['number', 0x979ad91b, [2, 0x01020000], '258'],
  ['text', 0x97103213, [5, 0x68656c6c, 0x6f000000], 'hello'],
  ['address', 0x27aadc59, [4, 0xc6336401], '198.51.100.1'],
  ['hex', 0x9cd64342, [3, 0xabcdef00], '0xabcdef'],
])("an enterprise's element of type %s is found by its tag", async (type, tag, value, label) => {
  const key = [(1 << 0) | (1 << 30), 0, 0xc0000201, 1 + value.length, tag, ...value];
  const settings = { dimensions: { extra: [{ name: 'own', element: 7, enterprise: 32473, type }] } };
  const site = await openWith(SLOT_FILE, [block(0, 1, [{ ...bucket(1), key }])], settings);
  expect((await site.table({ groupBy: ['own'] })).rows).toMatchObject([{ labels: { own: label } }]);
});

test('NetFlow v9 templates are found by their source id, and its options keep their own layout', async () => {
  const octets = (...values: number[]) => values.map((n) => String.fromCharCode(n >> 8, n & 0xff)).join('');
  const scope = {
    port: 5000,
    domainKey: -9,
    layouts: [`9t${octets(3, 14, 4, 2, 4, 532, 4)}`, `9o${octets(4, 4, 2, 4, 82, 4)}`],
    templates: [
      [256, 0, T0],
      [257, 1, T0],
    ],
  };
  const saved = JSON.stringify({ address: '127.0.0.1', scopes: [scope], bootTimes: [] });
  const frames = [saved, ''].map((text) => frame('templates', Buffer.from(text)));
  const site = await openWith('templates', frames);
  site.receive(
    Buffer.concat([
      // Version 9 and two records, uptime, export time, sequence, source id.
      words([0x90002, 1000, T0 / 1000, 0, 8]).swap32(),
      encodeDataSet({ id: 257, fields: [field(2, 4), field(82, 4)] }, [[7, Buffer.from('eth7')]]),
      encodeDataSet({ id: 256, fields: [field(14, 4), field(2, 4), field(532, 4)] }, [[7, 1, 99]]),
    ]),
  );
  expect((await site.table({ groupBy: ['egressInterfaceName'] })).rows).toMatchObject([
    { labels: { egressInterfaceName: 'eth7' }, max: 99 },
  ]);
});
