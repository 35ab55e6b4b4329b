import { strictEqual } from 'node:assert';
import { keepGarbageSmall } from '../../src/collector/garbage';
import { DAY_MS, MINUTE_MS } from '../../src/model/units';
import { SoakNetwork, SPIKE_US } from '../../tests/store/soak-network';
import type { Benchmark } from '../benchmark';
import { mib, report } from './report';

const DAYS = 42;
const FLOWS = 300;

export const soakBenchmark: Benchmark = {
  description: `${DAYS} simulated days of ${FLOWS} flows a minute, a tenth of them new, in a budget of 64 MiB`,
  collectors: [],
  async run() {
    keepGarbageSmall();
    const network = new SoakNetwork('64MiB', FLOWS, MINUTE_MS);
    const rows = [];
    for (let day = 1; day <= DAYS; day++) {
      await network.runFor(DAY_MS);
      if (day % 6 !== 0) continue;
      for (const max of await network.yesterdaysMaxima()) strictEqual(max, SPIKE_US);
      rows.push([day, mib(network.database.memory.usedBytes), mib(process.memoryUsage.rss())]);
    }
    return `${report(['day', 'stored MiB', 'resident MiB'], rows, 0)}\nYesterday's one slow packet was the maximum at every zoom.`;
  },
};
