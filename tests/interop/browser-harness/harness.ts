// The page, its server, the compiled backend and the simulated network, all on loopback.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startSimulator } from '../../../src/simulator/sender';
import { SIMULATED_NODES } from '../../../src/simulator/topology';
import { startBackend } from '../../support/backend';
import { buildPage } from './build';
import { startServer } from './server';

export async function startHarness() {
  const folder = mkdtempSync(join(tmpdir(), 'pathdelay-preview-'));
  await buildPage(join(folder, 'page'));
  const backend = await startBackend({ env: { GF_PLUGIN_DATA_DIR: join(folder, 'data') } });
  const jsonData = { listen: { udp: '127.0.0.1:0' }, nodes: SIMULATED_NODES };
  const server = await startServer(backend, join(folder, 'page'), jsonData);
  const simulator = await startSimulator({ to: { host: '127.0.0.1', port: await server.client().port() } });
  await simulator.historySent;

  async function stop() {
    await simulator.stop();
    await server.stop();
    await backend.stop();
    rmSync(folder, { recursive: true });
  }
  return { ...server, backend, stop };
}
