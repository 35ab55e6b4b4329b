import { Command } from 'commander';
import { SCHEMA_VERSION } from '../../clickhouse/schema/columns';
import { wantedRetention } from '../../clickhouse/schema/migrate';
import { schemaStatements, upgradeStatements } from '../../clickhouse/schema/schema';
import { integerArgument } from '../arguments';
import { loadSettings } from '../input/config-file';
import { writeOut } from '../output/streams';

const HELP = `
The database, the cluster and the retention are the config file's clickhouse
settings. Nothing is sent to a server. Collectors apply the same SQL by
themselves, unless clickhouse.createSchema is false.

Examples:
  pathdelay clickhouse-schema --config pathdelay.yaml | clickhouse-client
  pathdelay clickhouse-schema --config pathdelay.yaml --from-version ${SCHEMA_VERSION}
  pathdelay clickhouse-schema --config pathdelay.yaml --from-version 1 --keep-retention`;

async function printSchema(
  { config, fromVersion = 0, keepRetention }: { config?: string; fromVersion?: number; keepRetention?: boolean },
  command: Command,
): Promise<void> {
  if (fromVersion > SCHEMA_VERSION) command.error(`error: This release knows versions up to ${SCHEMA_VERSION}.`);
  if (keepRetention && fromVersion === 0)
    command.error('error: --keep-retention is for an upgrade. Give --from-version too.');
  const { clickhouse } = await loadSettings(config);
  const statements = keepRetention
    ? upgradeStatements(clickhouse)
    : schemaStatements(clickhouse, wantedRetention(clickhouse), fromVersion);
  await writeOut(`-- Path Delay, schema version ${SCHEMA_VERSION}\n${statements.map((sql) => `\n${sql};\n`).join('')}`);
}

export function clickHouseSchemaCommand(): Command {
  return new Command('clickhouse-schema')
    .description('Print the SQL that creates or migrates the tables in ClickHouse')
    .option('--config <FILE>', 'settings, as YAML or JSON')
    .option(
      '--from-version <N>',
      'the version that the database has; also sets the retention anew (default: none)',
      integerArgument,
    )
    .option('--keep-retention', 'with --from-version: only upgrade, and leave the retention as the database has it')
    .addHelpText('after', HELP)
    .action(printSchema);
}
