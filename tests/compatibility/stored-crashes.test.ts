// The first run on a data folder of release 0.1.0, cut short before each of its changes to the disk.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { TableResult } from '../../src/model/result';
import { HOUR_MS, MINUTE_MS } from '../../src/model/units';
import { watchedDisk } from '../store/durable/watched-disk';
import { eventually } from '../support/plugin-client';
import { expectAnswers, NOW, OWN_DIRECTION as SITE, packetsBy, useCollectors } from './stored-release';

const { start, copyOf, folderOf } = useCollectors();

/** Where a frame has its format's version. */
const VERSION_AT = 16;
const BY_ALL_DIMENSIONS = SITE.fromData.answers.find(({ input }) => input.groupBy?.length > 30);
/** The release's routers used another one. */
const NEW_DOMAIN = '0';

const slotFilesIn = (folder: string) => readdirSync(folder).filter((name) => /^slot-.*\d$/.test(name));
const versionOf = (folder: string, name: string) => readFileSync(join(folder, name)).readUInt32LE(VERSION_AT);

test('an upgrade that is interrupted at any write loses nothing, and counts nothing twice', async () => {
  const dataDir = folderOf(SITE);
  const crashes: { copy: string; nowMs: number; wereNewRecordsSaved: boolean }[] = [];
  // The new records fall in a slot that the release wrote.
  let nowMs = NOW - MINUTE_MS;
  let wereNewRecordsSaved = false;
  const crash = () => crashes.push({ copy: copyOf(dataDir), nowMs, wereNewRecordsSaved });
  const disk = watchedDisk((operation) => operation !== 'flush' && crash());

  const upgrading = await start(SITE.settings, { dataDir, disk, nowMs });
  await upgrading.send();
  await upgrading.collector.dataFolder!.save();
  wereNewRecordsSaved = true;
  // Ageing merges files of both formats into new ones.
  upgrading.clock.nowMs = nowMs += 25 * HOUR_MS;
  await eventually(() => slotFilesIn(dataDir).every((name) => name.includes('-900s-')));
  await upgrading.collector.stop();
  crash();
  expect(new Set(slotFilesIn(dataDir).map((name) => versionOf(dataDir, name)))).toEqual(new Set([1, 2]));
  expect(crashes.length).toBeGreaterThan(50);

  for (const { copy, nowMs, wereNewRecordsSaved } of crashes) {
    // The release looks only at this file, and must refuse the folder as soon as it could not read all of it.
    for (const name of slotFilesIn(copy)) expect(versionOf(copy, name)).toBeLessThanOrEqual(versionOf(copy, 'format'));

    const { collector } = await start(SITE.settings, { dataDir: copy, nowMs });
    async function query(input) {
      const answer = (await collector.query(input)) as TableResult;
      return { ...answer, rows: answer.rows.filter(({ labels }) => labels.observationDomain !== NEW_DOMAIN) };
    }
    await expectAnswers({ query } as never, [BY_ALL_DIMENSIONS]);
    const packets = (await packetsBy(collector, ['observationDomain'], { from: NOW - HOUR_MS }))[NEW_DOMAIN];
    expect(wereNewRecordsSaved ? [7] : [7, undefined]).toContain(packets);
    expect((await collector.status()).dataFolder).toMatchObject({ state: 'saving', damagedFiles: 0 });
    await collector.stop();
  }
}, 240_000);
