import { once } from 'node:events';
import { Command, InvalidArgumentError } from 'commander';
import { startHttpServer, type HttpServer } from '../../api/http-server';
import { Collector } from '../../collector/collector';
import { keepGarbageSmall } from '../../collector/garbage';
import { describeFailure } from '../../diagnosis/data-folder-problems';
import { PathDelayError } from '../../model/errors';
import { checkSettings, parseSettings, type Settings, type SettingsInput } from '../../model/settings';
import { loadSettings } from '../input/config-file';
import { loadSecrets, tokenFileOption } from '../input/secrets';
import { stderrLogger } from '../output/stderr-logger';
import { listArgument } from '../query-arguments';
import { stopSignal } from '../stop-signal';

const LISTENERS = ['udp', 'tcp', 'tls', 'http'] as const;

const HELP = `
Flags win over the config file. "off" turns a listener off, and port 0 takes a
free port, which the log shows. Only loopback may send until --allow names the
routers. The HTTP API leaves loopback only with a token. TLS takes its
certificates and allowed names from the config file.

With --data-dir, history, templates and names outlast a restart. Without it
nothing is written to disk. SIGINT or SIGTERM stops it.

Examples:
  pathdelay collect --allow 192.0.2.0/24 --allow 2001:db8::/32
  pathdelay collect --config pathdelay.yaml --tcp '[::]:4739' --memory 2GiB
  pathdelay collect --allow 192.0.2.0/24 --data-dir /var/lib/pathdelay
  pathdelay collect --allow 192.0.2.0/24 --http 0.0.0.0:9951 --token-file token`;

interface CollectFlags extends Partial<Record<(typeof LISTENERS)[number], string>> {
  config?: string;
  allow?: string[];
  memory?: string;
  dataDir?: string;
  tokenFile?: string;
}

/** Checks a flag's value by the rules of the setting that it stands for. */
function checked<Value>(value: Value, asSettings: SettingsInput): Value {
  const [problem] = checkSettings(asSettings);
  if (problem) throw new InvalidArgumentError(`${problem.message.replace(/^must/, 'It must')}.`);
  return value;
}

function listenArgument(udp: string): string {
  // The settings read an empty address as "off", but an empty flag is more likely an unset variable.
  if (udp.trim() === '') throw new InvalidArgumentError('Expected HOST:PORT or "off".');
  return checked(udp, { listen: { udp } });
}

function allowArgument(text: string, earlier: string[] = []): string[] {
  const allow = listArgument(text);
  if (allow.length === 0) throw new InvalidArgumentError('Expected an address or a prefix like 192.0.2.0/24.');
  return [...earlier, ...checked(allow, { allow })];
}

function folderArgument(path: string): string {
  if (path.trim() === '') throw new InvalidArgumentError('Expected the path of a folder.');
  return path;
}

/**
 * Fails if the data folder is in use, of a newer format or changed by another program, since that will not pass. A
 * failing disk, such as a full one, may recover, so then the collector carries on.
 */
function refuseForeignFolder({ dataFolder }: Collector): void {
  const status = dataFolder?.status;
  const failure = status && status.state !== 'failing' && describeFailure(status);
  if (failure) throw new PathDelayError('invalid_settings', `${failure.message} ${failure.mend}`);
}

function applyFlags(settings: Settings, { udp, tcp, tls, http, allow, memory }: CollectFlags): Settings {
  const listen = { udp, tcp, tls, http };
  const given = parseSettings({ listen, allow, memory });
  const overridden = LISTENERS.filter((name) => listen[name] !== undefined);
  return {
    ...settings,
    listen: { ...settings.listen, ...Object.fromEntries(overridden.map((name) => [name, given.listen[name]])) },
    allow: (allow ? given : settings).allow,
    memory: (memory ? given : settings).memory,
  };
}

async function collect(flags: CollectFlags): Promise<void> {
  keepGarbageSmall();
  const stopped = once(stopSignal(), 'abort');
  const settings = applyFlags(await loadSettings(flags.config), flags);
  const secrets = await loadSecrets(flags.tokenFile, settings.files);
  const collector = new Collector(settings, { secrets, log: stderrLogger, dataDir: flags.dataDir });
  let http: HttpServer | undefined;
  try {
    await collector.start();
    refuseForeignFolder(collector);
    const failures = collector.listenerProblems().map(({ message, mend }) => `${message} ${mend}`);
    if (failures.length > 0) throw new PathDelayError('listener_down', failures.join('\n'));
    if (settings.listen.http) http = await startHttpServer(collector, settings.listen.http, secrets, stderrLogger);

    const { listeners } = await collector.status();
    const addresses = Object.fromEntries(listeners.map(({ transport, address }) => [transport, address]));
    stderrLogger('info', 'Ready', { ...addresses, ...(http && { http: http.url }) });
    await stopped;
    stderrLogger('info', 'Stopping');
  } finally {
    await http?.close();
    await collector.stop();
  }
}

export function collectCommand(): Command {
  return new Command('collect')
    .description('Receive IPFIX from routers, and answer queries over HTTP')
    .option('--config <FILE>', 'settings, as YAML or JSON')
    .option('--udp <HOST:PORT>', 'where to listen for IPFIX and NetFlow v9 (default: [::]:4739)', listenArgument)
    .option('--tcp <HOST:PORT>', 'where to listen for IPFIX over TCP (default: off)', listenArgument)
    .option('--tls <HOST:PORT>', 'where to listen for IPFIX over mutual TLS (default: off)', listenArgument)
    .option('--http <HOST:PORT>', 'where to serve the HTTP API (default: 127.0.0.1:9951)', listenArgument)
    .option('--allow <CIDR>', 'a sender or prefix to trust; repeat it for more (default: loopback)', allowArgument)
    .option('--data-dir <DIR>', 'where to keep the data across restarts (default: nowhere)', folderArgument)
    .option('--memory <SIZE>', 'the budget for stored data (default: 512MiB)', (memory) => checked(memory, { memory }))
    .addOption(tokenFileOption())
    .addHelpText('after', HELP)
    .action(collect);
}
