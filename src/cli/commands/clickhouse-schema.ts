import { Command } from 'commander';
import { wantedRetention } from '../../clickhouse/schema/migrate';
import { SCHEMA_VERSION, schemaStatements } from '../../clickhouse/schema/schema';
import { integerArgument } from '../arguments';
import { loadSettings } from '../input/config-file';
import { writeOut } from '../output/streams';

const HELP = `
The database, the cluster and the retention are the config file's clickhouse
settings. Nothing is sent to a server. Collectors apply the same SQL by
themselves, unless clickhouse.createSchema is false.

Examples:
  pathdelay clickhouse-schema --config pathdelay.yaml | clickhouse-client
  pathdelay clickhouse-schema --config pathdelay.yaml --from-version ${SCHEMA_VERSION}`;

async function printSchema(
  { config, fromVersion = 0 }: { config?: string; fromVersion?: number },
  command: Command,
): Promise<void> {
  if (fromVersion > SCHEMA_VERSION) command.error(`error: This release knows versions up to ${SCHEMA_VERSION}.`);
  const { clickhouse } = await loadSettings(config);
  const statements = schemaStatements(clickhouse, wantedRetention(clickhouse), fromVersion);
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
    .addHelpText('after', HELP)
    .action(printSchema);
}
