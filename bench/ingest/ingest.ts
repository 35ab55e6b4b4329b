import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { formatTextTable, type Column } from '../../src/cli/output/text-table';
import { MIB } from '../../src/model/units';
import { median, type Benchmark, type BenchmarkOptions } from '../benchmark';
import { writingToClickHouse } from '../clickhouse/writing';
import { usageOf } from '../process-usage';
import type { Contestant } from './contestant';
import { wrongTotals, type Load, type Totals } from './load';
import { LOADS, type LoadName } from './loads';
import { commandOnNode, commandWithFolder, compiledBackend } from './ours';
import { nfacctd, nfcapd, PEER_ENV } from './peers';
import { startSender, type Sender } from './sender';
import type { SendReport } from './sender-process';

const CONTESTANTS = {
  node: commandOnNode,
  backend: compiledBackend,
  nfacctd,
  nfcapd,
  folder: commandWithFolder,
  clickhouse: writingToClickHouse(commandWithFolder),
};
type ContestantName = keyof typeof CONTESTANTS;

/** Before the first datagram, for start-up work to end; after the last, for work that was put off. */
const SETTLE_MS = 1500;
/** A slower sender is another load. */
const MAX_OVERRUN = 1.1;

interface Measurement {
  recordsPerCpuSecond: number;
  peakBytes: number;
}

/** One entry for each run; undefined where the run does not count. */
type Results = Map<Contestant, (Measurement | undefined)[]>;

function faultsOf(load: Load, counted: Totals, { totals, seconds }: SendReport): string[] {
  const isSlow = seconds > (load.count / load.perSecond) * MAX_OVERRUN;
  return [...wrongTotals(counted, totals), ...(isSlow ? [`sending took ${seconds.toFixed(1)} s`] : [])];
}

async function measure(
  load: Load,
  contestant: Contestant,
  sender: Sender,
  label: string,
): Promise<Measurement | undefined> {
  const folder = mkdtempSync(join(tmpdir(), 'pathdelay-bench-'));
  const collector = await contestant.start(folder);
  try {
    await sleep(SETTLE_MS);
    const before = usageOf(collector.pid);
    const report = await sender.send({ port: collector.port, count: load.count, isLast: true });
    await sleep(SETTLE_MS);
    await collector.finishWork?.();
    const after = usageOf(collector.pid);
    const cpuSeconds = after.cpuSeconds - before.cpuSeconds;
    const faults = faultsOf(load, await collector.totals(), report);
    const verdict = faults.length === 0 ? 'totals agree' : `DOES NOT COUNT: ${faults.join('; ')}`;
    console.error(`${label}, ${contestant.title}: ${cpuSeconds.toFixed(2)} CPU seconds, ${verdict}`);
    return faults.length === 0
      ? { recordsPerCpuSecond: load.count / cpuSeconds, peakBytes: after.peakBytes }
      : undefined;
  } finally {
    await collector.stop();
    rmSync(folder, { recursive: true });
  }
}

function isInstalled({ peer }: Contestant): boolean {
  if (!peer || !spawnSync(peer.program, ['-V'], { env: PEER_ENV }).error) return true;
  console.error(`Skipping ${peer.program}, which is not installed. Debian's package "${peer.debianPackage}" has it.`);
  return false;
}

function formatResults({ unit }: Load, results: Results, plain: Results | undefined): string {
  const peers = [...results].filter(([{ peer }]) => peer);
  const versus = [...peers.map(([{ title }]) => title), ...(plain ? ['own plain rate'] : [])];
  const titles = [`M ${unit} per CPU s`, 'each run', ...versus.map((title) => `× ${title}`), 'peak MiB'];
  const columns: Column[] = [
    { title: 'collector', align: 'left' },
    ...titles.map((title): Column => ({ title, align: 'right' })),
  ];
  const middle = (values: (number | undefined)[], digits: number): string => {
    const counted = values.filter((value) => value !== undefined);
    return counted.length > 0 ? median(counted).toFixed(digits) : '-';
  };
  const rows = [...results].map(([contestant, runs]) => {
    const millions = runs.map((run) => run && run.recordsPerCpuSecond / 1e6);
    const others = [...peers.map(([, theirs]) => theirs), ...(plain ? [plain.get(contestant) ?? []] : [])];
    const ratios = others.map((theirs) =>
      runs.map((run, i) => run && theirs[i] && run.recordsPerCpuSecond / theirs[i].recordsPerCpuSecond),
    );
    return [
      contestant.title,
      middle(millions, 2),
      millions.map((rate) => rate?.toFixed(2) ?? '-').join(' '),
      ...ratios.map((each) => middle(each, 2)),
      middle(
        runs.map((run) => run && run.peakBytes / MIB),
        0,
      ),
    ];
  });
  const costs = [...results].flatMap(([{ title, baseline }, runs]) => {
    const without = baseline && results.get(baseline);
    if (!without) return [];
    const lost = runs.map(
      (run, i) => run && without[i] && 100 * (1 - run.recordsPerCpuSecond / without[i].recordsPerCpuSecond),
    );
    return `\nThe cost of ${title}: ${middle(lost, 0)}% fewer ${unit} per CPU second.`;
  });
  return `\n${formatTextTable(columns, rows)}${costs.join('')}`;
}

async function runIngest(
  load: LoadName,
  names: ContestantName[],
  besidePlain: boolean,
  { runs, collectors = names }: BenchmarkOptions,
): Promise<string> {
  if (process.platform !== 'linux') return 'Skipped: CPU time is read from /proc, which needs Linux.';
  const contestants = names
    .filter((name) => collectors.includes(name))
    .map((name) => CONTESTANTS[name])
    .filter(isInstalled);
  if (contestants.length === 0) return 'Skipped: no collector is left to measure.';

  const loads: LoadName[] = besidePlain ? [load, 'plain'] : [load];
  const senders = await Promise.all(loads.map(startSender));
  const series = loads.map((name, i) => ({
    name,
    sender: senders[i],
    results: new Map(contestants.map((contestant) => [contestant, []])) as Results,
  }));
  try {
    // Interleaved, so that a change in the machine's speed touches all collectors and loads alike.
    for (let run = 1; run <= runs; run++) {
      for (const contestant of contestants) {
        for (const { name, sender, results } of series) {
          const attempt = (): Promise<Measurement | undefined> =>
            measure(LOADS[name], contestant, sender, `run ${run} of ${runs}, ${name}`);
          // One stall of the machine can lose a datagram, so a run that does not count gets a second try.
          results.get(contestant)?.push((await attempt()) ?? (await attempt()));
        }
      }
    }
  } finally {
    for (const sender of senders) sender.stop();
  }
  return formatResults(LOADS[load], series[0].results, series.at(1)?.results);
}

/** With `besidePlain`, each collector also takes the plain load, and is compared with itself. */
export function ingestBenchmark(load: LoadName, collectors: ContestantName[], { besidePlain = false } = {}): Benchmark {
  const { description, unit, count, flowKeys, perSecond } = LOADS[load];
  const [records, keys, rate] = [count, flowKeys, perSecond].map((number) => number.toLocaleString('en'));
  return {
    description: `${records} ${description}, ${keys} flow keys, ${rate} ${unit} a second`,
    collectors,
    run: (options) => runIngest(load, collectors, besidePlain, options),
  };
}
