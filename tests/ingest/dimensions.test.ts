import { encodeBasicList, field } from '../../src/ipfix/encoder';
import { parseAddress } from '../../src/model/address';
import { parseSettings } from '../../src/model/settings';
import { packetOf, TestDatabase, VAR, type Cell } from '../support/database';

const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const octets = (...addresses: string[]) => Buffer.from(addresses.flatMap((address) => parseAddress(address)!));
const communities = (...values: number[]): Cell => [485, VAR, encodeBasicList(field(483, 4), values)];
const named = (index: number, name: string): Cell[] => [[10, 4, index], [82, 16, Buffer.from(name.padEnd(16, '\0'))]]; // prettier-ignore

async function expectLabels(cells: Cell[], expected: Record<string, string>, db = new TestDatabase()) {
  expect(await db.send([...cells, ...packetOf(1)]).labels(...Object.keys(expected))).toEqual(expected);
}

// prettier-ignore
test.each<[string, Cell[], Record<string, string>]>([
  ['nothing', [], { node: '192.0.2.1', exporter: '192.0.2.1', observationDomain: '0', nextHop: '(none)', bgpCommunity: '(none)', sourcePort: '(none)' }],
  ['a declared exporter', [[130, 4, '0.0.0.0'], [131, 16, '2001:DB8:0:0:1:0:0:1']], { exporter: '2001:db8::1:0:0:1' }],
  ['zeros', [[10, 4, 0], [15, 4, '0.0.0.0'], [70, 3, 0], [7, 2, 0], [234, 4, 0]], { ingressInterface: '(none)', nextHop: '(none)', mplsTopLabel: '(none)', sourcePort: '0', vrf: '0' }],
  ['reduced and large interfaces', [[10, 2, 7], [14, 4, 2 ** 32 - 1], [253, 1, 3], [10, 4, 9]], { ingressInterface: '7', egressInterface: '4294967295', egressPhysicalInterface: '3' }],
  ['next hops of both families', [[15, 4, '0.0.0.0'], [62, 16, '2001:db8::2'], [63, 16, hex('0000 0000 0000 0000 0000 ffff c000 0207')]], { nextHop: '2001:db8::2', bgpNextHop: '192.0.2.7' }],
  ['MPLS', [[70, 3, hex('03e8 11')], [140, 16, '2001:db8::9']], { mplsTopLabel: '16001', mplsTopLabelAddress: '2001:db8::9' }],
  ['a DSCP beside the class of service', [[5, 1, 0xff], [195, 1, 10]], { dscp: '10' }],
  ['the misprinted destination', [[8, 4, '192.0.2.8'], [13, 4, '192.0.2.9']], { destinationAddress: '192.0.2.9' }],
  ['a real prefix length', [[8, 4, '192.0.2.8'], [13, 1, 24]], { destinationAddress: '(none)' }],
  ['segments as a list', [[496, VAR, encodeBasicList(field(494, 16), ['2001:db8::3', '2001:db8::2'])], [495, 16, '2001:db8::2']], { segmentList: '2001:db8::2 > 2001:db8::3', finalDestination: '2001:db8::3' }],
  ['segments as a padded section', [[497, 48, octets('2001:db8::3', '2001:db8::2', '::')]], { segmentList: '2001:db8::2 > 2001:db8::3' }],
  ['no segments', [[497, VAR, hex('')], [495, 16, '2001:db8::5'], [28, 16, '2001:db8::1']], { segmentList: '(none)', finalDestination: '2001:db8::5' }],
  ['no active segment', [[495, 16, '::'], [28, 16, '2001:db8::1']], { activeSegment: '(none)', finalDestination: '2001:db8::1' }],
  ["VPP's own SRv6 numbers", [[503, 16, '2001:db8::2'], [505, VAR, octets('2001:db8::3', '2001:db8::2')]], { activeSegment: '2001:db8::2', finalDestination: '2001:db8::3' }],
  ['a tunnel', [[27, 16, '2001:db8::1'], [28, 16, '2001:db8::2'], [4, 1, 4], [7, 2, 0], [11, 2, 0], [8, 4, '10.0.0.1'], [12, 4, '10.0.0.2'], [4, 1, 6], [7, 2, 5000], [11, 2, 443]],
    { sourceAddress: '2001:db8::1', protocol: '4', innerSourceAddress: '10.0.0.1', innerDestinationAddress: '10.0.0.2', innerProtocol: '6', innerSourcePort: '5000', innerDestinationPort: '443' }],
  ['an unused address pair', [[27, 16, '::'], [28, 16, '::'], [8, 4, '10.0.0.1'], [12, 4, '10.0.0.2'], [4, 1, 6], [4, 1, 0]], { sourceAddress: '10.0.0.1', innerSourceAddress: '(none)', innerProtocol: '(none)' }],
  ['a repeated source', [[27, 16, '2001:db8::1'], [27, 16, '2001:db8::1'], [28, 16, '2001:db8::2']], { destinationAddress: '2001:db8::2', innerSourceAddress: '(none)' }],
  ['an extended and a large community', [[488, VAR, encodeBasicList(field(486, 8), [hex('0002 fde8 0000 0064')])], [491, VAR, encodeBasicList(field(489, VAR), [hex('fa56ea00 00000001 00000002')])]], { bgpExtendedCommunity: 'RT:65000:100', bgpLargeCommunity: '4200000000:1:2' }],
])('labels of a record with %s', (_, cells, expected) => expectLabels(cells, expected));

describe('a packet section', () => {
  const udpInIpv4 = Buffer.concat([
    hex('4500 001c 0000 0000 4011 0000'),
    octets('10.0.0.1', '10.0.0.2'),
    hex('1388 0035 0008 0000'),
  ]);

  test('gives the label, addresses and ports of a frame', () => {
    const frame = Buffer.concat([Buffer.alloc(12), hex('8847 03e8 1140'), udpInIpv4]);
    return expectLabels([[315, VAR, frame]], {
      mplsTopLabel: '16001',
      sourceAddress: '10.0.0.1',
      destinationPort: '53',
      protocol: '17',
    });
  });

  test('gives the segments and inner header of an SRv6 packet', () => {
    const outer = [hex('6b80 0000 0044 2b40'), octets('2001:db8::1', '2001:db8::2')];
    const packet = Buffer.concat([
      ...outer,
      hex('0404 0401 0100 0000'),
      octets('2001:db8::3', '2001:db8::2'),
      udpInIpv4,
    ]);
    return expectLabels([[313, VAR, packet]], {
      dscp: '46',
      activeSegment: '2001:db8::2',
      segmentList: '2001:db8::2 > 2001:db8::3',
      innerDestinationAddress: '10.0.0.2',
      innerSourcePort: '5000',
    });
  });

  test("yields to the record's own addresses", () =>
    expectLabels([[8, 4, '192.0.2.8'], [313, VAR, udpInIpv4]], { sourceAddress: '192.0.2.8', destinationPort: '(none)' })); // prettier-ignore
});

test('a community list too long to keep is (other), and its delay still counts', async () => {
  const db = new TestDatabase().send([communities(...Array(769).keys()), [4, 1, 6], ...packetOf(9)]);
  db.send([communities(...Array(768).fill(1)), ...packetOf(5)]);
  expect(await db.by('bgpCommunity')).toEqual({ '(other)': 9, '0:1': 5 });
  expect(await db.by('protocol')).toEqual({ 6: 9, '(none)': 5 });
  expect(db.stats().listsCut).toBe(1);
});

describe('names', () => {
  test('that come late or change do not split a series', async () => {
    const db = new TestDatabase().send([[14, 4, 7], ...packetOf(1)]);
    expect(await db.by('egressInterfaceName')).toEqual({ 7: 1 });
    db.send(named(7, 'old'), { scopeCount: 1, domain: 5 }).send([[14, 4, 7], ...packetOf(2)]);
    db.send(named(7, 'Gi0/0/7'), { scopeCount: 1 });
    expect(await db.by('egressInterfaceName', {}, 'packets')).toEqual({ 'Gi0/0/7': 2 });
    expect((await db.table({ groupBy: ['egressInterface'] })).rows[0].names).toEqual({ egressInterface: 'Gi0/0/7' });
  });

  test('belong to their exporter, and the settings win', async () => {
    const db = new TestDatabase({ nodes: [{ address: '192.0.2.2', name: 'R2', interfaces: { 7: 'mine' } }] });
    for (const [i, sender] of ['192.0.2.1', '192.0.2.2', '192.0.2.3'].entries()) {
      if (i < 2) db.send(named(7, 'theirs'), { scopeCount: 1, sender });
      db.send([[10, 4, 7], ...packetOf(i)], { sender });
    }
    expect(await db.by('ingressInterfaceName')).toEqual({ theirs: 0, mine: 1, 7: 2 });
    expect(await db.by('node')).toEqual({ '192.0.2.1': 0, R2: 1, '192.0.2.3': 2 });
    expect((await db.table({ groupBy: ['ingressInterface'] })).rows[0].names).toBeUndefined();
  });

  test('reach records that declare their exporter, unless the sender relays several', async () => {
    const db = new TestDatabase().send([[234, 4, 5], [236, VAR, Buffer.from('blue')]], { scopeCount: 1 }); // prettier-ignore
    await expectLabels([[130, 4, '10.0.0.1'], [234, 4, 5]], { vrfName: 'blue' }, db); // prettier-ignore
    await expectLabels([[130, 4, '10.0.0.2'], [234, 4, 5]], { vrfName: '5' }, db); // prettier-ignore
  });

  test('that are not UTF-8 are ignored', async () => {
    const db = new TestDatabase().send([[10, 4, 7], [82, 2, hex('ff41')]], { scopeCount: 1 }); // prettier-ignore
    await expectLabels([[10, 4, 7]], { ingressInterfaceName: '7' }, db);
  });

  test('shared by two exporters make one node', async () => {
    const db = new TestDatabase({ nodes: ['192.0.2.1', '2001:DB8::1'].map((address) => ({ address, name: 'R1' })) });
    db.send(packetOf(1)).send(packetOf(2), { sender: '2001:db8::1' });
    expect(await db.by('node', {}, 'packets')).toEqual({ R1: 2 });
  });
});

// prettier-ignore
test.each<[Cell[], number]>([
  [[[34, 4, 1000]], 1000],
  [[[305, 4, 1], [306, 4, 255]], 256],
  [[[309, 4, 2], [310, 4, 1000]], 500],
  [[[311, 8, hex('3f84 7ae1 47ae 147b')]], 100],
])('the sampling rate is read from %j', (cells, rate) => {
  expect(new TestDatabase().send([[149, 4, 0], ...cells], { scopeCount: 1 }).stats().samplingRate).toBe(rate);
});

test('prefixes give communities by longest match, to records without their own', async () => {
  const db = new TestDatabase({
    prefixes: [
      { prefix: '10.0.0.0/8', communities: ['1:8'] },
      { prefix: '10.1.128.0/17', communities: ['1:17', 'rt:1:17', '1:2:3'] },
      { prefix: '2001:db8::/33', communities: ['1:33'] },
    ],
  });
  db.send([[12, 4, '10.1.127.255'], ...packetOf(1)]).send([[12, 4, '10.1.128.0'], communities(), ...packetOf(2)]);
  db.send([[12, 4, '10.1.128.0'], communities(7), ...packetOf(3)]).send([[28, 16, '2001:db8:7fff::1'], ...packetOf(4)]);
  db.send([[28, 16, '2001:db8:8000::1'], ...packetOf(5)]);
  expect(await db.by('bgpCommunity')).toEqual({ '1:8': 1, '1:17': 2, '0:7': 3, '1:33': 4, '(none)': 5 });
  expect(await db.by('bgpExtendedCommunity')).toEqual({ 'RT:1:17': 2, '(none)': 5 });
  expect(await db.by('bgpLargeCommunity')).toEqual({ '1:2:3': 2, '(none)': 5 });
});

describe('the dimensions setting', () => {
  const extra = [
    { name: 'vlanId' },
    { name: 'app', element: 'APPLICATIONNAME' },
    { name: 'slice', element: 9, enterprise: 64496 },
    { name: 'nat', element: 225 },
    { name: 'mac', element: 56 },
  ];

  test('adds any element, whatever size or padding it comes in', async () => {
    const db = new TestDatabase({ dimensions: { extra } });
    const rest: Cell[] = [[9, 8, 2n ** 64n - 1n, 64496], [225, 4, '192.0.2.5'], [56, 6, hex('02005e005301')]]; // prettier-ignore
    db.send([[58, 1, 7], [96, 8, Buffer.from('voice\0\0\0')], ...rest, ...packetOf(1)]); // prettier-ignore
    const labels = {
      vlanId: '7',
      app: 'voice',
      slice: '18446744073709551615',
      nat: '192.0.2.5',
      mac: '0x02005e005301',
    };
    await expectLabels([[58, 2, 7], [96, VAR, Buffer.from('voice')], ...rest], labels, db); // prettier-ignore
    expect(await db.by('app', { filters: [{ dimension: 'nat', values: ['192.0.2.0/24'] }] })).toEqual({ voice: 1 });
    expect(await db.by('app', { filters: [{ dimension: 'vlanid', op: 'notIn', values: ['007'] }] })).toEqual({});
  });

  test('does not relabel stored values when it changes', async () => {
    const db = new TestDatabase({ dimensions: { extra: [{ name: 'tag', element: 58 }] } });
    db.send([[58, 2, 7], ...packetOf(1)]);
    db.database.configure(parseSettings({ dimensions: { extra: [{ name: 'tag', element: 59 }, { name: 'vlanId' }] } }));
    expect(await db.labels('tag', 'vlanId')).toEqual({ tag: '(none)', vlanId: '7' });
  });

  test('names an element that does not exist', () => {
    expect(() => new TestDatabase({ dimensions: { extra: [{ name: 'colour' }] } })).toThrow(
      /extra\[0].element: "colour"/,
    );
  });

  test('leaves a dimension out of the flow key', async () => {
    const db = new TestDatabase({ dimensions: { omit: ['sourceTransportPort', 'bgpCommunity'] } });
    for (const port of [1, 2, 3]) db.send([[7, 2, port], [11, 2, 443], communities(port), ...packetOf(port)]); // prettier-ignore
    expect(db.database.flowKeys).toBe(1);
    expect(await db.labels('sourcePort', 'destinationPort')).toEqual({ sourcePort: '(other)', destinationPort: '443' });
  });
});
