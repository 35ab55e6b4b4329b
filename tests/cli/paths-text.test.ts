import fc from 'fast-check';
import { formatAnswerCsv, formatAnswerText } from '../../src/cli/output/answer-text';
import { inTravelOrder } from '../../src/cli/output/travel-order';
import type { ChangesResult, HopRow } from '../../src/model/result';

const HOPS = { kind: 'hops' as const, view: 'table' as const, notices: [] };

// The library is an ES module, which jest cannot load. No character here is wide; commands.test.ts has some.
jest.mock('string-width', () => (text: string) => text.length);

const hop = (from: string, to: string, mean = 1, estimate = false): HopRow => {
  return { from, to, labels: {}, mean, max: null, packets: 5, order: 'nextHop', estimate };
};

test('a path is drawn in travel order, with its fork, a negative hop and an estimate', () => {
  const rows = [
    hop('R1', 'R2', 80),
    hop('R1', 'R4', 40, true),
    hop('R0', 'R1', 20),
    hop('R3', 'R5', 1),
    hop('R4', 'R3', 0),
    hop('R2', 'R3', -20),
  ];
  expect(formatAnswerText({ ...HOPS, rows }, { metrics: ['mean', 'max', 'packets'] })!.split('\n')).toEqual([
    'from  to  mean (µs)  packets  order    estimate',
    'R0    R1         20        5  nextHop  false         │████',
    '├ R1  R2         80        5  nextHop  false         │████████████████',
    '│ R2  R3        -20        5  nextHop  false     ████│',
    '└ R1  R4         40        5  nextHop  true          │▒▒▒▒▒▒▒▒',
    '  R4  R3          0        5  nextHop  false         │',
    'R3    R5          1        5  nextHop  false         │█',
    '',
  ]);
});

describe('travel order', () => {
  const pairs = fc.array(fc.tuple(fc.nat(7), fc.nat(7)), { minLength: 2, maxLength: 25, size: 'max' });

  test('has every hop once, also where paths loop', () => {
    fc.assert(
      fc.property(pairs, (links) => {
        const rows = links.map(([from, to], i) => hop(`R${from}`, `R${to}`, i));
        const ordered = inTravelOrder(rows).map(({ row }) => row);
        expect(ordered.toSorted((a, b) => a.mean! - b.mean!)).toEqual(rows);
      }),
      { seed: 3, numRuns: 300 },
    );
  });

  test('without loops, never leaves a node before all hops have reached it', () => {
    fc.assert(
      fc.property(pairs, (links) => {
        const rows = links.map(([a, b]) => hop(`R${Math.min(a, b)}`, `R${Math.max(a, b) + 1}`));
        const ordered = inTravelOrder(rows).map(({ row }) => row);
        expect(ordered).toHaveLength(rows.length);
        ordered.forEach(({ from }, i) => expect(ordered.slice(i).map(({ to }) => to)).not.toContain(from));
      }),
      { seed: 4, numRuns: 300 },
    );
  });
});

test('hops in CSV keep every column, as a table, as a series and when there are none', () => {
  const shape = { metrics: ['mean' as const, 'max' as const] };
  expect(formatAnswerCsv({ ...HOPS, rows: [hop('=A', 'B', -2)] }, shape)).toBe(
    "from,to,mean,max,order,estimate\n'=A,B,-2,,nextHop,false\n",
  );
  const ends = { from: 'A', to: 'B', order: 'delay' as const, estimate: true };
  const series = [{ ...ends, labels: { dscp: '46' }, times: [0], values: { mean: [3], max: [null] } }];
  expect(formatAnswerCsv({ ...HOPS, view: 'series', stepMs: 1, series }, shape)).toBe(
    'time,from,to,dscp,mean,max,order,estimate\n1970-01-01T00:00:00.000Z,A,B,46,3,,delay,true\n',
  );
  expect(formatAnswerCsv({ ...HOPS, rows: [] }, { ...shape, dimensions: ['dscp'] })).toBe(
    'from,to,dscp,mean,max,order,estimate\n',
  );
});

describe('changes', () => {
  const move = { node: 'R1', dimension: 'nextHop', before: 'a', after: 'b' };
  const means = { meanBefore: 122, meanAfter: null };
  const result: ChangesResult = {
    rows: [
      { time: 0, labels: { protocol: '6' }, ...move, ...means },
      { time: 0, labels: { innerProtocol: '17' }, ...move, ...means },
    ],
    events: [{ time: 0, timeEnd: 0, flows: 2, moves: [{ ...move, flows: 2 }], ...means }],
    count: { changes: 2, flows: 2, events: 1 },
    notices: [],
  };
  const T = '1970-01-01T00:00:00.000Z';

  test.each([
    [
      'table',
      `time,protocol,innerProtocol,node,dimension,before,after,meanBefore,meanAfter\n${T},6,,R1,nextHop,a,b,122,\n${T},,17,R1,nextHop,a,b,122,\n`,
    ],
    ['events', `time,timeEnd,flows,meanBefore,meanAfter,moves\n${T},${T},2,122,,R1 nextHop a -> b\n`],
    ['count', 'changes,flows,events\n2,2,1\n'],
  ] as const)('as %s', (view, csv) =>
    expect(formatAnswerCsv({ ...result, kind: 'changes', view }, { metrics: [] })).toBe(csv),
  );

  test('as text', () => {
    expect(formatAnswerText({ ...result, kind: 'changes', view: 'count' }, { metrics: [] })).toBe(
      'changes  flows  events\n      2      2       1\n',
    );
  });
});
