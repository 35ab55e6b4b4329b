import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';

const DEFAULT_FOLDER_NAME = 'pathdelay';

/**
 * The folder where the backend keeps its state, if any. Grafana provides none, and an upgrade wipes the plugin's own
 * folder, so the default is beside the plugins folder. An executable that does not appear to be installed in Grafana
 * has no default.
 */
export function findDataFolder(executable: string, environment: NodeJS.ProcessEnv): string | undefined {
  if (environment.GF_PLUGIN_DATA_DIR) return resolve(environment.GF_PLUGIN_DATA_DIR);
  const plugin = dirname(executable);
  const plugins = dirname(plugin);
  const grafanaData = dirname(plugins);
  // `dist` is a checkout's build, even if the checkout happens to be called `plugins`.
  const isInPluginsFolder = basename(plugins) === 'plugins' && basename(plugin) !== 'dist';
  const isInstalled = isInPluginsFolder || existsSync(join(grafanaData, 'grafana.db'));
  return isInstalled ? join(grafanaData, DEFAULT_FOLDER_NAME) : undefined;
}
