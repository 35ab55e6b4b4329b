import fc from 'fast-check';
import { join } from 'node:path';
import { constants, gunzipSync, gzipSync } from 'node:zlib';
import { readCapture } from '../../src/capture/read-file';
import {
  CAPTURE_START_MS,
  ethernet,
  ip,
  LINK,
  onLink,
  pcap,
  pcapng,
  pcapngBlocks,
  udp,
  udpFrame,
} from '../support/pcap';
import { folder, hex, message, netflow9, range, read, readPaths, save, SEEDED } from './reading';

const MESSAGES = range(3).map((id) => message(id, 61 + id));
const PAYLOADS = MESSAGES.map(hex);
const FRAMES = MESSAGES.map((bytes) => udpFrame(bytes));
const FORMATS = {
  ipfix: (messages: Buffer[]) => Buffer.concat(messages),
  pcap: (messages: Buffer[]) => pcap(messages.map((bytes) => udpFrame(bytes))),
  pcapng: (messages: Buffer[]) => pcapng(messages.map((bytes) => udpFrame(bytes))),
};

describe('pcap', () => {
  test.each([
    { littleEndian: true, nanoseconds: false },
    { littleEndian: true, nanoseconds: true },
    { littleEndian: false, nanoseconds: false },
    { littleEndian: false, nanoseconds: true },
  ])('%j', async (options) => {
    const timeMs = CAPTURE_START_MS + 123.25;
    const { messages, payloads, warnings } = await read(pcap([{ bytes: FRAMES[0], timeMs }], options));
    const session = 'udp 192.0.2.1:50000 > 192.0.2.99:4739';
    expect(messages).toEqual([{ sender: '192.0.2.1', session, transport: 'udp', timeMs }]);
    expect([payloads, warnings]).toEqual([[PAYLOADS[0]], []]);
  });

  test.each(Object.entries(LINK))('link type %s', async (_, linkType) => {
    const frames = ['192.0.2.1', '2001:DB8:0::1'].map((source) =>
      onLink(linkType, ip(17, udp(MESSAGES[0]), { source })),
    );
    const { messages } = await read(pcap(frames, { linkType }));
    expect(messages.map(({ sender }) => sender)).toEqual(['192.0.2.1', '2001:db8::1']);
  });

  test('tagged frames with a checksum, flagged in the link type', async () => {
    const frame = Buffer.concat([ethernet(ip(17, udp(MESSAGES[0])), { vlans: [1, 2] }), Buffer.alloc(4, 9)]);
    expect((await read(pcap([frame], { linkType: 0x24000001 }))).payloads).toEqual([PAYLOADS[0]]);
  });

  test('files joined with cat', async () => {
    const second = pcap([ip(17, udp(MESSAGES[2]))], { littleEndian: false, linkType: LINK.raw });
    expect(await read(Buffer.concat([pcap(FRAMES.slice(0, 2)), second]))).toMatchObject({ payloads: PAYLOADS });
  });

  test('damage ends the reading with a warning that says where', async () => {
    const start = pcap(FRAMES);
    const { payloads, warnings } = await read(Buffer.concat([start, Buffer.alloc(100, 0xff)]));
    expect(payloads).toEqual(PAYLOADS);
    expect(warnings).toEqual([expect.stringContaining(`is damaged at byte ${start.length}`)]);
  });
});

describe('pcapng', () => {
  const little = pcapngBlocks(true);
  const big = pcapngBlocks(false);
  const seconds = BigInt(CAPTURE_START_MS / 1000);

  test('sections and interfaces each have their own byte order, link and clock', async () => {
    const raw = ip(17, udp(MESSAGES[1]));
    const { messages, payloads, warnings } = await read(
      Buffer.concat([
        little.section(),
        little.interface(LINK.ethernet),
        little.interface(LINK.raw, { resolution: 9 }),
        little.block(0x0bad, Buffer.alloc(900_001)),
        little.enhanced(FRAMES[0], seconds * 10n ** 6n + 250_000n),
        little.enhanced(raw, (seconds + 1n) * 10n ** 9n, 1),
        big.section(),
        big.interface(LINK.raw, { resolution: 0x80 + 10, offsetSeconds: Number(seconds) }),
        big.enhanced(raw, 2n * 1024n + 512n),
        big.simple(raw),
      ]),
    );
    expect(payloads).toEqual([0, 1, 1, 1].map((i) => PAYLOADS[i]));
    expect(messages.map(({ timeMs }) => timeMs - CAPTURE_START_MS)).toEqual([250, 1000, 2500, NaN]);
    expect(warnings).toEqual([]);
  });

  test('the padding of a simple block is not taken for the octets that were cut', async () => {
    const snapLength = FRAMES[0].length - 1;
    const head = [little.section(), little.interface(LINK.ethernet, { snapLength })];
    const file = Buffer.concat([...head, little.simple(FRAMES[0].subarray(0, snapLength), FRAMES[0].length)]);
    expect(await read(file)).toMatchObject({ payloads: [], warnings: [expect.stringContaining('snap length')] });
  });

  test('an interface of an unknown link type costs only its own packets', async () => {
    const file = Buffer.concat([pcapng(FRAMES), little.interface(127), little.enhanced(FRAMES[0], 0n, 1)]);
    expect(await read(file)).toMatchObject({
      payloads: PAYLOADS,
      warnings: [expect.stringContaining('link type 127')],
    });
  });

  test.each([
    ['never described', little.enhanced(FRAMES[0], 0n, 7)],
    ['too short', little.block(6)],
    ['impossible length', Buffer.alloc(16)],
    ['two lengths differ', little.block(5, Buffer.alloc(8)).fill(1, 16)],
  ])('damage: %s', async (cause, block) => {
    const result = await read(Buffer.concat([pcapng(FRAMES), block]));
    expect(result).toMatchObject({ payloads: PAYLOADS, warnings: [expect.stringContaining(cause)] });
  });
});

describe.each(Object.entries(FORMATS))('any format: %s', (_, build) => {
  const many = range(400).map((id) => message(id, id % 50 === 0 ? 65_000 : 1000 + id));

  test('a file of many chunks: plain, gzipped, in two gzip members, and gzipped twice', async () => {
    const file = build(many);
    const members = Buffer.concat([gzipSync(file.subarray(0, 3)), gzipSync(file.subarray(3))]);
    for (const stored of [file, gzipSync(file), members, gzipSync(gzipSync(file))]) {
      expect(await read(stored)).toMatchObject({ payloads: many.map(hex), warnings: [] });
    }
  });

  test('cut anywhere, it gives its whole messages and a warning', async () => {
    const ends = range(4).map((count) => build(MESSAGES.slice(0, count)).length);
    for (let length = ends[1]; length <= ends[3]; length++) {
      const { payloads, warnings } = await read(build(MESSAGES).subarray(0, length));
      const whole = ends.findLastIndex((end) => end <= length);
      expect(payloads).toEqual(PAYLOADS.slice(0, whole));
      expect(warnings).toEqual(ends.includes(length) ? [] : [expect.stringContaining('is cut off')]);
    }
  });

  test('cut gzip gives all that zlib can unpack of it', async () => {
    const packed = gzipSync(build(many));
    for (const length of [packed.length >> 1, packed.length - 3]) {
      const cut = packed.subarray(0, length);
      const { payloads } = await read(gunzipSync(cut, { finishFlush: constants.Z_SYNC_FLUSH }));
      expect(payloads.length).toBeGreaterThan(100);
      expect(await read(cut)).toMatchObject({ payloads, warnings: [expect.stringContaining('gzip data ends early')] });
    }
  });

  test('gzip with a wrong checksum warns, and zeros after gzip do not', async () => {
    const packed = gzipSync(build(many));
    const padded = Buffer.concat([packed, Buffer.alloc(100_000)]);
    expect(await read(padded)).toMatchObject({ payloads: many.map(hex), warnings: [] });
    packed[packed.length - 6] ^= 1;
    expect((await read(packed)).warnings).toEqual([expect.stringContaining('damaged gzip data')]);
  });

  test('any damage gives a result or invalid_file', async () => {
    const outcomes = new Set();
    const changes = fc.array(fc.tuple(fc.nat(400), fc.nat(255)), { minLength: 1, maxLength: 6 });
    const property = fc.asyncProperty(changes, fc.boolean(), async (list, packed) => {
      const file = packed ? gzipSync(build(MESSAGES)) : build(MESSAGES);
      for (const [at, octet] of list) file[at % file.length] = octet;
      const outcome = await read(file).then(
        () => 'read',
        (error) => error.code,
      );
      expect(['read', 'invalid_file']).toContain(outcome);
      outcomes.add(outcome);
    });
    await fc.assert(property, SEEDED);
    expect(outcomes).toEqual(new Set(['read', 'invalid_file']));
  });
});

test('reading waits for its consumer, and reports progress up to the size of the file', async () => {
  const file = FORMATS.ipfix(range(1000).map((id) => message(id, 1400)));
  const perChunk = [0];
  const progress: number[][] = [];
  await readCapture(save(file), {
    onMessage: () => perChunk[perChunk.length - 1]++,
    onWarning() {},
    onProgress: (done, total) => progress.push([done, total]),
    async afterChunk() {
      await new Promise(setImmediate);
      perChunk.push(0);
    },
  });
  expect(perChunk.reduce((sum, count) => sum + count)).toBe(1000);
  expect(Math.max(...perChunk)).toBeLessThan(200);
  expect(progress.at(-1)).toEqual([file.length, file.length]);
});

describe('files that cannot be read', () => {
  const starting = (magic: string) => Buffer.concat([Buffer.from(magic, 'hex'), Buffer.alloc(40, 1)]);
  const tar = Buffer.concat([Buffer.alloc(257, 1), Buffer.from('ustar'), Buffer.alloc(250), ...MESSAGES]);

  test.each([
    ['bzip2', starting('425a6839'), /bzip2 -dc/],
    ['zstd', starting('28b52ffd'), /zstd -dc/],
    ['xz', starting('fd377a585a00'), /xz -dc/],
    ['zip', starting('504b0304'), /zip archive/],
    ['tar in gzip', gzipSync(tar), /tar archive/],
    ['snoop', starting('736e6f6f70000000'), /editcap/],
    ['text', '12:00:00.0 IP 192.0.2.1.5000 > 192.0.2.9.4739: UDP\r\n', /is text.*tcpdump -w/],
    ['text with a BOM', '\ufeff{"records": []}', /is text/],
    ['UTF-16', Buffer.from('\ufeffhello', 'utf16le'), /UTF-16/],
    ['empty', '', /is empty/],
    ['empty in gzip', gzipSync(''), /is empty/],
    ['the start of gzip', gzipSync('x').subarray(0, 5), /is cut off/],
    ['bare NetFlow', netflow9(), /bare NetFlow v9/],
    ['unknown', starting('deadbeef'), /starts with 0xdeadbeef/],
    ['a pcap of another link', pcap(FRAMES, { linkType: 127 }), /link type 127.*tcpdump -i any/],
    ['a pcapng of another link', pcapng(FRAMES, { linkType: 127 }), /link type 127/],
  ])('%s', async (_, content, cause) => {
    const path = save(content);
    const error = await readPaths(path).catch((thrown) => thrown);
    expect(error).toMatchObject({ code: 'invalid_file', message: expect.stringMatching(cause) });
    expect(error.message).toContain(path);
  });

  test('a folder', () => expect(readPaths(folder)).rejects.toThrow('is a folder'));

  test('a missing file is named before any other is read', () =>
    expect(readPaths(save('text'), join(folder, 'typo'))).rejects.toThrow('typo" does not exist'));
});
