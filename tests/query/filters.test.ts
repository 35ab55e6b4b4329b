import { encodeBasicList, field } from '../../src/ipfix/encoder';
import { packetOf, T0, TestDatabase, VAR } from '../support/database';

const db = new TestDatabase({ nodes: [{ address: '192.0.2.1', name: 'R1', interfaces: { 7: 'uplink' } }] });
const segments = (...addresses: string[]) => encodeBasicList(field(494, 16), addresses.reverse());
// prettier-ignore
{
  db.send([[14, 4, 7], [15, 4, '198.51.100.1'], [485, VAR, encodeBasicList(field(483, 4), [0xffffff01])], ...packetOf(1)]);
  db.send([[14, 4, 10], [62, 16, '2001:db8::1'], [496, VAR, segments('2001:db8::a', '2001:db8:1::b')], ...packetOf(2)], { sender: '2001:db8::2' });
  db.send([[488, VAR, encodeBasicList(field(486, 8), [0x0002_fde8_0000_0064n])], ...packetOf(3)], { sender: '192.0.2.3' });
}

const delaysPassing = async (dimension: string, op, ...values: string[]) => {
  const { rows } = await db.table({ filters: [{ dimension, op, values }] });
  return rows.map(({ max }) => max).sort();
};

test.each([
  ['nextHop', 'in', '2001:0DB8:0:0::0001', [2]],
  ['ipNextHopIPv4Address', 'in', '::ffff:198.51.100.1', [1]],
  ['NEXTHOP', 'in', '2001:db8::/32', [2]],
  ['nextHop', 'in', '0.0.0.0/0', [1]],
  ['nextHop', 'notIn', '198.51.100.0/24', [2, 3]],
  ['nextHop', 'in', '0.0.0.0', [3]],
  ['nextHop', 'matches', '198', []],
  ['node', 'in', 'R1', [1]],
  ['node', 'in', '2001:DB8:0::2', [2]],
  ['node', 'in', '192.0.2.0/24', [3]],
  ['exporter', 'in', '192.0.2.0/24', [1, 3]],
  ['egressInterface', 'in', ' 007 ', [1]],
  ['egressInterface', 'in', '0', [3]],
  ['egressInterface', 'gt', '7', [2]],
  ['egressInterface', 'lte', '7', [1]],
  ['egressInterfaceName', 'in', 'uplink', [1]],
  ['bgpCommunity', 'in', 'no-export', [1]],
  ['bgpExtendedCommunity', 'in', 'rt:65000:100', [3]],
  ['bgpExtendedCommunity', 'in', '0x0002FDE800000064', [3]],
  ['segmentList', 'in', '2001:DB8::A>2001:db8:1:0::b', [2]],
  ['segmentList', 'in', '2001:db8:1::/48', [2]],
])('%s %s %s', async (dimension, op, value, expected) => {
  expect(await delaysPassing(dimension, op, value)).toEqual(expected);
});

test.each([
  ['nextHop', 'in', '198.51.100', /"198.51.100" is not an address/],
  ['nextHop', 'in', '10.0.0.0/33', /is not an address or a prefix/],
  ['egressInterface', 'in', 'uplink', /"uplink" is not a whole number/],
  ['bgpCommunity', 'in', '70000:1', /is not a community/],
  ['node', 'matches', '(', /not a regular expression/],
  ['node', 'gt', '1', /compares numbers/],
  ['node', 'equals', 'R1', /Unknown filter operator "equals"/],
  ['nexthopp', 'in', '::1', /Did you mean "nextHop"/],
])('%s %s %s is refused with its cause', async (dimension, op, value, message) => {
  await expect(delaysPassing(dimension, op, value)).rejects.toThrow(message);
});

test('a pattern that would backtrack for ever is answered', async () => {
  const named = new TestDatabase({ nodes: [{ address: '192.0.2.1', name: 'a'.repeat(100) }] }).send(packetOf(1));
  expect(await named.by('node', { filters: [{ dimension: 'node', op: 'matches', values: ['(a+)+b'] }] })).toEqual({});
  const filters = [{ dimension: 'node', op: 'matches' as const, values: ['(a+)+b|a+'] }];
  expect(await named.by('node', { filters })).toEqual({ ['a'.repeat(100)]: 1 });
});

test('an interface grouped without its node is pointed out, unless only one node is left', async () => {
  const query = { groupBy: ['egressInterface'] };
  expect((await db.table(query)).notices).toMatchObject([{ text: expect.stringContaining('Group by node') }]);
  expect((await db.table({ ...query, filters: [{ dimension: 'node', values: ['R1'] }] })).notices).toEqual([]);
});

describe('suggested values', () => {
  const values = async (input) => (await db.database.values(input)).values;

  test('come in natural order, with names', async () => {
    const expected = { values: ['(none)', '7', '10'], names: { 7: 'uplink' }, notices: [] };
    expect(await db.database.values({ dimension: 'egressInterface' })).toEqual(expected);
  });

  test('are narrowed by filters, range and search', async () => {
    expect(await values({ dimension: 'nextHop', filters: [{ dimension: 'node', values: ['R1'] }] })).toEqual([
      '198.51.100.1',
    ]);
    expect(await values({ dimension: 'nextHop', to: T0 - 1 })).toEqual([]);
    expect(await values({ dimension: 'nextHop', search: 'DB8::' })).toEqual(['2001:db8::1']);
    expect(await values({ dimension: 'nextHop', search: '.*' })).toEqual([]);
    expect(await values({ dimension: 'egressInterface', search: 'Up' })).toEqual(['7']);
  });

  test('say when they are cut', async () => {
    const { values, notices } = await db.database.values({ dimension: 'node', limit: 2 });
    expect([values.length, notices.length]).toEqual([2, 1]);
  });
});

test('dimensions tell whether the data has them', () => {
  const present = Object.fromEntries(db.database.dimensions().dimensions.map(({ name, present }) => [name, present]));
  expect(present).toMatchObject({
    node: true,
    egressInterfaceName: true,
    finalDestination: true,
    vrf: false,
    sourcePort: false,
  });
});
