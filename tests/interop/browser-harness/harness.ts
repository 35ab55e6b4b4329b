// The page, its server, the compiled backend and the simulated network, all on loopback.
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SIMULATED_NODES } from '../../../src/simulator/topology';
import { backendPath, startBackend } from '../../support/backend';
import { runScript } from '../../support/scripts';
import { buildPage } from './build';
import { startNetwork } from './network';
import { startServer } from './server';

/** Starts the server alone. The caller builds into `pageDir`, and starts the backend. */
export async function openHarness({ port = 0, lastBuild } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'pathdelay-preview-'));
  const [pageDir, dataDir] = [join(folder, 'page'), join(folder, 'data')];
  const removeFolder = (path) => rmSync(path, { recursive: true, force: true });
  mkdirSync(pageDir);

  let backend, network;
  const jsonData = { listen: { udp: '127.0.0.1:0' }, nodes: SIMULATED_NODES };
  const server = await startServer({ backend: () => backend, pageDir, jsonData, port, lastBuild }).catch((error) => {
    removeFolder(folder);
    throw error;
  });

  async function stopBackend() {
    const running = [network, backend];
    backend = network = undefined;
    for (const one of running) await one?.stop();
  }

  return {
    ...server,
    folder,
    pageDir,
    get backend() {
      return backend;
    },
    buildPage: () => buildPage(pageDir),
    /** Starts from an empty store, so that everything shown has passed through this executable. */
    async restartBackend(executable) {
      await stopBackend();
      removeFolder(dataDir);
      backend = await startBackend({ executable, env: { GF_PLUGIN_DATA_DIR: dataDir } });
      network = startNetwork(await server.client().port());
      await network.historySent;
    },
    async stop() {
      await server.stop();
      await stopBackend();
      removeFolder(folder);
    },
  };
}

/** Builds and starts everything, and waits until the backend has the network's history. */
export async function startHarness({ port = 0 } = {}) {
  const harness = await openHarness({ port });
  try {
    runScript('build-frontend.ts', harness.pageDir);
    await harness.buildPage();
    await harness.restartBackend(backendPath());
    return harness;
  } catch (error) {
    await harness.stop();
    throw error;
  }
}
