import { fleetHealth, fleetProblems, type DetailedMember } from '../../../src/clickhouse/read/fleet';

const member = (name: string, ageSeconds: number, health: object[] = [], summary = {}) =>
  ({ name, ageMs: ageSeconds * 1000, summary: { isListening: true, ...summary }, health }) as DetailedMember;
const row = (silentSeconds: number, isHeard: boolean) => ({
  exporter: 'R1',
  silentSeconds,
  isHeard,
  recordsPerSecond: 9,
});
const verdicts = (...members: DetailedMember[]) =>
  fleetProblems(members).map(({ severity, message }) => `${severity}: ${message}`);

test('no working collector is an error, and some a warning', () => {
  expect(verdicts()).toEqual(['error: No collector is writing to ClickHouse.']);
  expect(verdicts(member('a', 61), member('b', 1, [], { isListening: false }))).toEqual([
    expect.stringMatching(/^error.*a, b/),
  ]);
  expect(verdicts(member('a', 61), member('b', 1))).toEqual([expect.stringMatching(/^warning.*: a\.$/)]);
  expect(verdicts(member('a', 1, [], { isBehind: true }))).toEqual([expect.stringMatching(/^warning: Batches/)]);
  expect(verdicts(member('retired', 2 * 86_400), member('b', 1))).toEqual([]);
});

test('a router is as silent as the collector that heard it last says', () => {
  const expecting = member('other', 0, [row(900, false)]);
  expect(fleetHealth([member('own', 2, [row(3, true)]), expecting])).toMatchObject([{ silentSeconds: 5 }]);
  expect(fleetHealth([member('new', 0, [row(3, true)]), member('old', 0, [row(500, true)])])).toMatchObject([
    { silentSeconds: 3 },
  ]);
  expect(fleetHealth([member('own', 0, [row(700, true)]), member('restarted', 0, [row(1, false)])])).toMatchObject([
    { silentSeconds: 700 },
  ]);
});

test("a stopped collector's routers grow silent", () => {
  expect(fleetHealth([member('stopped', 600, [row(3, true)])])).toMatchObject([
    { silentSeconds: 603, recordsPerSecond: 0 },
  ]);
});
