// Every release must pass these on the committed folder. Neither may change: a new format adds a folder of its own.
import { cpSync } from 'node:fs';
import { encodeDataSet, encodeMessage } from '../../../src/ipfix/encoder';
import { KeyReader } from '../../../src/keys/flow-key';
import { Part } from '../../../src/keys/parts';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../../src/model/units';
import { T0 } from '../../support/database';
import { fixture } from '../../support/files';
import { fillFixture, FIXTURE_SETTINGS, UPTIME_TEMPLATE } from './fixture-records';
import { useSites } from './site';

const { newFolder, open } = useSites();

const ROUTER = [{ dimension: 'exporter', values: ['192.0.2.1'] }];
const LABELS = {
  observationDomain: '8',
  ingressInterface: '1',
  egressInterface: '2',
  egressInterfaceName: 'et-0/0/2',
  egressPhysicalInterface: '3',
  nextHop: '192.0.2.2',
  bgpNextHop: '2001:db8::3',
  mplsTopLabelAddress: '192.0.2.4',
  mplsTopLabel: '16001',
  activeSegment: '2001:db8::5',
  finalDestination: '2001:db8::6',
  bgpCommunity: '65000:100',
  bgpExtendedCommunity: 'RT:65000:7',
  bgpLargeCommunity: '65000:1:2',
  dscp: '46',
  vrf: '9',
  vrfName: 'blå',
  sourceAddress: '198.51.100.1',
  destinationAddress: '198.51.100.2',
  sourcePort: '1024',
  destinationPort: '443',
  protocol: '6',
  vlanId: '100',
};
const INNER_LABELS = {
  sourceAddress: '2001:db8::a',
  innerSourceAddress: '10.0.0.1',
  innerDestinationAddress: '10.0.0.2',
  innerSourcePort: '5000',
  innerDestinationPort: '53',
  innerProtocol: '17',
};

/** With the files that were superseded put back, as a crash would have left them. */
async function writeAfresh(path: string) {
  const superseded = newFolder();
  const site = await open(path, { settings: FIXTURE_SETTINGS });
  await fillFixture(site, () => cpSync(path, superseded, { recursive: true, filter: (name) => !/\block-/.test(name) }));
  await site.folder.close();
  cpSync(superseded, path, { recursive: true, force: false });
}

describe.each([
  ['the committed folder of format 1', (path) => cpSync(fixture('data-folder-v1'), path, { recursive: true })],
  ['the same records, saved by this release', writeAfresh],
])('%s', (_, fill) => {
  async function openFilled() {
    const path = newFolder();
    await fill(path);
    return open(path, { settings: FIXTURE_SETTINGS, nowMs: T0 });
  }

  test('gives each tier its numbers, once', async () => {
    const site = await openFilled();
    const metrics = ['min', 'max', 'sum', 'packets', 'records'];
    const at = async (ms: number) =>
      (await site.table({ groupBy: ['sourceAddress'], filters: ROUTER, metrics, from: ms, to: ms + 1 })).rows;
    const labels = { sourceAddress: '198.51.100.1' };
    expect(await at(T0)).toMatchObject([{ labels, min: 20, max: 74, sum: 300, packets: 10, records: 2 }]);
    expect(await at(T0 - 2 * HOUR_MS)).toMatchObject([{ labels, min: 10, max: 102, sum: 200, packets: 4 }]);
    expect(await at(T0 - 2 * DAY_MS)).toMatchObject([{ labels: { sourceAddress: '(other)' }, max: 148, packets: 4 }]);
    const { rings } = site.database.store;
    expect(rings.slots().map(({ resolutionMs }) => resolutionMs)).toEqual([15 * MINUTE_MS, MINUTE_MS, 10_000]);
    expect(rings.shortenedUntilMs).toBe(T0 - 3 * DAY_MS);
    expect(site.problems).toEqual([]);
  });

  test('gives every part of a key its meaning', async () => {
    const site = await openFilled();
    for (const [exporter, labels] of Object.entries({ '192.0.2.1': LABELS, '192.0.2.9': INNER_LABELS })) {
      for (const [dimension, label] of Object.entries(labels)) {
        const filters = [{ dimension: 'exporter', values: [exporter] }];
        const { rows } = await site.table({ groupBy: [dimension], filters, from: T0 });
        expect(rows.map((row) => row.labels)).toEqual([{ [dimension]: label }]);
      }
    }
    const { rows } = await site.table({ kind: 'hops', from: T0, filters: [{ dimension: 'from', values: ['1'] }] });
    expect(rows).toMatchObject([{ from: '1', to: '2', mean: 40 }]);

    const { table } = site.database.store.rings.keys;
    const keys = Array.from({ length: table.idLimit }, (_, id) => new KeyReader().open(table.data, table.offsetOf(id)));
    const valuesOf = (part: number) =>
      keys.flatMap((key) => (key.lengthOf(part) > 0 ? key.words[key.startOf(part)] : []));
    expect(valuesOf(Part.hopLimit)).toContain(61);
    expect(valuesOf(Part.traced)).toEqual([1, 1]);
  });

  test('decodes a record by the saved template and boot time', async () => {
    const site = await openFilled();
    const set = encodeDataSet(UPTIME_TEMPLATE, [[2, 30 * MINUTE_MS, 1, 99]]);
    site.receive(encodeMessage({ exportSeconds: T0 / 1000, domain: 8 }, [set]));
    const { rows } = await site.table({
      groupBy: ['egressInterfaceName'],
      from: T0 - 30 * MINUTE_MS,
      to: T0 - 29 * MINUTE_MS,
    });
    expect(rows).toMatchObject([{ labels: { egressInterfaceName: 'et-0/0/2' }, max: 99 }]);
  });
});
