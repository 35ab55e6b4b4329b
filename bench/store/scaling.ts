import { strictEqual } from 'node:assert';
import { closeSync, openSync, statSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { MINUTE_MS } from '../../src/model/units';
import { runCli } from '../../tests/support/cli';
import type { Benchmark } from '../benchmark';
import { usageOf } from '../process-usage';
import { everyMinute, pour } from './pour';
import { mib, report } from './report';
import { inFolder, startNode } from './target';

const RECORDS = 5_000_000;
const FLOWS = 100_000;

/** CPU microseconds for each record. */
async function ingestCost(flows: number): Promise<number> {
  const target = await startNode([]);
  try {
    const minutes = RECORDS / flows;
    const before = usageOf(target.pid).cpuSeconds;
    await pour(target, everyMinute(flows, minutes, Date.now() - (minutes + 1) * MINUTE_MS));
    await sleep(3000);
    const cpuSeconds = usageOf(target.pid).cpuSeconds - before;
    const { records, flowKeys } = await target.status();
    strictEqual(`${records} ${flowKeys}`, `${RECORDS} ${flows}`);
    return (cpuSeconds * 1e6) / RECORDS;
  } finally {
    await target.stop();
  }
}

async function secondsToQuery(path: string, expectedRecords: number): Promise<number> {
  const startMs = performance.now();
  const { stdout } = await runCli(['query', path, '--metric', 'records', '--group-by', '', '--format', 'json']);
  strictEqual(JSON.parse(stdout).rows[0].records, expectedRecords);
  return (performance.now() - startMs) / 1000;
}

/** Elapsed microseconds for each record, less the time that the command takes for a file of a few. */
function fileCost(minutes: number): Promise<{ cost: number; bytes: number }> {
  return inFolder(async (folder) => {
    const write = (name: string, flows: number, count: number): string => {
      const file = openSync(join(folder, name), 'w');
      for (const [, bytes] of everyMinute(flows, count, Date.now(), (endMs) => endMs)) writeSync(file, bytes);
      closeSync(file);
      return join(folder, name);
    };
    const [tiny, large] = [write('tiny.ipfix', 320, 1), write('large.ipfix', FLOWS, minutes)];
    await secondsToQuery(tiny, 320);
    const seconds = (await secondsToQuery(large, FLOWS * minutes)) - (await secondsToQuery(tiny, 320));
    return { cost: (seconds * 1e6) / (FLOWS * minutes), bytes: statSync(large).size };
  });
}

export const scalingBenchmark: Benchmark = {
  description: 'the cost of a record on Node, at ten times the keys and at ten times the file',
  collectors: [],
  async run() {
    const [few, many] = [await ingestCost(FLOWS), await ingestCost(10 * FLOWS)];
    const [small, large] = [await fileCost(10), await fileCost(100)];
    const row = (title: string, a: number, b: number): string[] => [
      title,
      ...[a, b, b / a].map((value) => value.toFixed(2)),
    ];
    return report(
      ['case', 'µs a record', 'at ten times', 'ratio'],
      [
        row(`ingest, from ${FLOWS.toLocaleString('en')} keys`, few, many),
        row(`query FILE, from ${mib(small.bytes)} MiB`, small.cost, large.cost),
      ],
    );
  },
};
