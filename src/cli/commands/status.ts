import { Command, Option } from 'commander';
import { loadSettings } from '../input/config-file';
import { tokenFileOption } from '../input/secrets';
import { formatStatus } from '../output/status-text';
import { writeJson, writeOut } from '../output/streams';
import { askClickHouse, askCollector, caOption, clickHouseOption, type RemoteFlags } from '../remote-options';

const HELP = `
Shows the listeners, each exporter's rate, loss, clock offset, sampling, cadence
and lag, and every problem with its fix. The exit status is 0 whenever the
collector answers, whatever problems it has.

Examples:
  pathdelay status
  pathdelay status --format json | jq '.exporters[].problems'
  pathdelay status --url https://collector.example.net:9951 --token-file token
  pathdelay status --clickhouse --config pathdelay.yaml`;

interface StatusFlags extends RemoteFlags {
  url: string;
  config?: string;
  clickhouse?: boolean;
  format: 'table' | 'json';
}

async function showStatus(flags: StatusFlags): Promise<void> {
  const settings = await loadSettings(flags.config);
  const status = await (flags.clickhouse
    ? askClickHouse(settings, (reader) => reader.status())
    : askCollector(flags.url, flags, settings.files, (collector) => collector.status()));
  await (flags.format === 'json' ? writeJson(status) : writeOut(formatStatus(status)));
}

export function statusCommand(): Command {
  return new Command('status')
    .description('Show what a running collector receives, and what is wrong')
    .option('--url <URL>', "the collector's HTTP API", 'http://127.0.0.1:9951')
    .addOption(clickHouseOption())
    .option('--config <FILE>', 'settings, for --clickhouse or for their token file')
    .addOption(tokenFileOption())
    .addOption(caOption())
    .addOption(new Option('--format <FORMAT>', 'how to print it').choices(['table', 'json']).default('table'))
    .addHelpText('after', HELP)
    .action(showStatus);
}
