import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { encodeDataSet, encodeMessage, encodeTemplateSet, field } from '../../../src/ipfix/encoder';
import { cliPath, runCli, startCollector } from '../../support/cli';
import { VAR } from '../../support/database';
import { describeShared, fixture, shared } from '../../support/files';
import {
  directExportData,
  edgeToEdgeData,
  ioamOption,
  ntpTime,
  optionsHeader,
  packetWith,
  traceOption,
} from '../../support/ioam';
import { ethernet, ip, pcap, srh, udp, udpFrame } from '../../support/pcap';
import { NOW, path, STAMPS } from './harness';

const TRACE = fixture('ioam/linux-trace.pcap');
const VARIANTS = fixture('ioam/linux-trace-variants.pcap');
const expected = JSON.parse(readFileSync(fixture('ioam/expected.json'), 'utf8'));
const linux = expected['linux-trace.pcap'];

const folder = mkdtempSync(join(tmpdir(), 'pathdelay-ioam-'));
afterAll(() => rmSync(folder, { recursive: true }));

type Values = Record<string, number>;
const byName = (a: unknown[], b: unknown[]) => String(a).localeCompare(String(b));
const rowsOf = (list: Values[], ...names: string[]) =>
  list
    .filter((each) => each.min_us !== null)
    .map((each) => [
      ...names.map((name) => String(each[name])),
      each.min_us,
      each.max_us,
      each.sum_us / each.packets,
      each.packets,
    ])
    .sort(byName);

async function query(args: string[], input?: Uint8Array) {
  const metrics = args.includes('hops') ? 'min,max,mean' : 'min,max,mean,packets';
  const { stdout, stderr } = await runCli(['query', ...args, '--metric', metrics, '--format', 'json'], { input });
  const rows = JSON.parse(stdout).rows.map((row: Values) => [
    ...(args.includes('hops') ? [row.from, row.to] : Object.values(row.labels)),
    row.min,
    row.max,
    row.mean,
    row.packets,
  ]);
  return { rows: rows.sort(byName), stderr };
}

async function untilRows(url: string, count: number, ...args: string[]) {
  for (;;) {
    const { rows } = await query(['--url', url, ...args]);
    if (rows.length >= count) return rows;
    await sleep(50);
  }
}

async function withCollector(body: (to: string, url: string) => Promise<void>) {
  const collector = await startCollector();
  await body(`127.0.0.1:${collector.udpPort}`, collector.url).finally(() => collector.stop());
}

const timed = (packet: Uint8Array, us = 0) => ({ bytes: ethernet(packet), timeMs: NOW * 1000 + us / 1000 });

test("a Linux capture gives tshark's values for every node and hop, with no settings", async () => {
  expect(await query([TRACE, '--group-by', 'node,ingressInterface,egressInterface'])).toEqual({
    rows: rowsOf(linux.nodes, 'node_id', 'ingress_id', 'egress_id'),
    stderr: expect.not.stringContaining('warning'),
  });
  expect((await query([TRACE, '--kind', 'hops'])).rows).toEqual(rowsOf(linux.hops, 'from', 'to'));
});

test('so does each variant of the trace', async () => {
  const nodes = expected['linux-trace-variants.pcap'].flatMap(
    (variant: { nodes: Values[]; udp_destination_port: number }) =>
      variant.nodes.map((node) => ({ ...node, port: variant.udp_destination_port })),
  );
  const { rows, stderr } = await query([VARIANTS, '--group-by', 'destinationPort,node']);
  expect(rows).toEqual(rowsOf(nodes, 'port', 'node_id'));
  expect(stderr).toMatch(/3 packets had an IOAM option without[^]*3 packets had a full trace/);
});

test('captures of the same packets count them once', async () => {
  expect((await query([TRACE, TRACE])).rows).toEqual(rowsOf(linux.nodes, 'node_id'));
});

test('the time of capture is when an Edge-to-Edge packet was seen', async () => {
  const packet = packetWith(ioamOption(3, edgeToEdgeData(STAMPS.posix(999_990))));
  expect((await query(['-'], pcap([timed(packet, 1_000_113)]))).rows).toEqual([['(none)', 123, 123, 123, 1]]);
});

test('of a capture with both packets and their export, only one is used', async () => {
  const template = { id: 256, fields: [field(2, 4), field(530, 4)] };
  const message = encodeMessage({ exportSeconds: NOW }, [
    encodeTemplateSet(template),
    encodeDataSet(template, [[1, 9]]),
  ]);
  const both = pcap([timed(packetWith(traceOption(path([0, 9])))), udpFrame(message)]);
  expect(await query(['-'], both)).toEqual({
    rows: [['192.0.2.1', null, null, 9, 1]],
    stderr: expect.stringContaining('--only packets'),
  });
  expect((await query(['-', '--only', 'packets'], both)).rows.map(([node]: string[]) => node)).toEqual(['1', '2']);
  await withCollector(async (to, url) => {
    expect((await runCli(['replay', '-', '--to', to], { input: both })).stderr).toContain('--only export');
    expect((await untilRows(url, 2)).map(([node]: string[]) => node)).toEqual(['1', '2']);
  });
});

const postcard = (hopLimit: number) => packetWith(ioamOption(4, directExportData({ 0: 1, 1: 1 })), { hopLimit });

test('captures from two nodes are one node, and the warnings say so', async () => {
  const captures = (packetAt: (hopLimit: number) => Uint8Array) =>
    [0, 1].map((hop) => {
      const file = join(folder, `hop-${hop}.pcap`);
      writeFileSync(file, pcap([timed(packetAt(64 - hop), 5 + hop * 100)]));
      return file;
    });
  expect(await query(captures(postcard))).toEqual({
    rows: [],
    stderr: expect.stringMatching(/2 packets gave no delay.*does not name its node.*--sections/),
  });
  const files = captures(() => packetWith(ioamOption(3, edgeToEdgeData(STAMPS.posix(0)))));
  expect((await query(files)).stderr).toContain('merged into one node');
  expect(await query([files[0]])).toEqual({
    rows: [['(none)', 5, 5, 5, 1]],
    stderr: expect.not.stringContaining('warning'),
  });
});

test('an export whose postcards all end unmatched gives way to the packets', async () => {
  const template = { id: 256, fields: [field(313, VAR), field(325, 8)] };
  const sets = [encodeTemplateSet(template), encodeDataSet(template, [[postcard(64), ntpTime(NOW, 0)]])];
  const both = pcap([
    timed(packetWith(traceOption(path([0, 9])))),
    udpFrame(encodeMessage({ exportSeconds: NOW }, sets)),
  ]);
  expect((await query(['-'], both)).rows.map(([node]: string[]) => node)).toEqual(['1', '2']);
});

describeShared('ioam-captures', "the University of Liège's exporter", () => {
  const capture = shared('ioam-captures/uliege-exporter-ipfix.pcap');

  test('gives the values of the packets that it reports, in a file and at a collector', async () => {
    expect((await query([capture])).rows).toEqual(rowsOf(linux.nodes, 'node_id'));
    await withCollector(async (to, url) => {
      await runCli(['replay', capture, '--to', to]);
      expect(await untilRows(url, 3, '--kind', 'hops')).toEqual(rowsOf(linux.hops, 'from', 'to'));
      const status = await (await fetch(`${url}/api/v1/status`)).json();
      expect(status.exporters).toMatchObject([{ delayRecords: 1200, packets: 300, lostInSequence: 0 }]);
    });
  });
});

describe('replay', () => {
  test('sends RFC 9951 records that give what the captures give', async () => {
    const tunnel = srh(4, ['2001:db8::3', '2001:db8::2'], 1, ip(17, udp(Buffer.alloc(4), { destinationPort: 53 })));
    const header = optionsHeader(43, traceOption(path([0, 9]).map((entry) => ({ ...entry, id: entry.id! + 10 }))));
    const tunnelled = join(folder, 'srv6.pcap');
    writeFileSync(
      tunnelled,
      pcap([timed(ip(0, Buffer.concat([header, tunnel]), { source: '2001:db8::1', dscp: 46 }))]),
    );
    const files = [TRACE, VARIANTS, tunnelled];
    await withCollector(async (to, url) => {
      expect((await runCli(['replay', ...files, '--to', to])).status).toBe(0);
      for (const [names, labels] of Object.entries({
        'node,egressInterface,destinationAddress': ['12', '22', '2001:db8::99'],
        'segmentList,innerDestinationPort,dscp': ['2001:db8::2 > 2001:db8::3', '53', '46'],
      })) {
        const { rows } = await query([...files, '--group-by', names]);
        expect(rows.map((row: unknown[]) => row.slice(0, 3))).toContainEqual(labels);
        expect(await untilRows(url, rows.length, '--group-by', names)).toEqual(rows);
      }
    });
  });

  test('with --sections keeps the hops, and counts once what is sent from two places', async () => {
    await withCollector(async (to, url) => {
      const { stderr } = await runCli(['replay', TRACE, TRACE, '--sections', '--to', to]);
      expect(stderr).toContain('Sending captured packets from 127.0.0.1');
      expect(await untilRows(url, 3, '--kind', 'hops')).toEqual(rowsOf(linux.hops, 'from', 'to'));
    });
  });

  test('sends what standard input has brought without waiting for more, in the format that is set', async () => {
    const config = join(folder, 'ptp.yaml');
    writeFileSync(config, 'perPacket: {namespaces: [{id: 0, timestamps: ptp}]}');
    await withCollector(async (to, url) => {
      const replay = spawn(process.execPath, [cliPath(), 'replay', '-', '--to', to, '--config', config]);
      const closed = once(replay, 'close');
      replay.stdin.write(pcap([timed(packetWith(traceOption(path([5000, 5022], STAMPS.ptp))))]));
      const rows = await untilRows(url, 2).finally(() => replay.stdin.end());
      expect(rows[1]).toEqual(['2', 22, 22, 22, 1]);
      expect(await closed).toEqual([0, null]);
    });
  });

  test('fails, and says why, if no packet gives a delay', async () => {
    const input = pcap([timed(packetWith(traceOption(path([5000, 5022], STAMPS.ptp))))]);
    await withCollector(async (to) => {
      const result = await runCli(['replay', '-', '--to', to], { input });
      expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(/posix format[^]*Nothing was sent/) });
    });
  });
});
