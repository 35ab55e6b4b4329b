// A data folder that release 0.1.0 wrote. What is expected of it is what that release answered.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RemoteCollector } from '../../src/api/remote-collector';
import { encodeDataSet, encodeMessage, field } from '../../src/ipfix/encoder';
import { DAY_MS, HOUR_MS } from '../../src/model/units';
import { startFaultyLink } from '../interop/clickhouse-engine/faulty-link';
import { startCollector } from '../support/cli';
import { sendUdp } from '../support/traffic';
import {
  expectAnswers,
  expectDimensions,
  NOW,
  OWN_DIRECTION,
  packetsBy,
  PLAIN,
  releaseFile,
  SITES,
  useCollectors,
} from './stored-release';

const { start, folderOf } = useCollectors();

const SAVED_TEMPLATE = { id: 400, fields: [field(14, 4), field(61, 1), field(2, 4), field(532, 4)] };

const spoolOf = (folder: string) =>
  readdirSync(join(folder, 'spool')).map((name) => [name, readFileSync(join(folder, 'spool', name), 'base64')]);

test("the release's answers cover each kind, resolution and level of folding, and a value of each dimension", () => {
  const { answers, dimensions } = PLAIN.fromData;
  const distinct = (items: unknown[]) => new Set(items.filter(Boolean));
  expect(distinct(answers.map(({ input }) => input.kind))).toEqual(new Set(['table', 'series', 'hops', 'changes']));
  const finest = answers.filter(({ input }) => input.stepMs === 1);
  expect(distinct(finest.map(({ answer }) => answer.stepMs))).toEqual(new Set([10_000, 60_000, 900_000]));

  const { rows } = answers.find(({ input }) => input.groupBy?.length === dimensions.length).answer;
  const firstFolded = ({ labels }) =>
    ['egressInterface', 'nextHop', 'protocol'].findIndex((d) => labels[d] === '(other)');
  expect(new Set(rows.map(firstFolded))).toEqual(new Set([-1, 0, 1, 2]));
  const hasValue = ({ name }) => rows.some(({ labels }) => !labels[name].startsWith('('));
  expect(dimensions.filter((dimension) => !hasValue(dimension))).toEqual([]);
});

describe.each(SITES)('the data folder of the site $name', (site) => {
  test("opens whole in the command, which gives the release's answers over HTTP", async () => {
    const dataDir = folderOf(site);
    const [config, clock] = [join(dataDir, 'settings.json'), join(dataDir, 'clock.cjs')];
    writeFileSync(config, JSON.stringify(site.settings));
    writeFileSync(clock, `Date.now = () => ${NOW};`);
    const env = { NODE_OPTIONS: `--require ${JSON.stringify(clock)}` };
    const command = await startCollector(['--config', config, '--data-dir', dataDir], { env });
    try {
      const api = new RemoteCollector({ url: command.url });
      await expectAnswers(api, site.fromData.answers);
      await expectDimensions(api, site.fromData);
      expect((await api.status()).dataFolder).toMatchObject({ state: 'saving', error: null, damagedFiles: 0 });
    } finally {
      await command.stop();
    }
  });

  test('takes new records, and has both after a restart', async () => {
    const dataDir = folderOf(site);
    const first = await start(site.settings, { dataDir });
    await first.send();
    await first.collector.stop();

    const { collector } = await start(site.settings, { dataDir });
    await expectAnswers(collector, site.fromData.answers);
    expect(await packetsBy(collector, ['node', 'egressInterfaceName'])).toEqual({ 'R1 et-0/0/3': 7 });
  });

  test('keeps its history while that ages into the coarsest tier and is saved again', async () => {
    const dataDir = folderOf(site);
    for (const laterMs of [2 * HOUR_MS, 2 * DAY_MS]) {
      const { collector } = await start(site.settings, { dataDir, nowMs: NOW + laterMs });
      await collector.dataFolder!.save();
      await collector.stop();
    }
    expect(readdirSync(dataDir).filter((name) => /^slot-\d+-(10|60)s/.test(name))).toEqual([]);
    const { collector } = await start(site.settings, { dataDir, nowMs: NOW + 2 * DAY_MS });
    const overAllTime = ({ input }) => input.kind === 'table' && input.from < NOW - 20 * DAY_MS;
    await expectAnswers(collector, site.fromData.answers.filter(overAllTime));
  });

  test('has a spool that is counted while ClickHouse is down, and kept as it is', async () => {
    const link = await startFaultyLink('http://127.0.0.1');
    link.fault = 'down';
    const dataDir = folderOf(site);
    const { collector, until } = await start({ ...site.settings, clickhouse: { url: link.url } }, { dataDir });
    const status = await until(({ clickhouse }) => clickhouse!.isFailing).finally(link.close);
    expect(status.clickhouse).toMatchObject({ backlog: site.spool, dropped: { batches: 0 } });
    await collector.stop();
    expect(spoolOf(dataDir)).toEqual(spoolOf(releaseFile(site.name, 'data')));
  });
});

test('a template that the release saved decodes records that come without it', async () => {
  const { collector, clock, port, until } = await start(PLAIN.settings, { dataDir: folderOf(PLAIN) });
  const records = encodeDataSet(SAVED_TEMPLATE, [[3, 1, 5, 99]]);
  await sendUdp(port, [encodeMessage({ exportSeconds: NOW / 1000, domain: 9 }, [records])]);
  // The sender has another port now, so the records first wait for a template from that one.
  await until(({ exporters }) => exporters.some(({ messages }) => messages > 0));
  clock.nowMs += 6000;
  await until(({ delayRecords }) => delayRecords === 1);
  expect(await packetsBy(collector, ['egressInterfaceName', 'side'])).toEqual({ 'et-0/0/3 1': 5 });
});

test("a user's own direction, flowDirection and hopLimit go on reading their own elements", async () => {
  const { collector, send } = await start(OWN_DIRECTION.settings, { dataDir: folderOf(OWN_DIRECTION) });
  await send();
  expect(await packetsBy(collector, ['direction', 'flowDirection', 'hopLimit'])).toEqual({
    'west 1 200': 3,
    'east 3 202': 4,
  });
});
