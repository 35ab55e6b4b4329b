// Adds 70 rows to the dimension table and changes nothing else. They must be read, filtered, omitted, folded and saved.
import fc from 'fast-check';
import { encodeBasicList, encodeDataSet, encodeMessage, encodeTemplateSet, field } from '../../src/ipfix/encoder';
import { ABSENT, FOLDED, KeyReader, levelOf } from '../../src/keys/flow-key';
import { KeyWriter } from '../../src/keys/key-writer';
import { KEY_PARTS, MAX_KEY_WORDS, partsWhere } from '../../src/keys/parts';
import { FOLD_LEVELS } from '../../src/model/dimension-row';
import { useSites } from '../store/durable/site';
import { type Cell, packetOf, T0, TestDatabase, VAR } from '../support/database';

jest.mock('../../src/model/dimension-table', () => {
  const actual = jest.requireActual('../../src/model/dimension-table');
  const rows = Object.values({ ...actual.DIMENSION_TABLE, ...actual.INTERNAL_PARTS }) as object[];
  const firstFree = rows.filter((row) => 'part' in row).length;
  const readings = (id: number) => [
    { type: 'number', readFrom: 'field', zero: 'none', names: null, elements: [{ id, octets: [1, 4] }] },
    { type: 'address', readFrom: 'field', elements: [{ id, octets: [16, 16] }] },
    { type: 'community', readFrom: 'basicList', elements: [{ id, octets: [1, 0xffff] }] },
  ];
  const added = Array.from({ length: 70 }, (_, i) => {
    const level = ['node', 'interfaces', 'path', 'flow'][i % 4];
    const row = { title: '', description: '', searchWords: [], source: 'key', subject: 'traffic' };
    return [`d${i}`, { ...row, part: firstFree + i, level, ...readings(2000 + i)[i % 3] }];
  });
  return { ...actual, DIMENSION_TABLE: { ...actual.DIMENSION_TABLE, ...Object.fromEntries(added) } };
});

const ADDED = Array.from({ length: 70 }, (_, i) => i);
const labelOf = (i: number) => [`${i + 1}`, `2001:db8::${i + 1}`, `0:${i + 1}`][i % 3];
const cellOf = (i: number): Cell =>
  i % 3 === 2
    ? [2000 + i, VAR, encodeBasicList(field(483, 4), [i + 1])]
    : [2000 + i, i % 3 ? 16 : 4, i % 3 ? labelOf(i) : i + 1];

async function labelsOf(database: Pick<TestDatabase, 'table'>) {
  const labels: string[] = [];
  for (const i of ADDED) {
    const { rows } = await database.table({ groupBy: [`d${i}`] });
    labels.push(rows.map((row) => row.labels[`d${i}`]).join());
  }
  return labels;
}

test('any choice of the added dimensions is read, or left out as the settings say', async () => {
  await fc.assert(
    fc.asyncProperty(fc.shuffledSubarray(ADDED), fc.subarray(ADDED, { maxLength: 9 }), async (sent, omitted) => {
      const database = new TestDatabase({ dimensions: { omit: omitted.map((i) => `d${i}`) } });
      database.send([...sent.map(cellOf), [14, 4, 7], [8, 4, '10.0.0.1'], ...packetOf(5)]);
      expect(await labelsOf(database)).toEqual(
        ADDED.map((i) => (!sent.includes(i) ? '(none)' : omitted.includes(i) ? '(other)' : labelOf(i))),
      );
      expect(await database.labels('egressInterface', 'sourceAddress')).toEqual({
        egressInterface: '7',
        sourceAddress: '10.0.0.1',
      });
    }),
    { seed: 64, numRuns: 15 },
  );
});

test('the last one filters, and is listed as present', async () => {
  const database = new TestDatabase().send([cellOf(69), ...packetOf(5)]).send(packetOf(9));
  expect(await database.by('node', { filters: [{ dimension: 'd69', values: ['70'] }] })).toEqual({ '192.0.2.1': 5 });
  const present = database.database.dimensions().dimensions.filter((dimension) => dimension.present);
  expect(present.map(({ name }) => name)).toEqual(['node', 'exporter', 'observationDomain', 'd69']);
});

describe('a data folder', () => {
  const { newFolder, open } = useSites();

  test('keeps them all', async () => {
    const path = newFolder();
    const first = await open(path);
    const cells = [...ADDED.map(cellOf), ...packetOf(5)];
    const template = { id: 256, fields: cells.map(([id, length]) => field(id, length)) };
    const sets = [encodeTemplateSet(template), encodeDataSet(template, [cells.map((cell) => cell[2])])];
    first.receive(encodeMessage({ exportSeconds: T0 / 1000 }, sets));
    await first.folder.close();
    expect(await labelsOf(await open(path))).toEqual(ADDED.map(labelOf));
  });
});

test('folding a key gives the key of a record whose finer parts were omitted', () => {
  function keyOf(parts: typeof KEY_PARTS, foldedFrom: number) {
    const key = new KeyWriter();
    key.begin(partsWhere(({ level }) => FOLD_LEVELS.indexOf(level) >= foldedFrom));
    for (const { part, type } of parts) {
      if (type === 'address') key.address(part, Buffer.alloc(16, part + 1), 0, part % 2 ? 4 : 16);
      else if (type === 'nodeId') key.nodeId(part, 1, part);
      else if (['number', 'enum', 'flag'].includes(type)) key.number(part, part);
      else {
        key.beginList();
        for (let i = 0; i <= part % 5; i++) key.appendWord(-part);
        key.endList(part);
      }
    }
    return key.words.slice(0, key.length);
  }

  // One reader for all, since it remembers the masks of the key before.
  const reader = new KeyReader();
  fc.assert(
    fc.property(fc.subarray([...KEY_PARTS]), fc.integer({ min: 1, max: 3 }), (parts, level) => {
      const whole = keyOf(parts, Infinity);
      const folded = new Int32Array(MAX_KEY_WORDS);
      const length = reader.open(whole, 0).fold(level, folded);
      expect(folded.slice(0, length)).toEqual(keyOf(parts, level));
      const stateOf = (row) => (!parts.includes(row) ? ABSENT : FOLD_LEVELS.indexOf(row.level) >= level ? FOLDED : 1);
      reader.open(folded, 0);
      expect(KEY_PARTS.map(({ part }) => Math.min(1, reader.lengthOf(part)))).toEqual(KEY_PARTS.map(stateOf));
      const levels = parts.map((part) => FOLD_LEVELS.indexOf(part.level));
      expect(levelOf(whole, 0)).toBe(Math.max(0, ...levels));
      expect(levelOf(folded, 0)).toBe(Math.max(0, ...levels.filter((own) => own < level)));
    }),
    { seed: 31, numRuns: 300 },
  );
});
