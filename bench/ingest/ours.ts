// Both run with default settings, apart from their ports.
import { startCompiled, startNode, type Target } from '../store/target';
import type { Contestant, RunningCollector } from './contestant';
import type { Totals } from './load';

/** The totals come from what is stored, and not from the counters of what was received. */
export async function storedTotals({ query, status }: Target): Promise<Totals> {
  const [row] = (await query({ kind: 'table', metrics: ['records', 'packets', 'sum', 'max'], groupBy: [] })).rows;
  const { flowKeys } = await status();
  return {
    records: row?.records ?? 0,
    packets: row?.packets ?? 0,
    delaySum: row?.sum ?? 0,
    maxDelay: row?.max ?? 0,
    flowKeys,
  };
}

const asRunning = (target: Target): RunningCollector => ({ ...target, totals: () => storedTotals(target) });

export const commandOnNode: Contestant = { title: 'pathdelay on Node', start: () => startNode([]).then(asRunning) };

export const commandWithFolder: Contestant = {
  title: 'pathdelay with a data folder',
  start: (folder) => startNode(['--data-dir', folder]).then(asRunning),
};

export const compiledBackend: Contestant = {
  title: 'plugin backend',
  start: (folder) => startCompiled(folder).then(asRunning),
};
