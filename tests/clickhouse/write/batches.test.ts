import { Batcher, type Batch } from '../../../src/clickhouse/write/batcher';
import { MAX_BATCH_ROWS } from '../../../src/clickhouse/write/pending-buckets';
import { narrowRows } from '../../../src/clickhouse/write/row-binary';
import { Observation } from '../../../src/ingest/observation';
import { KeyWriter } from '../../../src/keys/key-writer';
import { Part, partsWhere } from '../../../src/keys/parts';
import { MIB } from '../../../src/model/units';
import { Store } from '../../../src/store/store';
import { FILE_TIERS } from '../../../src/store/tiers';

function startBatcher() {
  const made: { batch: Batch; bytes: Buffer }[] = [];
  const batcher = new Batcher(
    (batch, chunks) => made.push({ batch, bytes: Buffer.concat(chunks) }),
    () => 0,
  );
  const store = new Store(FILE_TIERS, 512 * MIB, 0);
  store.intake.output = batcher;
  const add = (key: Int32Array, length: number, observation: Observation) =>
    store.intake.add(key, length, observation, 0);
  return { batcher, made, add, rings: store.rings };
}

const observationOf = (values: Partial<Observation>) => Object.assign(new Observation(), { records: 1, ...values });

test('records of one key and bucket become one row of RowBinary, which also fits the schema before', async () => {
  const DIRECTION = '0400000001';
  const key = new KeyWriter();
  key.begin(partsWhere(({ name }) => name === 'egressInterface'));
  key.address(Part.exporter, Uint8Array.of(192, 0, 2, 1), 0, 4);
  key.number(Part.egressInterface, 7);
  key.beginList();
  for (let i = 0; i < 33; i++) key.appendWord(-2);
  key.endList(Part.bgpCommunity);
  key.number(Part.direction, 1);
  const { batcher, made, add } = startBatcher();
  add(key.words, key.length, observationOf({ seconds: 260, max: -2, sum: 0.5, weight: 1, packets: 1 }));
  add(key.words, key.length, observationOf({ seconds: 269, max: -3, sum: 1, weight: 1, packets: 1 }));
  await batcher.seal();

  const [{ batch, bytes }] = made;
  const fields = [
    Buffer.from(batch.writer, 'hex').reverse().toString('hex'),
    '00000000 04010000', // the first batch, and second 260
    `04c0000201 ${'00'.repeat(4)} 013f ${'00'.repeat(8)}`,
    `8401 ${'fffffffe'.repeat(33)} ${'00'.repeat(16)}`, // 132 octets of communities
    DIRECTION,
    '000000000000f07f 00000000000000c0 000000000000f83f 0000000000000040 0000000000000040', // infinity, -2, 1.5, 2, 2
    '0200000000000000 0000000000000000',
  ];
  expect(bytes.toString('hex')).toBe(fields.join('').replaceAll(' ', ''));
  expect(batch).toMatchObject({ records: 2, bytes: bytes.length, version: 2 });

  const ofVersion1 = fields
    .filter((field) => field !== DIRECTION)
    .join('')
    .replaceAll(' ', '');
  expect(narrowRows(Buffer.concat([bytes, bytes]), 2, 1).toString('hex')).toBe(ofVersion1.repeat(2));
});

test('records that alternate between two buckets become two rows', async () => {
  const sizes = [];
  for (const count of [1, 2, 100]) {
    const { batcher, made, add } = startBatcher();
    for (let i = 0; i < count; i++) add(Int32Array.of(1, 0, 1), 3, observationOf({ seconds: 9 + (i % 2) }));
    await batcher.seal();
    sizes.push(made[0].bytes.length);
  }
  const [oneRow] = sizes;
  expect(oneRow).toBeGreaterThan(0);
  expect(sizes).toEqual([oneRow, 2 * oneRow, 2 * oneRow]);
});

test('a flood of keys that never yields is cut into batches, and loses nothing', async () => {
  const { batcher, made, add } = startBatcher();
  const observation = observationOf({ seconds: 10 });
  const key = Int32Array.of(1, 0, 0);
  for (let i = 0; i < 2 * MAX_BATCH_ROWS + 5; i++) add(key.fill(i, 2), key.length, observation);
  expect(batcher.unbatchedRecords).toBe(MAX_BATCH_ROWS + 5);
  await batcher.seal();
  expect(made.map(({ batch }) => [batch.sequence, batch.records])).toEqual([
    [0, MAX_BATCH_ROWS],
    [1, MAX_BATCH_ROWS],
    [2, 5],
  ]);
  expect(made[2].bytes.length * MAX_BATCH_ROWS).toBe(made[0].bytes.length * 5);
});

describe('no key adds to the row of another', () => {
  /** For keys that hold an exporter alone: each row's exporter and maximum. */
  const rowsOf = ({ bytes }: { bytes: Buffer }) =>
    Array.from({ length: bytes.length / 108 }, (_, i) => [
      bytes.readInt32BE(108 * i + 17),
      bytes.readDoubleLE(108 * i + 60),
    ]);
  const packet = (exporter: number, max: number) => [Int32Array.of(1, 0, exporter), 3, observationOf({ max })] as const;

  test('in the next batch', async () => {
    const { batcher, made, add } = startBatcher();
    add(...packet(1, 10));
    await batcher.seal();
    add(...packet(2, 20));
    add(...packet(1, 30));
    add(...packet(2, 21));
    await batcher.seal();
    expect(made.map(rowsOf)).toEqual([
      [[1, 10]],
      [
        [2, 21],
        [1, 30],
      ],
    ]);
  });

  test('whose id it has taken', async () => {
    const { batcher, made, add, rings } = startBatcher();
    add(...packet(1, 10));
    rings.remove(rings.slots()[0]);
    rings.sweepKeys();
    add(Int32Array.of(1, 0, 2), 3, observationOf({ max: 20, seconds: 1 }));
    await batcher.seal();
    expect([rings.keys.table.idLimit, made.map(rowsOf)]).toEqual([
      1,
      [
        [
          [1, 10],
          [2, 20],
        ],
      ],
    ]);
  });
});
