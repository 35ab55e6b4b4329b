import fc from 'fast-check';
import { IpfixFileParser } from '../../src/capture/ipfix-file';
import { encodeMessage } from '../../src/ipfix/encoder';
import { hex, message, range, read, SEEDED } from './reading';

const [A, B, C, D] = range(4).map((id) => message(id, 100));
const withLength = (bytes: Buffer, length: number) =>
  Buffer.concat([Buffer.of(0, 10, length >> 8, length), bytes.subarray(4)]);
const readParts = (...parts: Uint8Array[]) => read(Buffer.concat(parts));

test('each file is a session of its own, with no sender and no time', async () => {
  const { messages } = await read(Buffer.concat([A, B]), C);
  expect(messages[0]).toEqual({ sender: null, session: expect.any(String), transport: 'file', timeMs: NaN });
  expect(messages.map(({ session }) => session === messages[0].session)).toEqual([true, true, false]);
});

test('a message with no sets is a message', async () => {
  const empty = encodeMessage({ exportSeconds: 1 }, []);
  expect(await readParts(empty, A, empty)).toMatchObject({ payloads: [empty, A, empty].map(hex), warnings: [] });
});

test.each([
  ['at the start', (junk: Buffer) => [junk, A, B]],
  ['between messages', (junk: Buffer) => [A, junk, B]],
  ['at the end', (junk: Buffer) => [A, B, junk]],
])('junk %s is skipped and measured', async (_, place) => {
  const result = await readParts(...place(Buffer.alloc(37, 0x99)));
  expect(result).toMatchObject({ payloads: [A, B].map(hex), warnings: [expect.stringContaining('skipped 37 bytes')] });
});

test('a message that lost its tail does not swallow the next, even where its length leads to 00 0A', async () => {
  for (let length = 4; length < B.length; length++) {
    const parts = [A, B.subarray(0, length), C, D];
    expect((await readParts(...parts)).payloads).toEqual(parts.map(hex));
  }
});

test.each([0, 15, 50, 130, 200, 65_535])(
  'a length damaged to %d costs one message, which is handed on',
  async (length) => {
    const { payloads } = await readParts(A, withLength(B, length), C, D);
    expect(payloads).toEqual([hex(A), expect.any(String), hex(C), hex(D)]);
  },
);

test('a message with a damaged set is handed on whole', async () => {
  const parts = [A, Buffer.from(B).fill(0xff, 18, 20), C];
  expect(await readParts(...parts)).toMatchObject({ payloads: parts.map(hex), warnings: [] });
});

test('where reads end makes no difference, even to a damaged file', () => {
  function parse(file: Buffer, step: number) {
    const found: string[] = [];
    const parser = new IpfixFileParser((bytes) => found.push(hex(bytes)));
    let at = 0;
    for (let end = step; end < file.length; end += step) at += parser.parse(file.subarray(at, end), false);
    at += parser.parse(file.subarray(at), true);
    return { found, at };
  }
  const part = fc.oneof(
    fc.constantFrom(A, B, C),
    fc.nat(99).map((length) => D.subarray(0, length)),
    fc.uint8Array({ maxLength: 30, max: 12 }),
  );
  let casesWithMessages = 0;
  const property = fc.property(fc.array(part, { minLength: 1 }), fc.integer({ min: 1, max: 150 }), (parts, step) => {
    const file = Buffer.concat(parts);
    const atOnce = parse(file, Infinity);
    expect(parse(file, step)).toEqual(atOnce);
    if (atOnce.found.length > 0) casesWithMessages++;
  });
  fc.assert(property, { ...SEEDED, numRuns: 2000 });
  expect(casesWithMessages).toBeGreaterThan(1000);
});
