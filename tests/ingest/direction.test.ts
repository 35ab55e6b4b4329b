import { canonicalName } from '../../src/model/dimensions';
import { parseSettings } from '../../src/model/settings';
import { packetOf, TestDatabase } from '../support/database';

// IANA's registry gives element 61 the values 0, an ingress flow, and 1, an egress flow.
function sendEachDirection(database: TestDatabase) {
  for (const [direction, us] of [
    [0, 10],
    [1, 20],
    [2, 30],
    [255, 31],
  ])
    database.send([[61, 1, direction], [239, 1, 3], ...packetOf(us)]);
  return database.send(packetOf(5));
}

test('element 61 is ingress or egress, and anything else is no value', async () => {
  const database = sendEachDirection(new TestDatabase());
  expect(await database.by('direction')).toEqual({ ingress: 10, egress: 20, '(none)': 31 });
  expect(await database.by('direction', {}, 'packets')).toEqual({ ingress: 1, egress: 1, '(none)': 3 });
});

test.each([
  ['in', 'egress', ['egress']],
  ['in', ' Ingress', ['ingress']],
  ['in', '1', ['egress']],
  ['in', '(none)', ['(none)']],
  ['notIn', 'ingress', ['(none)', 'egress']],
  ['matches', '.*gress', ['egress', 'ingress']],
] as const)('a filter %s "%s"', async (op, value, expected) => {
  const filters = [{ dimension: 'flowDirection', op, values: [value] }];
  expect(Object.keys(await sendEachDirection(new TestDatabase()).by('direction', { filters }))).toEqual(expected);
});

test('a filter on another word names the choices', async () => {
  const filters = [{ dimension: 'direction', values: ['inbound'] }];
  await expect(new TestDatabase().table({ filters })).rejects.toThrow(
    '"inbound" is not one of ingress, egress and (none)',
  );
});

test('leaving it out gives both directions one flow key', async () => {
  const database = new TestDatabase({ dimensions: { omit: ['direction'] } });
  for (const direction of [0, 1]) database.send([[61, 1, direction], ...packetOf(5)]);
  expect([await database.by('direction', {}, 'packets'), database.database.flowKeys]).toEqual([{ '(other)': 2 }, 1]);
});

test('a record without a valid direction has the key of one without the element', () => {
  expect(new TestDatabase().send([[61, 1, 2], ...packetOf(5)]).send(packetOf(5)).database.flowKeys).toBe(1);
});

test('an everyday word leads to the dimension', async () => {
  await expect(new TestDatabase().table({ groupBy: ['Inbound'] })).rejects.toThrow('Did you mean "direction"?');
  await expect(new TestDatabase().table({ groupBy: ['router'] })).rejects.toThrow('Did you mean "node"?');
});

describe('an extra dimension from before it was built in', () => {
  test.each(['direction', 'Direction'])('named %s keeps its meaning', async (name) => {
    const database = sendEachDirection(new TestDatabase({ dimensions: { extra: [{ name, element: 239 }] } }));
    expect(await database.by(name)).toEqual({ 3: 31, '(none)': 5 });
    const listed = database.database.dimensions().dimensions.filter((one) => /^direction$/i.test(one.name));
    expect(listed).toMatchObject([{ name, type: 'number' }]);
    expect(database.database.flowKeys).toBe(2);
  });

  test('named like its element keeps its numbers, beside the built-in one', async () => {
    const database = sendEachDirection(new TestDatabase({ dimensions: { extra: [{ name: 'flowDirection' }] } }));
    expect(await database.by('flowDirection')).toEqual({ 0: 10, 1: 20, 2: 30, 255: 31, '(none)': 5 });
    expect(await database.by('direction')).toEqual({ ingress: 10, egress: 20, '(none)': 31 });
  });

  test('is not renamed by an editor, which cannot know of it', () => {
    expect(['flowDirection', 'Direction', 'IPNEXTHOPIPv4Address'].map(canonicalName)).toEqual([
      'flowDirection',
      'Direction',
      'nextHop',
    ]);
  });

  test('cannot be omitted', () => {
    const dimensions = { extra: [{ name: 'Direction', element: 239 }], omit: ['direction'] };
    expect(() => parseSettings({ dimensions })).toThrow('is one of your extra dimensions');
  });
});
