// What release 0.1.0 stored and answered, and today's collector on top of it. See tests/fixtures/release-0.1.0.
import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { Collector } from '../../src/collector/collector';
import { field } from '../../src/ipfix/encoder';
import { resultOf } from '../../src/model/answer';
import type { QueryInput } from '../../src/model/query';
import type { TableResult } from '../../src/model/result';
import type { DelayService } from '../../src/model/service';
import type { SettingsInput } from '../../src/model/settings';
import type { Disk } from '../../src/store/durable/folder';
import { settingsOf, statusWaiter } from '../support/collector';
import { fixture } from '../support/files';
import { closeTraffic, portOf, Router, sendUdp } from '../support/traffic';

export const releaseFile = (...path: string[]) => join(fixture('release-0.1.0'), ...path);

function siteOf(name: string) {
  const unpack = (file: string) =>
    JSON.parse(gunzipSync(readFileSync(releaseFile(name, `${file}.json.gz`))).toString());
  return {
    ...JSON.parse(readFileSync(releaseFile(name, 'site.json'), 'utf8')),
    name,
    writes: unpack('clickhouse-writes'),
    fromData: unpack('answers-data'),
    fromClickHouse: unpack('answers-clickhouse'),
    fromClickHouseWithSpool: unpack('answers-clickhouse-with-spool'),
  };
}

export const PLAIN = siteOf('plain');
export const OWN_DIRECTION = siteOf('own-direction');
export const SITES = [PLAIN, OWN_DIRECTION];
export type Site = typeof PLAIN;

/** The time of the release's last query. Its last record is a minute older. */
export const NOW: number = PLAIN.nowMs;

/** Sums of fractions differ in their last bits with the order of adding. */
const rounded = (_, value) =>
  typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(9)) : value;

const identityOf = ({ from, to, labels, time, node, dimension, before, after }) =>
  JSON.stringify([from, to, labels, time, node, dimension, before, after]);
const sorted = (items) => items?.toSorted((a, b) => identityOf(a).localeCompare(identityOf(b)));

/** An answer without the order of its groups, which may tie, and without the wording of its notices. */
function factsOf(answer) {
  const { rows, series, events, notices, ...rest } = JSON.parse(JSON.stringify(resultOf(answer), rounded));
  return {
    ...rest,
    rows: sorted(rows),
    series: sorted(series),
    events: events?.map((event) => ({ ...event, moves: sorted(event.moves) })),
    // Those on new data tell how the collectors are doing, not what is stored.
    notices: notices.flatMap(({ severity, text }) => (text.startsWith('New data') ? [] : severity)).sort(),
  };
}

export async function expectAnswers(service: DelayService, answers) {
  expect(answers.length).toBeGreaterThan(0);
  for (const { method, input, answer } of answers) {
    expect(answer.rows ?? answer.series ?? answer.values).not.toHaveLength(0);
    expect({ input, ...factsOf(await service[method](input)) }).toEqual({ input, ...factsOf(answer) });
  }
}

export async function expectDimensions(service: DelayService, { dimensions }) {
  const factsOf = ({ name, type, present }) => ({ name, type, present });
  const today = (await service.dimensions()).dimensions;
  expect(today.map(factsOf)).toEqual(expect.arrayContaining(dimensions.map(factsOf)));
  expect(new Set(today.map(({ name }) => name.toLowerCase())).size).toBe(today.length);
}

/** The packets in all of the release's records, by its own answer. */
export const packetsIn = ({ answers }): number =>
  answers.findLast(({ input }) => input.groupBy?.length === 0).answer.rows[0].packets;

/** Packets by label, in the records from `NOW` on unless the query says otherwise. */
export async function packetsBy(service: DelayService, groupBy: string[], query: QueryInput = {}) {
  const input = { kind: 'table', groupBy, metrics: ['packets'], from: NOW, to: NOW + 1, ...query } as const;
  const { rows } = (await service.query(input as QueryInput)) as TableResult;
  return Object.fromEntries(rows.map(({ labels, packets }) => [Object.values(labels).join(' '), packets]));
}

/** Egress interface, element 61, the four octets of the user's own direction, elements 239 and 52, packets and max. */
export const NEW_TEMPLATE = {
  id: 500,
  fields: [field(14, 4), field(61, 1), field(1, 4, 64496), field(239, 1), field(52, 1), field(2, 4), field(532, 4)],
};

/** Each has its own power of two as packets, so that a sum tells which records are in it. */
export const NEW_RECORDS = [
  [3, 0, Buffer.from('west'), 1, 200, 1, 50],
  [3, 1, Buffer.from('west'), 1, 200, 2, 50],
  [3, 255, Buffer.from('east'), 3, 202, 4, 50],
];

/** Folders and collectors that are cleared away after each test of the calling file. */
export function useCollectors() {
  const folders: string[] = [];
  const collectors: Collector[] = [];
  afterEach(async () => {
    closeTraffic();
    for (const collector of collectors.splice(0)) await collector.stop();
    for (const path of folders.splice(0)) rmSync(path, { recursive: true, force: true });
  });

  /** A copy as a crash would leave it: the lock ends with its process. */
  function copyOf(path: string) {
    const copy = mkdtempSync(join(tmpdir(), 'pathdelay-stored-'));
    folders.push(copy);
    cpSync(path, copy, { recursive: true, filter: (name) => !basename(name).startsWith('lock-') });
    return copy;
  }

  async function start(settings: SettingsInput, options: { dataDir?: string; disk?: Disk; nowMs?: number } = {}) {
    const clock = { nowMs: options.nowMs ?? NOW };
    const now = () => clock.nowMs;
    const collector = new Collector(settingsOf(settings), { ...options, now, log() {} });
    collectors.push(collector);
    await collector.start();
    const until = statusWaiter(collector);
    const { listeners } = await until(({ dataFolder }) => dataFolder?.state !== 'loading');
    const port = portOf(listeners[0].address);
    const router = new Router(now);
    /** From the router R1. */
    async function send(records = NEW_RECORDS, template = NEW_TEMPLATE) {
      const expected = (await collector.status()).delayRecords + records.length;
      await sendUdp(port, [router.message(records, template)]);
      await until(({ delayRecords }) => delayRecords === expected);
    }
    const reconfigure = (changed: SettingsInput) => collector.reconfigure(settingsOf(changed));
    return { collector, clock, port, until, send, reconfigure };
  }

  return { start, copyOf, folderOf: (site: Site) => copyOf(releaseFile(site.name, 'data')) };
}
