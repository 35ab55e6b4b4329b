import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { path, STAMPS } from '../ingest/per-packet/harness';
import { runCli } from '../support/cli';
import { packetWith, traceOption, traceType, type Entry, type TraceOptions } from '../support/ioam';
import { ethernet, pcap } from '../support/pcap';

const folder = mkdtempSync(join(tmpdir(), 'pathdelay-ioam-'));
afterAll(() => rmSync(folder, { recursive: true }));

const NS_PER_FRACTION = { posix: 1000, ptp: 1, ntp: 1e9 / 2 ** 32 };
const ACROSS_A_SECOND = [999_990, 999_999, 1_000_012, 3_000_000];
const decorated = (entries: Entry[]) =>
  entries.map((entry, i) => ({ ...entry, wideId: 2n ** 40n + BigInt(i), snapshotWords: i % 3 }));

const VARIANTS: TraceOptions[] = [
  {},
  { remainingWords: 8 },
  { remainingWords: 2, overflow: true },
  { type: traceType(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11) },
  { type: traceType(0, 2, 3, 12, 21, 22) },
  { type: traceType(2, 3, 8, 9) },
  { incremental: true },
];

test.each(['posix', 'ptp', 'ntp'] as const)('tshark finds the same delays in constructed %s traces', async (format) => {
  const file = join(folder, `${format}.pcap`);
  const packets = VARIANTS.map((options, i) => {
    const times = ACROSS_A_SECOND.map((us, node) => us + i * (node + 1));
    const option = traceOption(decorated(path(times, STAMPS[format])), options);
    return { bytes: ethernet(packetWith(option, { destinationPort: 6000 + i })), timeMs: STAMPS.posix(4e6)[0] * 1000 };
  });
  writeFileSync(file, pcap(packets));

  const nodeFields = ['id', 'id_wide', 'tss', 'tsf'].map((name) => `ipv6.opt.ioam.trace.node.${name}`);
  const names = ['udp.dstport', '_ws.malformed', ...nodeFields];
  const args = ['-n', '-r', file, '-T', 'fields', ...names.flatMap((name) => ['-e', name])];
  const lines = execFileSync('tshark', args, { encoding: 'utf8', stdio: 'pipe' }).trimEnd().split('\n');
  const theirs = lines.flatMap((line) => {
    const [port, malformed, ...columns] = line.split('\t');
    expect(malformed).toBe('');
    const [short, wide, seconds, fractions] = columns.map((list) =>
      list ? list.split(',').map(Number).reverse() : [],
    );
    return (short.length > 0 ? short : wide).map((id, i) => {
      const ns = (seconds[i] - seconds[0]) * 1e9 + (fractions[i] - fractions[0]) * NS_PER_FRACTION[format];
      return `${port} ${id} ${Math.round(ns) / 1000}`;
    });
  });
  expect(theirs).toHaveLength(VARIANTS.length * ACROSS_A_SECOND.length);

  const config = join(folder, `${format}.yaml`);
  writeFileSync(config, `perPacket: {namespaces: [{id: 0, timestamps: ${format}}]}`);
  const flags = ['--config', config, '--group-by', 'destinationPort,node', '--metric', 'max', '--format', 'csv'];
  const { stdout } = await runCli(['query', file, ...flags]);
  const ours = stdout.trim().split(/\r?\n/).slice(1);
  expect(ours.map((line) => line.replaceAll(',', ' ')).sort()).toEqual(theirs.sort());
});
