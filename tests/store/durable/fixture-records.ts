// What tests/fixtures/data-folder-v1 was made from. A new format gets a new folder; this one never changes.
import { Observation } from '../../../src/ingest/observation';
import { encodeBasicList, encodeDataSet, encodeMessage, encodeTemplateSet, field } from '../../../src/ipfix/encoder';
import { KeyWriter } from '../../../src/keys/key-writer';
import { Part } from '../../../src/keys/parts';
import { DAY_MS, HOUR_MS } from '../../../src/model/units';
import { finish } from '../../../src/store/work';
import { delay, packetOf, T0, VAR, type Cell } from '../../support/database';
import { ip, udp } from '../../support/pcap';
import type { Site } from './site';

export const FIXTURE_SETTINGS = { dimensions: { extra: [{ name: 'vlanId' }] } };
export const UPTIME_TEMPLATE = { id: 400, fields: [field(14, 4), field(21, 4), field(2, 4), field(532, 4)] };

const list = (id: number, length: number, values: (string | bigint | number)[]) =>
  encodeBasicList(field(id, length), values);

// prettier-ignore
const EVERY_PART: Cell[] = [
  [130, 4, '192.0.2.1'], [10, 4, 1], [14, 4, 2], [253, 4, 3], [15, 4, '192.0.2.2'], [63, 16, '2001:db8::3'],
  [47, 4, '192.0.2.4'], [70, 3, 16_001 << 4], [495, 16, '2001:db8::5'],
  [496, VAR, list(494, 16, ['2001:db8::6', '2001:db8::5'])],
  [485, VAR, list(483, 4, [0xfde80064])], [488, VAR, list(486, 8, [0x0002fde800000007n])],
  [491, VAR, list(489, 12, [0x0000fde80000000100000002n])],
  [195, 1, 46], [234, 4, 9], [192, 1, 61], [58, 2, 100],
  [8, 4, '198.51.100.1'], [12, 4, '198.51.100.2'], [7, 2, 1024], [11, 2, 443], [4, 1, 6],
];
const INNER = ip(17, udp(Buffer.alloc(0), { sourcePort: 5000, destinationPort: 53 }), {
  source: '10.0.0.1',
  destination: '10.0.0.2',
});
const TUNNELLED = ip(4, INNER, { source: '2001:db8::a' });

function send(site: Site, cells: Cell[], scopeCount?: number, sender?: string) {
  const template = { id: scopeCount ? 257 : 256, fields: cells.map(([id, length]) => field(id, length)), scopeCount };
  const sets = [encodeTemplateSet(template), encodeDataSet(template, [cells.map((cell) => cell[2])])];
  site.receive(encodeMessage({ exportSeconds: site.nowMs / 1000, domain: 8 }, sets), sender);
}

/** A hop from IOAM node 1 to node 2, and the two nodes' own delays. */
function addTrace({ database: { store } }: Site) {
  const key = new KeyWriter();
  for (const [node, isHop, us] of [
    [1, false, 0],
    [1, true, 40],
    [2, false, 40],
  ] as const) {
    key.begin();
    key.nodeId(Part.ioamNode, 0, node);
    if (isHop) key.nodeId(Part.hopTo, 0, 2);
    else key.number(Part.traced, 1);
    const values = { min: us, max: us, sum: us, weight: 1, packets: 1, records: 1, seconds: T0 / 1000 };
    store.intake.add(key.words, key.length, Object.assign(new Observation(), values), 1);
  }
}

/** `beforeLastSave` sees the files that the last save supersedes. */
export async function fillFixture(site: Site, beforeLastSave: () => void) {
  const { store } = site.database;
  for (const ageMs of [2 * DAY_MS, 2 * HOUR_MS]) {
    site.nowMs = T0 - ageMs;
    finish(store.upkeep(site.nowMs));
    send(site, [...EVERY_PART, ...delay(10, ageMs / HOUR_MS + 100, 200, 4)]);
  }
  const [oldest] = store.rings.slots();
  store.rings.rewrite(oldest, (id) => store.rings.keys.fold(id));
  store.rings.shortenedUntilMs = T0 - 3 * DAY_MS;
  await site.folder.save();
  beforeLastSave();

  site.nowMs = T0;
  finish(store.upkeep(T0));
  send(
    site,
    [
      [130, 4, '192.0.2.1'],
      [14, 4, 2],
      [82, VAR, Buffer.from('et-0/0/2')],
      [234, 4, 9],
      [236, VAR, Buffer.from('blå')],
      [160, 8, T0 - HOUR_MS],
    ],
    2,
  );
  send(site, [[130, 4, '192.0.2.9'], [313, VAR, TUNNELLED], ...packetOf(7)], undefined, '127.0.0.2');
  send(site, [...EVERY_PART, ...delay(22, 74, 180, 5)]);
  site.receive(encodeMessage({ exportSeconds: T0 / 1000, domain: 8 }, [encodeTemplateSet(UPTIME_TEMPLATE)]));
  addTrace(site);
  await site.folder.save();
  // The same block again, so that its file has an outdated frame.
  send(site, [...EVERY_PART, ...delay(20, 30, 120, 5)]);
  for (let round = 0; round < 2; round++) await site.folder.save();
}
