// One of our two builds as a process, with the settings that a benchmark needs.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { QueryInput } from '../../src/model/query';
import type { SeriesResult, TableResult } from '../../src/model/result';
import type { SettingsInput } from '../../src/model/settings';
import type { Status } from '../../src/model/status';
import { backendPath, startBackend } from '../../tests/support/backend';
import { startCollector } from '../../tests/support/cli';

export const BUILDS = ['node', 'backend'] as const;
export type Build = (typeof BUILDS)[number];

export type Answer = TableResult & SeriesResult & { error?: { message: string } };

export interface Target {
  pid: number;
  port: number;
  query(input: QueryInput): Promise<Answer>;
  status(): Promise<Status>;
  stop(): Promise<unknown>;
}

/** A copy of the project, which builds its command and its backend on first use. */
export interface Checkout {
  startCollector: typeof startCollector;
  backendPath: typeof backendPath;
}

export const THIS_CHECKOUT: Checkout = { startCollector, backendPath };

export async function startNode(args: string[], checkout = THIS_CHECKOUT): Promise<Target> {
  const { pid, udpPort, url, stop } = await checkout.startCollector(args);
  const ask = async (path: string, init?: RequestInit) => (await fetch(`${url}/api/v1/${path}`, init)).json();
  const query = (input: QueryInput) => ask('query', { method: 'POST', body: JSON.stringify(input) });
  return { pid, port: udpPort, stop, query, status: () => ask('status') };
}

export async function startCompiled(
  folder: string,
  settings: SettingsInput = {},
  checkout = THIS_CHECKOUT,
): Promise<Target> {
  const jsonData = { listen: { udp: '127.0.0.1:0' }, ...settings };
  const backend = await startBackend({
    executable: checkout.backendPath(),
    env: { GF_PLUGIN_DATA_DIR: folder },
    jsonData,
  });
  const query = async (body: QueryInput) => (await backend.callResource('query', { body })).body;
  return {
    pid: backend.child.pid as number,
    port: await backend.port(),
    stop: backend.stop,
    query,
    status: () => backend.status(),
  };
}

export async function inFolder<T>(use: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'pathdelay-bench-'));
  try {
    return await use(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Both builds get a data folder, as the plugin has by default. */
export function withTarget<T>(
  build: Build,
  settings: SettingsInput,
  use: (target: Target) => Promise<T>,
  checkout = THIS_CHECKOUT,
): Promise<T> {
  return inFolder(async (folder) => {
    const config = join(folder, 'config.json');
    writeFileSync(config, JSON.stringify(settings));
    const target = await (build === 'node'
      ? startNode(['--config', config, '--data-dir', join(folder, 'data')], checkout)
      : startCompiled(folder, settings, checkout));
    try {
      return await use(target);
    } finally {
      await target.stop();
    }
  });
}

export function chosenBuilds(collectors: string[] | undefined): Build[] {
  return BUILDS.filter((build) => collectors?.includes(build) ?? true);
}
