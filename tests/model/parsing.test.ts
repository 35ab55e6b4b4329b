import fc from 'fast-check';
import { canonicalAddress } from '../../src/model/address';
import { formatExtendedCommunity, parseExtendedCommunity } from '../../src/model/communities';
import { parseQuery } from '../../src/model/query';
import { checkSettings, parseSettings } from '../../src/model/settings';

// From RFC 5952, section 4.
test.each([
  ['2001:0db8::0001', '2001:db8::1'],
  ['2001:db8:0:1:1:1:1:1', '2001:db8:0:1:1:1:1:1'],
  ['2001:0:0:1:0:0:0:1', '2001:0:0:1::1'],
  ['2001:DB8:0:0:1:0:0:1', '2001:db8::1:0:0:1'],
  ['::ffff:c000:201', '192.0.2.1'],
  ['010.0.0.1', undefined],
])('%s is spelled %s', (text, canonical) => expect(canonicalAddress(text)).toBe(canonical));

describe('extended communities', () => {
  test.each([
    [[0x0002fde8, 100], 'RT:65000:100'],
    [[0x0103c000, 0x02010007], 'SoO:192.0.2.1:7'],
    [[0x02020001, 0x00000007], 'RT:65536:7'],
    [[0x02020000, 0xfde80007], 'RT:65000L:7'],
    [[0x030b0000, 100], 'Color:100'],
    [[0x43000000, 2], '0x4300000000000002'],
  ])('%j is %s', (words, text) => expect(formatExtendedCommunity(words)).toBe(text));

  test('read back as they are written', () => {
    const high = fc
      .tuple(fc.nat(4), fc.constantFrom(2, 3, 11), fc.nat(0xffff))
      .map(([a, b, c]) => (a << 24) | (b << 16) | c);
    const property = fc.property(high, fc.integer(), (...words) => {
      expect(parseExtendedCommunity(formatExtendedCommunity(words))?.map((word) => word | 0)).toEqual(words);
    });
    fc.assert(property, { seed: 4360, numRuns: 500 });
  });
});

describe('a query', () => {
  test('takes its defaults, and what Grafana adds', () => {
    const query = parseQuery({ refId: 'A', datasource: { uid: 'x' }, intervalMs: 1000, stepMs: null, flowBy: [] });
    expect(query).toMatchObject({
      kind: 'series',
      metrics: ['max'],
      groupBy: [{ name: 'node' }],
      limit: 100,
      notices: [],
    });
  });

  test.each([
    [[], /JSON object/],
    [{ groupby: [] }, /Did you mean "groupBy"/],
    [{ metric: 'max' }, /Did you mean "metrics"/],
    [{ metrics: 'max' }, /metrics: expected a list/],
    [{ metrics: ['p99'] }, /Unknown metric "p99". Choose from: max, mean/],
    [{ groupBy: ['egress'] }, /Did you mean "egressInterface"/],
    [{ groupBy: ['__proto__'] }, /Unknown dimension/],
    [{ from: 2, to: 1 }, /later than/],
    [{ from: 'now-1h' }, /from: expected epoch milliseconds/],
    [{ limit: 10_001 }, /at most 10000/],
    [{ version: 2 }, /newer release/],
  ])('%j is refused with its cause', (input, message) => expect(() => parseQuery(input)).toThrow(message));
});

describe('settings', () => {
  test('trust only loopback until told otherwise', () => {
    expect(parseSettings({ listen: null })).toMatchObject({
      listen: { udp: { host: '::', port: 4739 }, tcp: null, tls: null, http: { host: '127.0.0.1', port: 9951 } },
      allow: [{ octets: [127, 0, 0, 0], length: 8 }, { length: 128 }],
      memory: 512 * 2 ** 20,
    });
  });

  test.each([
    [{ alow: [] }, '', /Did you mean "allow"/],
    [{ allow: ['10.0.0.0/33'] }, 'allow[0]', /not an address or a prefix/],
    [{ listen: { udp: '4739' } }, 'listen.udp', /HOST:PORT/],
    [{ memory: '1KiB' }, 'memory', /from 8MiB/],
    [{ nodes: [{ address: '::1' }, { address: '0::1' }] }, 'nodes[1].address', /twice/],
    [{ dimensions: { omit: ['node'] } }, 'dimensions.omit[0]', /cannot be left out/],
  ])('%j is refused at its place', (input, path, message) => {
    expect(checkSettings(input)).toEqual([{ path, message: expect.stringMatching(message) }]);
  });
});
