// Both run with default settings, apart from their ports.
import type { QueryInput } from '../../src/model/query';
import type { TableResult } from '../../src/model/result';
import type { Status } from '../../src/model/status';
import { startBackend } from '../../tests/support/backend';
import { startCollector } from '../../tests/support/cli';
import type { Contestant } from './contestant';
import type { Totals } from './loads';

const TOTALS_QUERY: QueryInput = { kind: 'table', metrics: ['records', 'packets', 'sum', 'max'], groupBy: [] };

/** From what is stored, and not from the counters of what was received. */
function totalsOf({ rows: [row] }: TableResult, { flowKeys }: Status): Totals {
  return {
    records: row?.records ?? 0,
    packets: row?.packets ?? 0,
    delaySum: row?.sum ?? 0,
    maxDelay: row?.max ?? 0,
    flowKeys,
  };
}

const command = (title: string, argumentsFor: (folder: string) => string[]): Contestant => ({
  title,
  async start(folder) {
    const { pid, udpPort, url, stop } = await startCollector(argumentsFor(folder));
    const ask = async (path: string, init?: RequestInit) => (await fetch(`${url}/api/v1/${path}`, init)).json();
    const post = {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(TOTALS_QUERY),
    };
    return { pid, port: udpPort, stop, totals: async () => totalsOf(await ask('query', post), await ask('status')) };
  },
});

export const commandOnNode = command('pathdelay on Node', () => []);
export const commandWithFolder = command('pathdelay with a data folder', (folder) => ['--data-dir', folder]);

export const compiledBackend: Contestant = {
  title: 'plugin backend',
  async start(folder) {
    const backend = await startBackend({ env: { GF_PLUGIN_DATA_DIR: folder } });
    const query = async () => (await backend.callResource('query', { body: TOTALS_QUERY })).body;
    return {
      pid: backend.child.pid as number,
      port: await backend.port(),
      stop: backend.stop,
      totals: async () => totalsOf(await query(), await backend.status()),
    };
  },
};
