import { Command, Option } from 'commander';
import { type Answer, resultOf } from '../../model/answer';
import { canonicalName, DIMENSIONS } from '../../model/dimensions';
import { parseQuery, type FilterInput, type QueryInput } from '../../model/query';
import { KIND_NAMES, KINDS, type QueryKind, type View } from '../../model/query-kinds';
import type { Settings } from '../../model/settings';
import { durationArgument, integerArgument, timeArgument } from '../arguments';
import { onlyOption, type Content } from '../input/capture-content';
import { loadSettings } from '../input/config-file';
import { readIntoDatabase } from '../input/file-database';
import { tokenFileOption } from '../input/secrets';
import { formatAnswerCsv, formatAnswerText, KIND_OUTPUTS } from '../output/answer-text';
import type { ResultShape } from '../output/flat-result';
import { writeJson, writeOut } from '../output/streams';
import { printable } from '../output/terminal-text';
import { filterArgument, listArgument } from '../query-arguments';
import { askClickHouse, askCollector, caOption, clickHouseOption, type RemoteFlags } from '../remote-options';

const wrapped = (names: readonly string[]): string => names.join(', ').replace(/(.{1,76})(?: |$)/g, '\n  $1');

const HELP = `
Metrics (delays are in microseconds):${wrapped(KINDS.table.metrics)}
Metrics of --kind hops:${wrapped(KINDS.hops.metrics)}
Metrics of --kind health:${wrapped(KINDS.health.metrics)}
Dimensions:${wrapped(DIMENSIONS.map(({ name }) => name))}

Filters (all must hold; addresses also take prefixes):
  D=V,...   one of these       D=~RE   the whole value matches
  D!=V,...  none of these      D!~RE   it does not match
  D<N  D<=N  D>N  D>=N         compared as numbers

TIME is ISO 8601 (UTC unless it has a zone), epoch milliseconds, now or now-15m.

Examples:
  pathdelay query export.pcap --group-by node,egressInterface
  pathdelay query export.pcap --group-by bgpCommunity --metric max --limit 10
  pathdelay query export.pcap --kind hops --group-by egressInterface
  pathdelay query export.pcap --kind changes --view events
  pathdelay query --url http://127.0.0.1:9951 --filter nextHop=2001:db8::/32
  pathdelay query --url http://127.0.0.1:9951 --kind series --step 1m --format csv
  pathdelay query --url http://127.0.0.1:9951 --kind health
  pathdelay query --clickhouse --config pathdelay.yaml --from now-30d`;

interface QueryFlags extends RemoteFlags {
  url?: string;
  config?: string;
  clickhouse?: boolean;
  only?: Content;
  kind: string;
  metric?: string[];
  groupBy?: string[];
  flowBy?: string[];
  view?: View;
  filter?: FilterInput[];
  from?: number;
  to?: number;
  step?: number;
  limit?: number;
  format: 'table' | 'json' | 'csv';
}

function queryOf(flags: QueryFlags): QueryInput {
  const { kind } = parseQuery({ kind: flags.kind as QueryKind });
  const metrics = flags.metric ?? [...KIND_OUTPUTS[kind].defaultMetrics];
  const { groupBy, flowBy, view, filter: filters, from, to, step: stepMs, limit } = flags;
  return { kind, metrics, groupBy, flowBy, view, filters, from, to, stepMs, limit };
}

async function queryFiles(paths: string[], settings: Settings, input: QueryInput, only?: Content): Promise<Answer> {
  // The query is first run on the empty database, so that a mistake in it fails before a long read.
  const database = await readIntoDatabase(paths, settings, only, (empty) => empty.query(input));
  return database.query(input);
}

function shapeOf(input: QueryInput): ResultShape {
  // The dimensions are not checked here: only the collector knows those that its settings add.
  const { kind, metrics, groupBy: defaults } = parseQuery({ kind: input.kind, metrics: input.metrics });
  const typed = input[KIND_OUTPUTS[kind].labelsFrom] ?? defaults.map(({ name }) => name);
  return { metrics, dimensions: typed.map(canonicalName) };
}

async function print(result: Answer, input: QueryInput, format: QueryFlags['format']): Promise<void> {
  if (format === 'json') return writeJson(resultOf(result));
  const text = (format === 'csv' ? formatAnswerCsv : formatAnswerText)(result, shapeOf(input));
  if (text === undefined) process.stderr.write('Nothing matches this query.\n');
  else await writeOut(text);
  for (const { severity, text } of result.notices) process.stderr.write(`${printable(`${severity}: ${text}`)}\n`);
}

async function query(paths: string[], flags: QueryFlags, command: Command): Promise<void> {
  const { url } = flags;
  if (paths.length > 0 && flags.clickhouse) command.error('error: Give either files or --clickhouse, not both.');
  if (paths.length > 0 && url !== undefined) command.error('error: Give either files or --url, not both.');

  const input = queryOf(flags);
  const settings = await loadSettings(flags.config);
  // With neither files nor --url, a config file that sets clickhouse.url implies --clickhouse.
  const isOfClickHouse = flags.clickhouse || (paths.length === 0 && url === undefined && settings.clickhouse.url);
  if (isOfClickHouse) return print(await askClickHouse(settings, (reader) => reader.query(input)), input, flags.format);
  if (paths.length === 0 && url === undefined) command.error('error: Give files to read, or a collector with --url.');
  const result =
    url === undefined
      ? await queryFiles(paths, settings, input, flags.only)
      : await askCollector(url, flags, settings.files, (collector) => collector.query(input));
  await print(result, input, flags.format);
}

export function queryCommand(): Command {
  return new Command('query')
    .description('Ask files, a running collector or ClickHouse for delay')
    .argument('[FILE...]', 'IPFIX files, pcap or pcapng captures, plain or gzipped; - is standard input')
    .option('--url <URL>', "a collector's HTTP API, in place of files")
    .addOption(clickHouseOption())
    .option('--config <FILE>', 'settings, such as node names; with --url, only its token file is used')
    .option('--kind <KIND>', KIND_NAMES.join(', '), 'table')
    .option(
      '--metric <M,...>',
      `the first ranks the groups (default: ${KIND_OUTPUTS.table.defaultMetrics.join(',')})`,
      listArgument,
    )
    .option('--group-by <D,...>', "dimensions; '' gives one total (default: node; none for hops)", listArgument)
    .option(
      '--flow-by <D,...>',
      "hops and changes: what identifies a flow; '' makes all one (default: its 5-tuple)",
      listArgument,
    )
    .option('--view <VIEW>', 'hops: table or series; changes: table, events or count (default: table)')
    .option('--filter <D=V,...>', 'keep only some records; repeat it for more', filterArgument)
    .option('--from <TIME>', 'start of the range (default: now-15m; for files, their start)', timeArgument)
    .option('--to <TIME>', 'end of the range (default: now; for files, their end)', timeArgument)
    .option('--step <DURATION>', 'bucket width of a series, like 1m (default: to suit the range)', durationArgument)
    .option('--limit <N>', 'how many of the top groups to show (default: 100)', integerArgument)
    .addOption(new Option('--format <FORMAT>', 'how to print it').choices(['table', 'json', 'csv']).default('table'))
    .addOption(onlyOption('export, if it has any delay').conflicts('url'))
    .addOption(tokenFileOption())
    .addOption(caOption())
    .addHelpText('after', HELP)
    .action(query);
}
