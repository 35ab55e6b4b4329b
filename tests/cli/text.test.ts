import { durationArgument, integerArgument, timeArgument } from '../../src/cli/arguments';
import { flattenRows, flattenSeries } from '../../src/cli/output/flat-result';
import { formatCsv } from '../../src/cli/output/result-csv';
import { printable } from '../../src/cli/output/terminal-text';
import { filterArgument, listArgument } from '../../src/cli/query-arguments';

const EIGHT = Date.UTC(2026, 11, 21, 8);

test.each([
  ['2026-12-21T08:00:00Z', EIGHT],
  ['2026-12-21t08:00', EIGHT],
  ['2026-12-21 09:30:00+01:30', EIGHT],
  ['2026-12-21T03:00:00.25-0500', EIGHT + 250],
  ['2026-12-21', EIGHT - 8 * 3_600_000],
  [String(EIGHT), EIGHT],
  ['0', 0],
])('the time %s', (text, ms) => expect(timeArgument(text)).toBe(ms));

test('a relative time', () => {
  const before = Date.now();
  const time = timeArgument('now-15m') + 900_000;
  expect(time).toBeGreaterThanOrEqual(before);
  expect(time).toBeLessThanOrEqual(Date.now());
});

test.each(['2026-02-30', '2026-12-21T25:00', '01/02/2026', '1797840000', '2026', 'now-15', ''])(
  '%j is no time',
  (text) => expect(() => timeArgument(text)).toThrow(/milliseconds/),
);

test('numbers and durations are not guessed', () => {
  for (const text of ['1.5', '-1', '1e3', '']) expect(() => integerArgument(text)).toThrow(/whole number/);
  expect(() => durationArgument('60')).toThrow(/unit/);
});

test.each([
  ['node=R1, R2', 'in', ['R1', 'R2']],
  ['node!=a\\,b,c=d', 'notIn', ['a,b', 'c=d']],
  ['node=~R\\d{1,2}', 'matches', ['R\\d{1,2}']],
  ['node !~a|b', 'notMatches', ['a|b']],
  ['node>=5', 'gte', ['5']],
])('the filter %s', (text, op, values) => expect(filterArgument(text)).toEqual([{ dimension: 'node', op, values }]));

test.each(['node', 'node=', '=R1', 'node=,'])('%j is no filter', (text) => {
  expect(() => filterArgument(text)).toThrow(/DIMENSION=VALUE/);
});

test('the empty text is the empty list, and a repeated option adds', () => {
  expect(listArgument('')).toEqual([]);
  expect(listArgument('b,c', ['a'])).toEqual(['a', 'b', 'c']);
});

test('control characters and direction marks are spelled out', () => {
  expect(printable('é\x1b[2J\n\x9b\u202e')).toBe('é\\u001b[2J\\u000a\\u009b\\u202e');
});

test('CSV has one line for each bucket, with numbers unrounded', () => {
  const series = [{ labels: { node: 'a,"b"' }, times: [EIGHT, EIGHT + 1000], values: { mean: [-0.125, null] } }];
  expect(formatCsv(flattenSeries({ stepMs: 1000, series, notices: [] }, { metrics: ['mean'] }))).toBe(
    'time,node,mean\n2026-12-21T08:00:00.000Z,"a,""b""",-0.125\n2026-12-21T08:00:01.000Z,"a,""b""",\n',
  );
});

test.each([
  ['=1+1', "'=1+1"],
  [' @SUM(A1)', "' @SUM(A1)"],
  ['-1', "'-1"],
  ['a;+1', `"a;'+1"`],
  ['\t=1', '\\u0009=1'],
  ['ge-0/0/1', 'ge-0/0/1'],
])('the label %j is no formula in CSV', (node, cell) => {
  expect(formatCsv(flattenRows({ rows: [{ labels: { node }, max: 1 }] }, { metrics: ['max'] }))).toBe(
    `node,max\n${cell},1\n`,
  );
});
