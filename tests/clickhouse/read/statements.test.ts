import type { Call } from '../../../src/clickhouse/connection';
import { ClickHouseQuery } from '../../../src/clickhouse/read/grouped-query';
import { Parameters } from '../../../src/clickhouse/read/parameters';
import { clickHouseHops } from '../../../src/clickhouse/read/paths';
import { ClickHouseView } from '../../../src/clickhouse/read/view';
import { keyColumnsOf, SCHEMA_VERSION } from '../../../src/clickhouse/schema/columns';
import { DEFAULT_RETENTION } from '../../../src/model/clickhouse-settings';
import { parseQueryOf } from '../../../src/model/query';
import { parseSettings } from '../../../src/model/settings';
import { runCli } from '../../support/cli';

const HOSTILE = "x'); DROP TABLE t; -- {p0:String}";

test.each([true, false])('no text of a user stands in SQL (settings allowed: %s)', async (mayChangeSettings) => {
  const calls: Call[] = [];
  const connection = {
    settings: parseSettings({}).clickhouse,
    table: (name: string) => name,
    eachRow: async (call: Call, onRow) =>
      void (calls.push(call) && call.sql.includes('SELECT count(), 0') && onRow([1, 0])),
  };
  const ownNames = [{ kind: 'node', subject: '192.0.2.1', name: HOSTILE }];
  const context = {
    connection,
    ownNames,
    mayChangeSettings,
    retention: DEFAULT_RETENTION,
    keyColumns: keyColumnsOf(SCHEMA_VERSION),
    cadenceMs: 0,
    nowMs: 1e12,
  };
  const view = await ClickHouseView.open(context as never, { fromMs: 0, toMs: Infinity });
  const filters = [
    { dimension: 'node', values: [HOSTILE] },
    { dimension: 'vrfName', op: 'notIn', values: [HOSTILE] },
    { dimension: 'bgpCommunity', op: 'matches', values: ["DROP'"] },
  ];
  await new ClickHouseQuery(view, parseQueryOf('series', { filters })).series();
  await clickHouseHops(view, parseQueryOf('hops', { filters }));

  expect(calls.map(({ sql }) => sql).join()).not.toContain('DROP');
  expect(JSON.stringify(calls.map(({ parameters }) => parameters))).toContain(HOSTILE);
  for (const { settings } of calls) expect(settings?.max_execution_time).toBe(mayChangeSettings ? 30 : undefined);
});

test("a long list is split to fit the server's limit on one parameter", () => {
  const texts = Array.from({ length: 10_000 }, (_, i) => `${i}${"'".repeat(30)}`);
  const parameters = new Parameters();
  parameters.texts(texts);
  const chunks = Object.values(parameters.values) as string[][];
  expect(chunks.flat()).toEqual(texts);
  for (const chunk of chunks) expect(`['${chunk.join('_,_').replaceAll("'", "\\'")}']`.length).toBeLessThan(131_072);
});

test('the command prints the schema, and refuses a version that it does not know', async () => {
  const { stdout } = await runCli(['clickhouse-schema']);
  expect(stdout).toMatch(/CREATE DATABASE IF NOT EXISTS `pathdelay`;.*AggregatingMergeTree.*schema_versions[^;]*;\n$/s);
  expect(await runCli(['clickhouse-schema', '--from-version', '99'])).toMatchObject({ status: 2, stdout: '' });
});
