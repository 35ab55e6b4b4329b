import { tableFromIPC, TimeUnit } from '@uwdata/flechette';
import { encodeArrow } from '../../src/backend/frames/arrow';
import { presentationOf, resultFrames } from '../../src/backend/frames/result-frames';
import { wideSeriesFrame } from '../../src/backend/frames/series-frames';

const R1 = { labels: { node: 'R1', egressInterface: '7' }, names: { egressInterface: 'eth7' } };
const R2 = { labels: { node: 'R2', egressInterface: '7' } };
const SERIES = {
  kind: 'series',
  stepMs: 10,
  notices: [{ severity: 'warning', text: 'Cut.' }],
  series: [
    { ...R1, times: [10, 20, 50], values: { max: [5, 6, 7], mean: [1, null, 3] } },
    { ...R2, times: [30], values: { max: [9], mean: [null] } },
  ],
};
const TABLE = {
  kind: 'table',
  notices: [],
  rows: [
    { ...R1, max: 7, mean: 2 },
    { ...R2, max: 0, mean: null },
  ],
};

const framesOf = (result, { legend, forAlert }) =>
  resultFrames(result, presentationOf({ kind: result.kind, metrics: ['max', 'mean'], legend }, forAlert));
const valuesOf = (frame) => frame.fields.map(({ values }) => values);
const legends = (result, legend?) =>
  framesOf(result, { legend, forAlert: false }).map(({ fields }) => fields[1].config.displayNameFromDS);

test('a series has no nulls, and labels that hold its metric but no changeable name', () => {
  const frames = framesOf(SERIES, { forAlert: true });
  expect(frames.map(valuesOf)).toEqual([
    [
      [10, 20, 50],
      [5, 6, 7],
    ],
    [
      [10, 50],
      [1, 3],
    ],
    [[30], [9]],
  ]);
  expect(frames.map(({ fields }) => fields[1].labels)).toEqual([
    { node: 'R1', egressInterface: '7', metric: 'max' },
    { node: 'R1', egressInterface: '7', metric: 'mean' },
    { node: 'R2', egressInterface: '7', metric: 'max' },
  ]);
  expect(frames[0].fields.map(({ config }) => config)).toMatchObject([{ interval: 10 }, { unit: '\u00b5s' }]);
  expect(frames.map(({ meta }) => meta.notices)).toEqual([SERIES.notices, undefined, undefined]);
});

test('legends prefer names, and take label values as plain text', () => {
  expect(legends(SERIES)).toEqual(['R1 eth7 max', 'R1 eth7 mean', 'R2 7 max']);
  const one = (labels) => ({ ...SERIES, series: [{ labels, times: [1], values: { max: [1] } }] });
  expect(legends(one({ node: 'R1' }))).toEqual(['R1']);
  expect(legends(one({}))).toEqual(['max']);
  expect(legends(SERIES, '{{ egressInterface }}: {{metric}}')[0]).toBe('eth7: max');
  expect(legends(one({ node: '$& {{metric}}' }), '{{node}} {{constructor}}')).toEqual([
    '$& {{metric}} {{constructor}}',
  ]);
});

test.each([
  ['timeseries-multi', { ...SERIES, series: [] }, false],
  ['timeseries-multi', { ...SERIES, series: [{ ...R2, times: [1], values: { max: [null] } }] }, true],
  ['numeric-long', { kind: 'table', rows: [], notices: SERIES.notices }, false],
  ['numeric-multi', { kind: 'table', rows: [{ ...R2, max: null }], notices: SERIES.notices }, true],
])('no data is one %s frame without fields, and keeps its notices', (type, result, forAlert) => {
  expect(framesOf(result, { forAlert })).toMatchObject([
    { meta: { type, typeVersion: [0, 1], notices: SERIES.notices }, fields: [] },
  ]);
});

test('a table is one frame for a panel, and a number per known value for an alert', () => {
  const [table, ...rest] = framesOf(TABLE, { forAlert: false });
  expect(rest).toEqual([]);
  expect(table.fields).toMatchObject([
    { name: 'node', values: ['R1', 'R2'], config: { filterable: true } },
    { name: 'egressInterface', values: ['7', '7'] },
    { name: 'max', values: [7, 0] },
    { name: 'mean', values: [2, null] },
  ]);
  expect(framesOf(TABLE, { forAlert: true }).map(({ fields }) => fields)).toMatchObject([
    [{ labels: { node: 'R1', metric: 'max' }, values: [7] }],
    [{ labels: { node: 'R1', metric: 'mean' }, values: [2] }],
    [{ labels: { node: 'R2', metric: 'max' }, values: [0] }],
  ]);
});

test("a table never shows one node's interface name on another's row", () => {
  const mappings = (rows) => framesOf({ ...TABLE, rows }, { forAlert: false })[0].fields[1].config.mappings;
  const [named, bare] = TABLE.rows;
  expect(mappings([named])).toEqual([{ type: 'value', options: { 7: { text: 'eth7 (7)' } } }]);
  expect(mappings([named, bare, named])).toBeUndefined();
  expect(mappings([bare, named])).toBeUndefined();
});

test('the live frame aligns all series on one time field', () => {
  expect(valuesOf(wideSeriesFrame(SERIES))).toEqual([
    [10, 20, 30, 50],
    [5, 6, null, 7],
    [1, null, null, 3],
    [null, null, 9, null],
    [null, null, null, null],
  ]);
});

test('a live frame is refused when aligning its series would make it huge', () => {
  const series = Array.from({ length: 1000 }, (_, time) => ({ ...R2, times: [time], values: { max: [1] } }));
  expect(() => wideSeriesFrame({ ...SERIES, series })).toThrow('Lower its limit');
});

test('Arrow is the file format, with exact nanoseconds that are never null', () => {
  const series = [{ ...R1, times: [1_797_811_200_001], values: { max: [1] } }];
  const bytes = encodeArrow(framesOf({ ...SERIES, series }, { forAlert: false })[0], 'A');
  expect(Buffer.from(bytes.subarray(0, 6)).toString()).toBe('ARROW1');
  const table = tableFromIPC(bytes);
  expect(table.schema.fields[0]).toMatchObject({ nullable: false, type: { unit: TimeUnit.NANOSECOND } });
  expect(table.children[0].data[0].values[0]).toBe(1_797_811_200_001_000_000n);
});
