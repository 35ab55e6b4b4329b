import { setTimeout as sleep } from 'node:timers/promises';
import { median, type Benchmark } from '../benchmark';
import { LOADS } from '../ingest/loads';
import { startSender } from '../ingest/sender';
import { DASHBOARD_QUERY, TOP_TEN_QUERY } from './queries';
import { report } from './report';
import { BUILDS, chosenBuilds, withTarget, type Target } from './target';

const ASK_EVERY_MS = 500;

/** Asks on schedule, whether or not the last answer has come. Returns how long each pair of answers took. */
async function askUntil(target: Target, done: Promise<unknown>): Promise<number[]> {
  const asked: Promise<number>[] = [];
  for (let isDone = false; !isDone; isDone = await Promise.race([sleep(ASK_EVERY_MS, false), done.then(() => true)])) {
    const startMs = performance.now();
    const answers = Promise.all([target.query(DASHBOARD_QUERY), target.query(TOP_TEN_QUERY)]);
    asked.push(answers.then((both) => (both.some(({ error }) => error) ? Infinity : performance.now() - startMs)));
  }
  return Promise.all(asked);
}

export const sustainedBenchmark: Benchmark = {
  description: `${LOADS.sustained.perSecond.toLocaleString('en')} records a second for a minute, with a dashboard and a top ten asked twice a second`,
  collectors: [...BUILDS],
  async run({ collectors }) {
    const rows = [];
    const sender = await startSender('sustained');
    try {
      for (const build of chosenBuilds(collectors)) {
        const row = await withTarget(build, {}, async (target) => {
          const sending = sender.send({ port: target.port, count: LOADS.sustained.count, isLast: true });
          const times = await askUntil(target, sending);
          const { totals, seconds } = await sending;
          const [stored] = (await target.query({ kind: 'table', groupBy: [], metrics: ['records'] })).rows;
          const figures = [median(times), Math.max(...times)].map((ms) => ms.toFixed(0));
          return [build, totals.records, seconds.toFixed(1), totals.records - (stored.records ?? 0), ...figures];
        });
        rows.push(row);
      }
    } finally {
      sender.stop();
    }
    return report(['build', 'records sent', 'seconds', 'lost', 'both answers, median ms', 'slowest ms'], rows);
  },
};
