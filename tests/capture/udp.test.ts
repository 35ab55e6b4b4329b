import fc from 'fast-check';
import { FlowTable } from '../../src/capture/flow-table';
import { MAX_FRAGMENTED_DATAGRAMS } from '../../src/capture/fragments';
import { PacketHeaders } from '../../src/packet/headers';
import { CAPTURE_START_MS, ethernet, fragments, ip, udp, udpFrame } from '../support/pcap';
import { find, hex, message, netflow5, netflow9, range, SEEDED } from './reading';

const ODD_PORT = { destinationPort: 31_337 };

describe('finding export', () => {
  test.each([
    ['IPFIX', message(1)],
    ['NetFlow v9', netflow9()],
    ['NetFlow v9 filled up with zeros', Buffer.concat([netflow9(), Buffer.alloc(9)])],
    ['NetFlow v5', netflow5()],
    ['sFlow', Buffer.concat([Buffer.of(0, 0, 0, 5, 0, 0, 0, 1, 192, 0, 2, 1), Buffer.alloc(16)])],
  ])('%s on any port', (_, bytes) => {
    expect(find([udpFrame(bytes, { destinationPort: 53 })]).payloads).toEqual([hex(bytes)]);
  });

  test('DNS whose id reads as a version is passed over, whatever its length', () => {
    const frames = [1, 5, 7, 9, 10].flatMap((id) =>
      range(280).map((padding) => {
        const query = Buffer.from(`\0\0\x01\0\0\x01\0\0\0\0\0\0\x07example\x03com\0\0\x01\0\x01`, 'latin1');
        return udpFrame(Buffer.concat([query.fill(id, 1, 2), Buffer.alloc(padding)]), { destinationPort: 53 });
      }),
    );
    expect(find(frames)).toMatchObject({ payloads: [], warnings: [] });
  });

  test('export quoted in an ICMP error is passed over', () => {
    const quoted = Buffer.concat([Buffer.of(3, 3, 0, 0, 0, 0, 0, 0), ip(17, udp(message(1)))]);
    expect(find([ethernet(ip(1, quoted))]).payloads).toEqual([]);
  });

  test('junk is handed on within an export flow, and only there', () => {
    const junk = Buffer.from('not a message');
    const frames = [udpFrame(message(1), ODD_PORT), udpFrame(junk, ODD_PORT), udpFrame(junk, { destinationPort: 514 })];
    expect(find(frames).payloads).toEqual([message(1), junk].map(hex));
  });

  test.each([
    ['a wrong set length', message(1).fill(0xff, 18, 20), ODD_PORT],
    ['a wrong message length, to the IPFIX port', message(1).subarray(0, 40), {}],
  ])('a first message with %s is handed on', (_, bytes, ports) => {
    expect(find([udpFrame(bytes, ports)]).payloads).toEqual([hex(bytes)]);
  });

  test('both addresses and both ports make a session', () => {
    const flows = [{}, { source: '192.0.2.2' }, { destination: '192.0.2.3' }, { sourcePort: 1 }, ODD_PORT];
    const { messages } = find([...flows, ...flows].map((flow) => udpFrame(message(1), flow)));
    expect([messages.length, new Set(messages.map(({ session }) => session)).size]).toEqual([10, 5]);
  });

  test('export in a tunnel is from its inner source', () => {
    const frame = ethernet(ip(4, ip(17, udp(message(1))), { source: '2001:db8::7' }));
    expect(find([frame]).messages).toMatchObject([{ sender: '192.0.2.1' }]);
  });

  test('export cut by the snap length is left out with a warning; other cut traffic is not', () => {
    const frames = [udpFrame(message(1, 500), ODD_PORT), udpFrame(Buffer.alloc(500, 7), { destinationPort: 443 })];
    expect(find(frames.map((frame) => frame.subarray(0, 96)))).toMatchObject({
      payloads: [],
      warnings: [expect.stringContaining('snap length cut 1 export packet short')],
    });
  });
});

describe.each(['192.0.2.1', '2001:db8::1'])('fragments from %s', (source) => {
  const split = (bytes: Buffer, id: number, size = 1000) =>
    fragments(17, udp(bytes), size, id, { source }).map((packet) => ethernet(packet));
  const [old, fresh] = [message(1, 1500), message(2, 1500)];

  test('in any order, interleaved and repeated, each datagram comes once', () => {
    const shapes = fc.array(fc.tuple(fc.integer({ min: 300, max: 3000 }), fc.integer({ min: 2, max: 35 })), {
      minLength: 1,
      maxLength: 4,
    });
    const cases = shapes.chain((list) => {
      const messages = list.map(([size], id) => message(id, size));
      const frames = messages.flatMap((bytes, id) => split(bytes, id, list[id][1] * 8));
      const all = [...frames, ...frames.filter((_, i) => i % 3 === 0)];
      return fc.tuple(fc.constant(messages), fc.shuffledSubarray(all, { minLength: all.length }));
    });
    const property = fc.property(cases, ([messages, frames]) => {
      const { payloads, warnings } = find(frames);
      expect([payloads.sort(), warnings]).toEqual([messages.map(hex).sort(), []]);
    });
    fc.assert(property, { ...SEEDED, numRuns: 50 });
  });

  test('the longest datagram', () => {
    expect(find(split(message(1, 65_507), 1, 552)).payloads).toEqual([hex(message(1, 65_507))]);
  });

  test('a capture filtered by port has only first fragments, and is told so', () => {
    expect(find([split(old, 1)[0], split(fresh, 2)[0]])).toMatchObject({
      payloads: [],
      warnings: [expect.stringMatching(/2 export messages with IP fragments missing.*filter/)],
    });
  });

  test('an id that is used again does not join two datagrams', () => {
    expect(find([...split(old, 1), ...split(fresh, 1)]).payloads).toEqual([old, fresh].map(hex));
    expect(find([split(old, 1)[0], ...split(fresh, 1)]).payloads).toEqual([hex(fresh)]);
    const later = split(fresh, 1).map((bytes) => ({ bytes, timeMs: CAPTURE_START_MS + 60_000 }));
    expect(find([split(old, 1)[1], ...later]).payloads).toEqual([hex(fresh)]);
  });

  test('past the limit, the oldest unfinished datagram gives way', () => {
    const all = range(MAX_FRAGMENTED_DATAGRAMS + 1).map((id) => split(message(id), id, 40));
    const { payloads } = find([...all.map(([first]) => first), all.at(-1)![1], all[0][1]]);
    expect(payloads).toEqual([hex(message(MAX_FRAGMENTED_DATAGRAMS))]);
  });
});

test('a flow table holds exactly what was added and not evicted', () => {
  const headers = new PacketHeaders();
  const property = fc.property(fc.array(fc.nat(19), { size: 'large' }), (keys) => {
    const held = new Set<number>();
    const table = new FlowTable<number>(5, (key) => held.delete(key));
    // Few hashes, so that entries share them.
    Object.assign(table, { hash: (_: unknown, __: unknown, tag: number) => tag % 2 });
    for (const key of keys) {
      const packet = ip(17, Buffer.alloc(0), { source: `192.0.2.${key >> 2}` });
      headers.parseIp(packet, 0, packet.length);
      expect(table.get(packet, headers.outer, key % 4)).toBe(held.has(key) ? key : undefined);
      if (!held.has(key)) held.add(table.add(packet, headers.outer, key % 4, key));
    }
    expect(held.size).toBe(Math.min(5, new Set(keys).size));
  });
  fc.assert(property, { ...SEEDED, numRuns: 50 });
});
