import { tmpdir } from 'node:os';
import { keepGarbageSmall } from '../collector/garbage';
import { messageOf } from '../model/errors';
import { findDataFolder } from './instances/data-folder';
import { Instances } from './instances/instances';
import { SavedInstances } from './instances/saved-instances';
import { liveAsLongAsParent } from './lifetime';
import { openEndpoint } from './protocol/endpoint';
import { grafanaLogger as log } from './protocol/grafana-logger';
import { createServer } from './server';

/** Grafana kills a plugin two seconds after asking it to stop. */
const SHUTDOWN_DEADLINE_MS = 1900;
/** How long to wait for open calls. Saving the data may take the whole shutdown deadline. */
const DRAIN_DEADLINE_MS = 1000;

async function main(): Promise<void> {
  keepGarbageSmall();
  const dataFolder = findDataFolder(process.execPath, process.env);
  const keepsSecrets = process.env.GF_PLUGIN_SAVE_TLS_SECRETS === 'true';
  const instances = new Instances(log, dataFolder ? new SavedInstances(dataFolder, keepsSecrets, log) : undefined);
  if (dataFolder) log('info', 'Keeping settings and data for restarts', { dataFolder });
  else
    log('warn', 'No data folder: a restart loses all data, and nothing listens until the first request. Set data_dir.');

  let isStopping = false;
  const shutDown = (): void => {
    if (isStopping) return;
    isStopping = true;
    setTimeout(() => process.exit(0), SHUTDOWN_DEADLINE_MS);
    const drained = new Promise((resolve) => {
      server.tryShutdown(resolve);
      setTimeout(resolve, DRAIN_DEADLINE_MS);
    });
    void Promise.allSettled([instances.stop(), drained]).then(() => process.exit(0));
  };
  const server = createServer({ instances, log }, shutDown);
  liveAsLongAsParent(shutDown, log);

  void instances.restore();
  process.stdout.write(await openEndpoint(server, [tmpdir(), '/dev/shm', ...(dataFolder ? [dataFolder] : [])], log));
}

if (process.env.grafana_plugin_type === 'datasource') {
  main().catch((error) => {
    log('error', 'Cannot start', { error: messageOf(error) });
    process.exit(1);
  });
} else {
  process.stderr.write('This is the backend of a Grafana plugin; Grafana starts it. The command is `pathdelay`.\n');
  process.exitCode = 1;
}
