import { liveFrame, presentationOf, resultFrames } from '../../src/backend/frames/result-frames';
import { parseQuery } from '../../src/model/query';

const hop = (from, to, mean, more = {}) => ({
  from,
  to,
  labels: { egressInterface: '7' },
  mean,
  packets: 5,
  order: 'nextHop',
  estimate: false,
  ...more,
});
const HOPS = {
  notices: [],
  rows: [
    hop('R2', 'R3', 90, { names: { egressInterface: 'eth7' } }),
    hop('R1', 'R2', 50, { estimate: true }),
    hop('R0', 'R1', 0),
    hop('R3', 'R4', -4),
    hop('R4', 'R5', null),
  ],
};
const MOVE = { node: '<b>R1</b>, west', dimension: 'nextHop', before: '2001:db8::2', after: '2001:db8::4' };
const CHANGES = {
  notices: [],
  rows: [
    { ...MOVE, time: 10, labels: { sourcePort: '1' }, meanBefore: 122, meanAfter: 910 },
    { ...MOVE, time: 20, labels: { innerSourcePort: '2' }, meanBefore: null, meanAfter: 5 },
  ],
  events: [
    { time: 10, timeEnd: 20, flows: 1000, moves: [{ ...MOVE, flows: 1000 }], meanBefore: 121.6, meanAfter: null },
  ],
  count: { changes: 2000, flows: 1000, events: 1 },
};
const CALM = { notices: [], rows: [], events: [], count: { changes: 0, flows: 0, events: 0 } };

function answerTo(model, result) {
  const { kind, view } = parseQuery(model);
  return { ...result, kind, view };
}
const framesOf = (result, model, forAlert = false) =>
  resultFrames(answerTo(model, result), presentationOf(model, forAlert));
const columns = ({ fields }) => Object.fromEntries(fields.map(({ name, values }) => [name, values]));
const items = (frames) => frames.map(({ fields: [{ labels, values }] }) => [labels, ...values]);

describe('hops', () => {
  test('the table shows negative and unknown delays as they are, with their evidence', () => {
    expect(framesOf(HOPS, { kind: 'hops' }).map(columns)).toEqual([
      {
        from: ['R2', 'R1', 'R0', 'R3', 'R4'],
        to: ['R3', 'R2', 'R1', 'R4', 'R5'],
        egressInterface: Array(5).fill('7'),
        mean: [90, 50, 0, -4, null],
        packets: Array(5).fill(5),
        order: Array(5).fill('nextHop'),
        estimate: ['no', 'yes', 'no', 'no', 'no'],
      },
    ]);
  });

  test.each(['table', 'graph'])('an alert on the %s view gets the known values of the asked metric alone', (view) => {
    const labels = (from, to) => ({ from, to, egressInterface: '7', metric: 'mean' });
    expect(items(framesOf(HOPS, { kind: 'hops', view }, true))).toEqual([
      [labels('R2', 'R3'), 90],
      [labels('R1', 'R2'), 50],
      [labels('R0', 'R1'), 0],
      [labels('R3', 'R4'), -4],
    ]);
  });

  test('a series is labelled with its ends, also when live', () => {
    const result = { stepMs: 10, notices: [], series: [{ ...HOPS.rows[0], times: [10], values: { mean: [90] } }] };
    const model = { kind: 'Hops', view: 'series' };
    for (const { fields } of [framesOf(result, model)[0], liveFrame(answerTo(model, result), presentationOf(model))]) {
      expect(fields[1].labels).toEqual({ from: 'R2', to: 'R3', egressInterface: '7', metric: 'mean' });
      expect(fields[1].config.displayNameFromDS).toBe('R2 → R3 eth7');
    }
  });

  test('the graph tells fast, middling, slow, negative and unknown links apart', () => {
    const [nodes, edges] = framesOf(HOPS, { kind: 'hops', view: 'graph' });
    expect([nodes.name, edges.name]).toEqual(['nodes', 'edges']);
    expect(columns(nodes).id.sort()).toEqual(['R0', 'R1', 'R2', 'R3', 'R4', 'R5']);
    expect(columns(edges)).toMatchObject({
      source: ['R4', 'R3', 'R0', 'R1', 'R2'],
      mainstat: [null, -4, 0, 50, 90],
      thickness: [1, 1, 1, 2, 3],
      strokedasharray: ['none', 'none', 'none', '6 4', 'none'],
      detail__egressInterface: ['7', '7', '7', '7', 'eth7'],
    });
    expect(new Set(columns(edges).color).size).toBe(5);
  });

  test("an edge's id can stand in an SVG reference, whatever its nodes are called", () => {
    const [, edges] = framesOf(
      { rows: [hop('(entry)', 'core "west"', 1)], notices: [] },
      { kind: 'hops', view: 'graph' },
    );
    expect(columns(edges).id).toEqual([expect.stringMatching(/^[\w-]+$/)]);
  });

  test('parallel links have ids of their own', () => {
    const rows = [hop('R1', 'R2', 0), hop('R1', 'R2', 0, { labels: { egressInterface: '8' } })];
    const [, edges] = framesOf({ rows, notices: [] }, { kind: 'hops', view: 'graph' });
    expect(new Set(columns(edges).id).size).toBe(2);
    expect(columns(edges).thickness).toEqual([1, 1]);
  });
});

describe('changes', () => {
  test("the table has every row's labels", () => {
    expect(columns(framesOf(CHANGES, { kind: 'changes' })[0])).toMatchObject({
      time: [10, 20],
      after: ['2001:db8::4', '2001:db8::4'],
      meanBefore: [122, null],
      sourcePort: ['1', '(none)'],
      innerSourcePort: ['(none)', '2'],
    });
  });

  test("an event is one annotation, in which a router's text stays text", () => {
    expect(framesOf(CHANGES, { kind: 'changes', view: 'events' }).map(columns)).toEqual([
      {
        time: [10],
        timeEnd: [20],
        title: ['Path change: 1000 flows'],
        text: [
          '&#60;b&#62;R1&#60;/b&#62;, west: nextHop 2001:db8::2 → 2001:db8::4 (1000 flows)<br>Mean delay: 122 µs → unknown',
        ],
        tags: ['path change,<b>R1</b>  west'],
      },
    ]);
  });

  test('the count is taken before any cut', () => {
    expect(items(framesOf(CHANGES, { kind: 'changes', view: 'count' }))).toEqual([
      [{ metric: 'changes' }, 2000],
      [{ metric: 'flows' }, 1000],
      [{ metric: 'events' }, 1],
    ]);
  });

  test.each(['table', 'events', 'count'])('an alert on the %s view gets zero when nothing changed', (view) => {
    expect(items(framesOf(CALM, { kind: 'changes', view }, true))).toEqual([[{ metric: 'changes' }, 0]]);
  });
});
