// A ClickHouse database and a spool that release 0.1.0 wrote. What is expected of them is what that release answered.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { DAY_MS } from '../../src/model/units';
import {
  expectAnswers,
  expectDimensions,
  packetsBy,
  packetsIn,
  NOW,
  PLAIN,
  SITES,
  useCollectors,
} from '../compatibility/stored-release';
import { useDatabases } from './upgrade-database';

const { start, folderOf } = useCollectors();
const databaseOf = useDatabases();

/** The range takes in both the tables of whole flows and, where those have expired, the ones by path. */
async function expectNoDirection(reader, packets: number) {
  const history = { from: NOW - 60 * DAY_MS };
  const only = (value: string) => ({ ...history, filters: [{ dimension: 'direction', values: [value] }] });
  expect(await packetsBy(reader, ['direction'], history)).toEqual({ '(none)': packets });
  expect(await packetsBy(reader, ['direction'], only('(none)'))).toEqual({ '(none)': packets });
  expect(await packetsBy(reader, ['direction'], only('ingress'))).toEqual({});
  const seriesOf = async (value: string) => (await reader.query({ groupBy: ['direction'], ...only(value) })).series;
  expect(await seriesOf('(none)')).toMatchObject([{ labels: { direction: '(none)' } }]);
  expect(await seriesOf('egress')).toEqual([]);
  expect((await reader.values({ dimension: 'direction', ...history })).values).toEqual(['(none)']);
  const byProtocol = await packetsBy(reader, ['protocol'], history);
  expect(Object.keys(byProtocol)).toContain('(other)');
  expect(await packetsBy(reader, ['protocol'], only('(none)'))).toEqual(byProtocol);
  const hops = { kind: 'hops', groupBy: ['direction'], flowBy: ['direction', 'sourceAddress'], from: NOW - DAY_MS };
  const { rows } = await reader.query(hops);
  expect(new Set(rows.map(({ labels }) => labels.direction))).toEqual(new Set(['(none)']));
}

describe.each(SITES)('the database of the site $name', (site) => {
  test("gives the release's answers before any collector is upgraded", async () => {
    const reader = (await databaseOf(site.writes)).reader();
    await expectAnswers(reader, site.fromClickHouse.answers);
    await expectDimensions(reader, site.fromClickHouse);
    if (site === PLAIN) await expectNoDirection(reader, packetsIn(site.fromClickHouse));
  });

  test("is upgraded, and takes the release's spool exactly once and new records", async () => {
    const database = await databaseOf(site.writes);
    const dataDir = folderOf(site);
    const clickhouse = { ...database.clickhouse, collectorName: 'release' };
    const { collector, send } = await start({ ...site.settings, clickhouse }, { dataDir });
    await send();
    await collector.clickHouse.flush();
    expect((await collector.status()).clickhouse).toMatchObject({
      lastError: null,
      backlog: { batches: 0 },
      dropped: { batches: 0 },
      written: { records: site.spool.records + 3 },
    });
    expect(readdirSync(join(dataDir, 'spool'))).toEqual([]);

    await database.merge();
    const old = packetsIn(site.fromClickHouseWithSpool);
    // The built-in direction is not stored where the user's own hides it.
    await database.expectPackets(site === PLAIN ? { none: old + 4, ingress: 1, egress: 2 } : { none: old + 7 });
    const reader = database.reader();
    await expectAnswers(reader, site.fromClickHouseWithSpool.answers);
    await expectDimensions(reader, site.fromClickHouseWithSpool);
    expect(await packetsBy(reader, ['node', 'egressInterfaceName'])).toEqual({ 'R1 et-0/0/3': 7 });
    expect(await packetsBy(reader, ['direction', 'flowDirection'])).toEqual(
      site === PLAIN ? { ingress: 1, egress: 2, '(none)': 4 } : { 'west 1': 3, 'east 3': 4 },
    );
  });
});
