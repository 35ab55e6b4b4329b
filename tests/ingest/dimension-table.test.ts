import { DIMENSIONS } from '../../src/model/dimensions';
import { packetOf, TestDatabase } from '../support/database';

const CASES = DIMENSIONS.flatMap((row) => {
  if (row.source !== 'key' || !['field', 'outerHeader', 'sender'].includes(row.readFrom)) return [];
  return row.elements.flatMap(({ id, octets, topBits }) =>
    [...new Set(octets)].map((length) => {
      const name = row.name;
      if (row.type === 'address') {
        const address = length === 4 ? '198.51.100.7' : '2001:db8::7';
        return { name, id, length, value: address, label: address };
      }
      const value = 2 ** (topBits ? 8 * length - topBits : 0);
      return { name, id, length, value, label: row.type === 'enum' ? row.labels[1] : '1' };
    }),
  );
});

test.each(CASES)('$name is read from element $id with $length octets', async ({ name, id, length, value, label }) => {
  const database = new TestDatabase().send([[id, length, value], ...packetOf(5)]);
  expect(await database.labels(name)).toEqual({ [name]: label });
});
