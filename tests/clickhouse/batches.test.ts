import { Part } from '../../src/delay/flow-key';
import { KeyWriter } from '../../src/delay/key-writer';
import { Observation } from '../../src/delay/observation';
import { Batcher, type Batch } from '../../src/store/clickhouse/batcher';
import { MAX_BATCH_ROWS } from '../../src/store/clickhouse/pending-buckets';

function startBatcher() {
  const made: { batch: Batch; bytes: Buffer }[] = [];
  const batcher = new Batcher(
    (batch, chunks) => made.push({ batch, bytes: Buffer.concat(chunks) }),
    () => 0,
  );
  return { batcher, made };
}

const observationOf = (values: Partial<Observation>) => Object.assign(new Observation(), { records: 1, ...values });

test('records of one key and bucket become one row of RowBinary', async () => {
  const key = new KeyWriter();
  key.begin(1 << Part.egressInterface);
  key.address(Part.exporter, Uint8Array.of(192, 0, 2, 1), 0, 4);
  key.number(Part.egressInterface, 7);
  key.beginList();
  for (let i = 0; i < 33; i++) key.appendWord(-2);
  key.endList(Part.bgpCommunity);
  const { batcher, made } = startBatcher();
  batcher.add(key.words, key.length, observationOf({ seconds: 260, max: -2, sum: 0.5, weight: 1, packets: 1 }));
  batcher.add(key.words, key.length, observationOf({ seconds: 269, max: -3, sum: 1, weight: 1, packets: 1 }));
  await batcher.seal();

  const [{ batch, bytes }] = made;
  const fields = [
    Buffer.from(batch.writer, 'hex').reverse().toString('hex'),
    '00000000 04010000', // the first batch, and second 260
    `04c0000201 ${'00'.repeat(4)} 013f ${'00'.repeat(8)}`,
    `8401 ${'fffffffe'.repeat(33)} ${'00'.repeat(16)}`, // 132 octets of communities
    '000000000000f07f 00000000000000c0 000000000000f83f 0000000000000040 0000000000000040', // infinity, -2, 1.5, 2, 2
    '0200000000000000 0000000000000000',
  ];
  expect(bytes.toString('hex')).toBe(fields.join('').replaceAll(' ', ''));
  expect(batch).toMatchObject({ records: 2, bytes: bytes.length });
});

test('a flood of keys that never yields is cut into batches, and loses nothing', async () => {
  const { batcher, made } = startBatcher();
  const observation = observationOf({ seconds: 10 });
  const key = Int32Array.of(1, 0, 0);
  for (let i = 0; i < 2 * MAX_BATCH_ROWS + 5; i++) batcher.add(key.fill(i, 2), key.length, observation);
  expect(batcher.unbatchedRecords).toBe(MAX_BATCH_ROWS + 5);
  await batcher.seal();
  expect(made.map(({ batch }) => [batch.sequence, batch.records])).toEqual([
    [0, MAX_BATCH_ROWS],
    [1, MAX_BATCH_ROWS],
    [2, 5],
  ]);
  expect(made[2].bytes.length * MAX_BATCH_ROWS).toBe(made[0].bytes.length * 5);
});
