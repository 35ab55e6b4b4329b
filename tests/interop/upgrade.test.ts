// A ClickHouse database and a spool that release 0.1.0 wrote. What is expected of them is what that release answered.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expectAnswers, expectDimensions, packetsBy, SITES, useCollectors } from '../compatibility/stored-release';
import { packetsIn, useDatabases } from './upgrade-database';

const { start, folderOf } = useCollectors();
const databaseOf = useDatabases();

describe.each(SITES)('the database of the site $name', (site) => {
  test("gives the release's answers before any collector is upgraded", async () => {
    const reader = (await databaseOf(site)).reader();
    await expectAnswers(reader, site.fromClickHouse.answers);
    await expectDimensions(reader, site.fromClickHouse);
  });

  test("takes the release's spool exactly once, and new records", async () => {
    const database = await databaseOf(site);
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

    await database.expectPackets(packetsIn(site.fromClickHouseWithSpool) + 7);
    const reader = database.reader();
    await expectAnswers(reader, site.fromClickHouseWithSpool.answers);
    await expectDimensions(reader, site.fromClickHouseWithSpool);
    expect(await packetsBy(reader, ['node', 'egressInterfaceName'])).toEqual({ 'R1 et-0/0/3': 7 });
  });
});
