import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { RemoteCollector } from '../../src/api/remote-collector';
import { startEngine } from '../../tests/interop/clickhouse-engine/engine';
import { startCollector } from '../../tests/support/cli';
import { eventually } from '../../tests/support/plugin-client';
import type { Contestant } from '../ingest/contestant';
import { DATABASE } from './server';

const WAIT_MS = 60_000;
const POLL_MS = 500;

/** With a data folder, so that the spool's files are paid for. Its totals are those that ClickHouse holds. */
export const writingToClickHouse = (baseline: Contestant): Contestant => ({
  title: 'writing to ClickHouse too',
  baseline,
  async start(folder) {
    const engine = await startEngine();
    const config = join(folder, 'settings.json');
    writeFileSync(config, JSON.stringify({ clickhouse: { url: engine.url } }));
    const { pid, udpPort, url, stop } = await startCollector(['--config', config, '--data-dir', join(folder, 'data')]);
    await eventually(
      () =>
        engine.sql(`SELECT name FROM ${DATABASE}.collectors`).then(
          ([row]) => row,
          () => false,
        ),
      WAIT_MS,
    );
    // The engine stands still while the load is sent: on the same few cores, it would make the collector miss datagrams.
    process.kill(engine.pid, 'SIGSTOP');
    return {
      pid,
      port: udpPort,
      async finishWork() {
        process.kill(engine.pid, 'SIGCONT');
        const { delayRecords } = await new RemoteCollector({ url }).status();
        // The engine is asked, and not the collector, whose time is being measured.
        const stored = async () => (await engine.sql(`SELECT sum(records) FROM ${DATABASE}.paths_15m`))[0][0];
        const deadline = Date.now() + WAIT_MS;
        while ((await stored()) < delayRecords && Date.now() < deadline) await sleep(POLL_MS);
      },
      async totals() {
        const [[records, packets, delaySum, maxDelay]] = await engine.sql(
          `SELECT sum(records), sum(packets), sum(delaySum), max(maxDelay) FROM ${DATABASE}.flows_10s`,
        );
        return { records, packets, delaySum, maxDelay };
      },
      stop: () => stop().finally(engine.stop),
    };
  },
});
