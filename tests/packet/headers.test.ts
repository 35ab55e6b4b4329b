import fc from 'fast-check';
import { formatAddress } from '../../src/model/address';
import { PacketHeaders, type IpHeader } from '../../src/packet/headers';
import { ethernet, fragments, ip, mpls, srh, tcp, udp } from '../support/pcap';

const headers = new PacketHeaders();
const DATA = Buffer.alloc(24, 0x55);
const CUSTOMER = { source: '198.51.100.1', destination: '203.0.113.2', sourcePort: 1234, destinationPort: 443 };
const CORE = { source: '2001:db8::1', destination: '2001:db8::2' };
const customer = ip(6, tcp(DATA, { ...CUSTOMER, sequence: 1 }), { ...CUSTOMER, dscp: 46, hopLimit: 7 });
const CUSTOMER_FIELDS = { ...CUSTOMER, protocol: 6, dscp: 46, hopLimit: 7 };
const join = (hex: string, rest: Uint8Array) => Buffer.concat([Buffer.from(hex, 'hex'), rest]);

function fieldsOf(bytes: Uint8Array, header: IpHeader) {
  if (header.at < 0) return null;
  const address = (at: number) => (at < 0 ? null : formatAddress(bytes.subarray(at, at + header.addressLength)));
  const { protocol, dscp, hopLimit, sourcePort, destinationPort } = header;
  const addresses = { source: address(header.sourceAt), destination: address(header.destinationAt) };
  return { ...addresses, protocol, dscp, hopLimit, sourcePort, destinationPort };
}

/** Parses with other octets on both sides, as in a record. */
function parse(frame: Uint8Array, length = frame.length) {
  const bytes = Buffer.concat([Buffer.alloc(3, 0xff), frame, Buffer.alloc(50, 0x45)]);
  headers.parseEthernet(bytes, 3, 3 + length);
  const { mplsTopLabel, segmentsAt, segmentCount, segmentsLeft } = headers;
  const segment = (_: unknown, i: number) => formatAddress(bytes.subarray(segmentsAt + 16 * i).subarray(0, 16));
  const segments = segmentCount < 0 ? null : Array.from({ length: segmentCount }, segment);
  const [outer, inner] = [headers.outer, headers.inner].map((header) => fieldsOf(bytes, header));
  return { outer, inner, mplsTopLabel, segments, segmentsLeft };
}

const labelled = (payload: Uint8Array) => ethernet(mpls([1_000_000, 17], payload), { type: 0x8847 });
const srv6 = ethernet(ip(43, srh(4, ['2001:db8::c', '2001:db8::b', '2001:db8::a'], 1, customer), CORE), { vlans: [5] });

test.each([
  ['plain', ethernet(customer), -1],
  ['a VLAN', ethernet(customer, { vlans: [10] }), -1],
  ['QinQ', ethernet(customer, { vlans: [10, 20] }), -1],
  ['MPLS', labelled(customer), 1_000_000],
  ['a pseudowire', labelled(ethernet(customer)), 1_000_000],
  ['a pseudowire with a control word', labelled(join('00000001', ethernet(customer))), 1_000_000],
])('finds IPv4 in Ethernet: %s', (_, frame, mplsTopLabel) => {
  expect(parse(frame)).toEqual({ outer: CUSTOMER_FIELDS, inner: null, mplsTopLabel, segments: null, segmentsLeft: -1 });
});

test.each([
  ['IP in IP', 4, customer],
  ['GRE', 47, join('00000800', customer)],
  ['GRE with checksum, key and sequence number', 47, join(`b0000800${'11'.repeat(12)}`, customer)],
  ['Ethernet in GRE', 47, join('00006558', ethernet(customer))],
  ['Ethernet in IP', 143, ethernet(customer)],
  ['MPLS in IP', 137, mpls([99], customer)],
])('finds the inner header of %s', (_, protocol, payload) => {
  expect(parse(ethernet(ip(protocol, payload, CORE)))).toMatchObject({
    outer: { ...CORE, protocol, sourcePort: -1 },
    inner: CUSTOMER_FIELDS,
    mplsTopLabel: -1,
  });
});

test('reads a segment list in wire order', () => {
  expect(parse(srv6)).toMatchObject({
    outer: { ...CORE, protocol: 4 },
    inner: CUSTOMER_FIELDS,
    segments: ['2001:db8::c', '2001:db8::b', '2001:db8::a'],
    segmentsLeft: 1,
  });
});

test('gives no segments where the last entry lies outside its header', () => {
  const header = srh(4, ['2001:db8::c'], 0, customer);
  header[4] = 1;
  expect(parse(ethernet(ip(43, header, CORE)))).toMatchObject({ segments: null, inner: CUSTOMER_FIELDS });
});

test('steps over hop-by-hop, authentication and destination options, and over IPv4 options', () => {
  const chain = join(`3300${'00'.repeat(6)}3c01${'00'.repeat(10)}1101${'00'.repeat(14)}`, udp(DATA, CUSTOMER));
  const expected = { protocol: 17, sourcePort: 1234, destinationPort: 443, dscp: 46 };
  expect(parse(ethernet(ip(0, chain, { ...CORE, dscp: 46 }))).outer).toMatchObject(expected);
  const withOptions = ip(17, join('01010100', udp(DATA, CUSTOMER)), { dscp: 46 });
  withOptions[0] = 0x46;
  expect(parse(ethernet(withOptions)).outer).toMatchObject(expected);
});

test.each([CUSTOMER, CORE])('only the first fragment from $source has ports', (addresses) => {
  const parsed = fragments(17, udp(DATA, CUSTOMER), 16, 9, addresses).map((packet) => parse(ethernet(packet)).outer);
  expect(parsed).toMatchObject([
    { protocol: 17, sourcePort: 1234 },
    { protocol: 17, sourcePort: -1 },
  ]);
});

test('does not read the padding of a short frame as ports', () => {
  expect(parse(Buffer.concat([ethernet(ip(17, Buffer.alloc(0))), DATA])).outer).toMatchObject({ sourcePort: -1 });
});

test('a frame cut anywhere gives true fields or none', () => {
  const whole = parse(srv6);
  for (let length = 0; length < srv6.length; length++) {
    const cut = parse(srv6, length);
    expect([null, whole.segments]).toContainEqual(cut.segments);
    for (const part of ['outer', 'inner'] as const) {
      for (const [name, value] of Object.entries(cut[part] ?? {})) {
        expect([-1, null, Reflect.get(whole[part]!, name)]).toContain(value);
      }
    }
  }
  expect(parse(srv6, 18 + 40 + 8 + 20)).toMatchObject({ outer: CORE, segments: null, segmentsLeft: 1, inner: null });
});

test('never looks past the end of a damaged frame', () => {
  const frames = fc.constantFrom(srv6, labelled(ethernet(customer)), ethernet(ip(47, join('00000800', customer))));
  const changes = fc.array(fc.tuple(fc.nat(120), fc.nat(255)), { maxLength: 8 });
  let casesWithHeader = 0;
  const property = fc.property(frames, changes, fc.nat(200), (frame, list, length) => {
    const damaged = Buffer.from(frame);
    for (const [at, octet] of list) damaged[at] = octet;
    const kept = damaged.subarray(0, length);
    expect(parse(damaged, kept.length)).toEqual(parse(kept));
    if (parse(kept).outer) casesWithHeader++;
  });
  fc.assert(property, { seed: 8754, numRuns: 1000 });
  expect(casesWithHeader).toBeGreaterThan(500);
});

test('pseudowires nested without end do not exhaust the stack', () => {
  const frame = Buffer.concat(Array(100_000).fill(labelled(Buffer.alloc(0))));
  expect(parse(frame)).toMatchObject({ mplsTopLabel: 1_000_000, outer: null });
});
