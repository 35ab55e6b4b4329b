// npm run bench [-- NAME...] [--runs N] [--pairs N] [--rows N] [--memory MIB] [--collectors A,B]
import { Argument, InvalidArgumentError, program } from 'commander';
import { cpus } from 'node:os';
import { integerArgument } from '../src/cli/arguments';
import { messageOf } from '../src/model/errors';
import { unknownNameMessage } from '../src/model/suggest';
import { releaseIngestBenchmark } from './against-release/ingest';
import { releaseQueriesBenchmark } from './against-release/queries';
import type { Benchmark, BenchmarkOptions } from './benchmark';
import { clickHouseQueriesBenchmark } from './clickhouse/queries';
import { clickHouseStorageBenchmark } from './clickhouse/storage';
import { ingestBenchmark } from './ingest/ingest';
import { pathsBenchmark } from './paths/paths';
import { floodsBenchmark } from './store/floods';
import { queriesBenchmark } from './store/queries';
import { scalingBenchmark } from './store/scaling';
import { soakBenchmark } from './store/soak';
import { sustainedBenchmark } from './store/sustained';

const BENCHMARKS: Record<string, Benchmark> = {
  ingest: ingestBenchmark('plain', ['node', 'backend', 'nfacctd', 'nfcapd']),
  'ingest-lists': ingestBenchmark('lists', ['node', 'backend'], { besidePlain: true }),
  'ingest-traces': ingestBenchmark('traces', ['node', 'backend'], { besidePlain: true }),
  sustained: sustainedBenchmark,
  queries: queriesBenchmark,
  paths: pathsBenchmark,
  'release-ingest': releaseIngestBenchmark,
  'release-queries': releaseQueriesBenchmark,
  scaling: scalingBenchmark,
  floods: floodsBenchmark,
  soak: soakBenchmark,
  'clickhouse-ingest': ingestBenchmark('plain', ['folder', 'clickhouse']),
  'clickhouse-ingest-sparse': ingestBenchmark('sparse', ['folder', 'clickhouse']),
  'clickhouse-storage': clickHouseStorageBenchmark,
  'clickhouse-queries': clickHouseQueriesBenchmark,
};

const COLLECTORS = [...new Set(Object.values(BENCHMARKS).flatMap(({ collectors }) => collectors))];

function runsArgument(text: string): number {
  const runs = integerArgument(text);
  if (runs === 0) throw new InvalidArgumentError('Expected at least 1.');
  return runs;
}

function collectorsArgument(text: string): string[] {
  const names = text.split(',').map((name) => name.trim());
  const unknown = names.find((name) => !COLLECTORS.includes(name));
  if (unknown !== undefined) throw new InvalidArgumentError(unknownNameMessage('collector', unknown, COLLECTORS));
  return names;
}

async function runBenchmarks(names: string[], options: BenchmarkOptions): Promise<void> {
  console.log(`${cpus().length} cores, ${cpus()[0]?.model}, Node ${process.version}`);
  for (const name of names.length > 0 ? names : Object.keys(BENCHMARKS)) {
    console.log(`\n${name}: ${BENCHMARKS[name].description}\n`);
    console.log(await BENCHMARKS[name].run(options));
  }
}

program
  .name('npm run bench --')
  .addArgument(new Argument('[names...]', 'the benchmarks to run (default: all)').choices(Object.keys(BENCHMARKS)))
  .option('--runs <number>', 'runs to take the median of', runsArgument, 3)
  .option('--pairs <number>', 'pairs of processes for release-ingest and release-queries', runsArgument, 4)
  .option('--rows <number>', 'another size for clickhouse-storage and clickhouse-queries', runsArgument)
  .option('--memory <MiB>', 'the budget for the floods', runsArgument)
  .option('--collectors <names>', `some of ${COLLECTORS.join(',')}`, collectorsArgument)
  .action(runBenchmarks)
  .parseAsync()
  .catch((error: unknown) => program.error(`error: ${messageOf(error)}`));
