import fc from 'fast-check';
import { Losses } from '../../src/capture/losses';
import { MAX_TCP_FLOWS, TcpExport } from '../../src/capture/tcp-export';
import { PacketHeaders } from '../../src/packet/headers';
import { CAPTURE_START_MS, pcap, TCP_FLAG, tcpFrame, type Endpoints } from '../support/pcap';
import { find, hex, message, range, read, SEEDED } from './reading';

const NOTHING = Buffer.alloc(0);
const MESSAGES = range(6).map((id) => message(id, 100));
const PAYLOADS = MESSAGES.map(hex);
const STREAM = Buffer.concat(MESSAGES);

function connection(stream: Buffer, initial = 1000, endpoints: Endpoints = {}) {
  const part = (from: number, to: number) =>
    tcpFrame(stream.subarray(from, to), { ...endpoints, sequence: initial + 1 + from });
  return {
    syn: tcpFrame(NOTHING, { ...endpoints, sequence: initial, flags: TCP_FLAG.syn }),
    fin: tcpFrame(NOTHING, { ...endpoints, sequence: initial + 1 + stream.length, flags: TCP_FLAG.fin }),
    part,
    parts: (size: number, from = 0) =>
      range(Math.ceil((stream.length - from) / size)).map((i) => part(from + i * size, from + (i + 1) * size)),
  };
}

const { syn, fin, part, parts } = connection(STREAM);

test('any split, in any order, with overlapping repeats and across the wrap, gives the messages once', () => {
  const place = fc.nat(STREAM.length);
  const initial = fc.oneof(fc.nat(), fc.integer({ min: 2 ** 32 - 600, max: 2 ** 32 - 1 }), fc.constant(2 ** 31 - 300));
  const cases = fc.tuple(initial, fc.array(place), fc.array(fc.tuple(place, place))).chain(([first, cuts, repeats]) => {
    const flow = connection(STREAM, first);
    const edges = [0, ...cuts.sort((a, b) => a - b), STREAM.length];
    const frames = [
      flow.fin,
      ...edges.slice(1).map((edge, i) => flow.part(edges[i], edge)),
      ...repeats.map(([from, length]) => flow.part(from, from + length)),
    ];
    const shuffled = fc.shuffledSubarray(frames, { minLength: frames.length });
    return fc.tuple(fc.constantFrom([flow.syn], [flow.syn, flow.syn], []), shuffled);
  });
  const property = fc.property(cases, ([opening, frames]) => {
    const { payloads, warnings, messages } = find([...opening, ...frames]);
    expect([payloads, warnings]).toEqual([PAYLOADS, []]);
    expect(new Set(messages.map(({ session }) => session)).size).toBe(1);
  });
  fc.assert(property, { ...SEEDED, numRuns: 500 });
});

test('a capture that starts anywhere gives every message that starts in it', () => {
  const property = fc.property(fc.nat(499), fc.integer({ min: 1, max: 300 }), (from, size) => {
    const { payloads, warnings } = find(parts(size, from));
    expect(payloads).toEqual(PAYLOADS.slice(Math.ceil(from / 100)));
    expect(warnings).toEqual(from % 100 ? [expect.stringContaining(`Skipped ${100 - (from % 100)} byte`)] : []);
  });
  fc.assert(property, SEEDED);
});

test('a gap costs the messages that it touches, and no others', () => {
  const property = fc.property(fc.nat(399), fc.integer({ min: 1, max: 100 }), (from, length) => {
    const { payloads, warnings } = find([syn, part(0, from), ...parts(70, from + length), fin]);
    expect(payloads).toEqual(PAYLOADS.filter((_, i) => (i + 1) * 100 <= from || i * 100 >= from + length));
    expect(warnings).toEqual([expect.stringContaining('has 1 gap')]);
  });
  fc.assert(property, SEEDED);
});

test('a message is dated by its last segment, however long it waited behind a gap', () => {
  const frames = [syn, part(0, 50), part(50, 100), part(150, 350), part(350, 400), part(400, 600)];
  const { messages } = find(frames.map((bytes, minute) => ({ bytes, timeMs: minute * 60_000 })));
  expect(messages.map(({ timeMs }) => timeMs / 60_000)).toEqual([2, 3, 4, 5, 5]);
  expect(messages[0]).toMatchObject({ sender: '192.0.2.1', transport: 'stream' });
});

test('a gap is not awaited without limit', () => {
  const big = range(150).map((id) => message(id, 60_000));
  const flow = connection(Buffer.concat(big));
  const [first, late, ...rest] = flow.parts(60_000);
  const { messages, warnings } = find([flow.syn, first, ...rest, late]);
  expect([messages.length, warnings]).toEqual([149, [expect.stringContaining('has 1 gap')]]);
});

test.each([
  ['after a FIN', [fin], 1000, true],
  ['without a FIN', [], 500, true],
  ['with its SYN missed', [], 2 ** 31, false],
])('a connection on the same ports %s is a new session', (_, closing, initial, hasSyn) => {
  const next = connection(STREAM, initial);
  const frames = [syn, ...parts(250), ...closing, ...(hasSyn ? [next.syn] : []), ...next.parts(250)];
  const { payloads, messages, ended } = find(frames);
  expect(payloads).toEqual([...PAYLOADS, ...PAYLOADS]);
  expect(messages[6].session).not.toBe(messages[5].session);
  expect(ended).toEqual([messages[0].session]);
});

test('a damaged message within the stream is handed on, and the rest follows', () => {
  const damaged = [MESSAGES[0], message(9).fill(0xff, 18, 20), MESSAGES[1]];
  expect(find([syn, ...connection(Buffer.concat(damaged)).parts(33)]).payloads).toEqual(damaged.map(hex));
});

test('other protocols are passed over in silence, gaps and all', () => {
  const keepalives = Buffer.alloc(19 * 50, Buffer.from(`${'ff'.repeat(16)}001304`, 'hex'));
  const bgp = connection(keepalives, 7, { destinationPort: 179 });
  const download = connection(Buffer.concat([Buffer.from('HTTP/1.1 200 OK\r\n\r\n'), STREAM]), 7, { sourcePort: 80 });
  const frames = [bgp.part(0, 100), bgp.part(300, 900).subarray(0, 99), download.syn, ...download.parts(19)];
  expect(find(frames)).toMatchObject({ payloads: [], warnings: [], ended: [] });
});

test.each([[[syn]], [[]]])('segments cut by the snap length give a warning (%#)', (opening) => {
  const frames = [...opening, ...parts(200).map((frame) => frame.subarray(0, 96))];
  expect(find(frames)).toMatchObject({ payloads: [], warnings: [expect.stringContaining('cut 3 export packets')] });
});

test('streams that together pass the memory bound stop waiting, and lose only what is missing', () => {
  const big = range(100).map((id) => message(id, 60_000));
  const stream = Buffer.concat(big);
  const flows = range(12).map((i) => connection(stream, 1, { sourcePort: 40_000 + i }));
  let count = 0;
  const losses = new Losses();
  const reader = new TcpExport({ onMessage: () => count++ }, losses);
  const headers = new PacketHeaders();
  for (const flow of flows) {
    for (const frame of [flow.syn, ...flow.parts(60_000, 60_000)]) {
      headers.parseEthernet(frame, 0, frame.length);
      reader.add(frame, headers.outer, frame.length, 0);
    }
  }
  expect((12 * 99 - count) * 60_000).toBeLessThan(64 * 2 ** 20);
  reader.finish();
  expect([count, losses.streamGaps]).toEqual([12 * 99, 12]);
});

test('a flood of other connections does not push out an exporter', () => {
  const flood = range(2 * MAX_TCP_FLOWS + 1).map((port) => {
    const frame = Buffer.from(syn);
    frame.writeUInt16BE(port, 34);
    return frame;
  });
  expect(find([syn, part(0, 150), ...flood, part(150, 600)])).toMatchObject({ payloads: PAYLOADS, warnings: [] });
});

describe('a rotated capture', () => {
  test('continues its streams from file to file', async () => {
    const result = await read(pcap([syn, part(0, 150)]), pcap([part(150, 600), fin]));
    expect(result).toMatchObject({ payloads: PAYLOADS, warnings: [] });
    expect(new Set(result.messages.map(({ session }) => session)).size).toBe(1);
  });

  test('given out of order, as a shell sorts 10 before 2, loses no whole message', async () => {
    const file = (i: number) =>
      pcap(range(2).map((n) => ({ bytes: parts(100)[2 * i + n], timeMs: CAPTURE_START_MS + (2 * i + n) * 600_000 })));
    const { payloads, messages } = await read(file(0), file(2), file(1));
    expect(payloads.sort()).toEqual(PAYLOADS);
    expect(new Set(messages.map(({ session }) => session)).size).toBe(1);
  });
});
