import fc from 'fast-check';
import { encodeDataSet, encodeTemplateSet } from '../../src/ipfix/encoder';
import { exporter, hex, PACKETS } from './harness';

const SEEDED = { seed: 3954, numRuns: 60 };

interface Sent {
  sequence: number;
  records: number;
  /** What the message adds to the counter. */
  size: number;
}

/** Numbers messages as an exporter would. One without records carries the template. */
const CONVENTIONS: [string, (records: number) => number, boolean][] = [
  ['records before the message', (records) => records, false],
  ['records up to its end', (records) => records, true],
  ['messages', () => 1, false],
  ['data messages', (records) => Math.min(records, 1), false],
];

function receive(messages: Sent[], { isTemplateKnown = true } = {}) {
  const receiver = exporter();
  const template = encodeTemplateSet(PACKETS);
  messages.forEach(({ sequence, records }, i) => {
    const hasTemplate = records === 0 || (i === 0 && isTemplateKnown);
    receiver.send([...(hasTemplate ? [template] : []), encodeDataSet(PACKETS, Array(records).fill([1]))], { sequence });
  });
  return receiver;
}

describe.each(CONVENTIONS)('when the sequence number counts %s', (_, sizeOf, includesOwn) => {
  function number(recordCounts: number[], start: number): Sent[] {
    let counter = start;
    return recordCounts.map((records) => {
      const size = sizeOf(records);
      counter += size;
      return { sequence: (includesOwn ? counter : counter - size) % 2 ** 32, records, size };
    });
  }
  // The opening tells the conventions apart.
  const OPENING = [3, 0, 5, 2, 7, 4];
  const anyCounts = fc.array(fc.nat(9), { minLength: 20, maxLength: 50 }).map((rest) => [...OPENING, ...rest, 2, 3]);
  const anyRun = fc
    .tuple(anyCounts, fc.constantFrom(0, 1, 5000, 2 ** 31 - 40, 2 ** 32 - 900))
    .map((args) => number(...args));
  const total = (messages: Sent[]) => messages.reduce((sum, { size }) => sum + size, 0);

  test('loss is exactly what was dropped', () => {
    fc.assert(
      fc.property(anyRun, fc.uniqueArray(fc.integer({ min: 6, max: 25 }), { maxLength: 6 }), (sent, drops) => {
        const kept = sent.filter((_, i) => !drops.includes(i));
        expect(receive(kept).stats.sequence).toEqual({ received: total(kept), lost: total(sent) - total(kept) });
      }),
      SEEDED,
    );
  });

  test('loss is counted across the wrap', () => {
    const sent = number(Array(30).fill(3), 2 ** 32 - 20 * sizeOf(3) - 1);
    expect(receive(sent.toSpliced(19, 4)).stats.sequence.lost).toBe(4 * sizeOf(3));
  });

  test('late and repeated messages are not loss', () => {
    const place = fc.integer({ min: 6, max: 18 });
    fc.assert(
      fc.property(anyRun, place, fc.integer({ min: 1, max: 3 }), fc.nat(4), fc.boolean(), (sent, at, n, by, repeat) => {
        const moved = sent.slice(at, at + n);
        const arrived = repeat
          ? sent.toSpliced(at + n + by, 0, ...moved)
          : sent.toSpliced(at, n).toSpliced(at + by, 0, ...moved);
        expect(receive(arrived).stats.sequence.lost).toBe(0);
        // A tracker that has lost its footing reports no loss either, so a real gap must still show.
        const gap = sent.at(-2)!;
        expect(receive(arrived.filter((one) => one !== gap)).stats.sequence.lost).toBe(gap.size);
      }),
      SEEDED,
    );
  });

  test('a reboot is not loss, and loss after it is', () => {
    fc.assert(
      fc.property(anyRun, anyCounts, fc.constantFrom(0, 1, 2 ** 30), (before, counts, start) => {
        const after = number(counts, start);
        expect(receive([...before, ...after]).stats).toMatchObject({ sequence: { lost: 0 }, restarts: 1 });
        expect(receive([...before, ...after.toSpliced(4, 1)]).stats.sequence.lost).toBe(after[4].size);
      }),
      SEEDED,
    );
  });

  test('a long wait for the template is not loss, even if every message had one record', () => {
    const sent = number([...Array(50).fill(1), 0, 1, 1, 1, 1, 2, 1, 3, 1], 700);
    expect(receive(sent, { isTemplateKnown: false }).stats).toMatchObject({ flowRecords: 61, sequence: { lost: 0 } });
  });

  test('a malformed message and a new session are not loss', () => {
    const [last, , ...sent] = number([...OPENING, 2, 2, 2], 700).reverse();
    const { send, stats } = receive(sent.reverse());
    send([hex('0100 0000')]);
    send([encodeDataSet(PACKETS, [[1], [1]])], { sequence: last.sequence });
    send([encodeTemplateSet(PACKETS)], { sequence: 9000, session: 2 });
    expect([stats.malformedMessages, stats.sequence.lost]).toEqual([1, 0]);
  });
});

test.each<[string, (i: number) => number]>([
  ['never changes', () => 0],
  ['counts something else', (i) => i * 1400],
])('a sequence number that %s shows no loss', (_, sequenceOf) => {
  const sent = Array.from({ length: 50 }, (_, i) => ({ sequence: sequenceOf(i), records: 1 + (i % 4), size: 0 }));
  const flowRecords = sent.reduce((sum, { records }) => sum + records, 0);
  expect(receive(sent).stats).toMatchObject({ flowRecords, sequence: { lost: 0 } });
});
