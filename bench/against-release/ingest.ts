import { setTimeout as sleep } from 'node:timers/promises';
import { median } from '../benchmark';
import { wrongTotals } from '../ingest/load';
import { LOADS, type LoadName } from '../ingest/loads';
import { storedTotals } from '../ingest/ours';
import { startSender, type Sender } from '../ingest/sender';
import type { SendReport } from '../ingest/sender-process';
import { usageOf } from '../process-usage';
import { untilTakenIn } from '../store/pour';
import { report } from '../store/report';
import type { Target } from '../store/target';
import { releaseBenchmark, sidesInTurn, type Pair } from './pairs';
import { RATIO_LEGEND, RATIO_TITLES, ratioCells } from './speed-ratio';

const LOAD_NAMES: LoadName[] = ['plain', 'direction', 'lists', 'traces'];
/** Short turns, so that a change in the machine's speed touches both sides alike, and one fits in the backend's backlog. */
const TURNS = 8;
const TURN_SECONDS = 0.25;
/** Times a load's own pace. With fewer records in the time, new keys and compiling would outweigh the rest. */
const PACE = 2;
/** For start-up work to end. */
const SETTLE_MS = 500;
const SAVE_POLL_MS = 250;
const SAVE_TIMEOUT_MS = 60_000;

/** Saving is part of a record's cost, so the clock runs until both sides have all of it on disk. */
async function untilSaved(targets: Target[]): Promise<void> {
  const sentMs = Date.now();
  while (Date.now() < sentMs + SAVE_TIMEOUT_MS) {
    await sleep(SAVE_POLL_MS);
    const statuses = await Promise.all(targets.map((target) => target.status()));
    if (statuses.every(({ dataFolder }) => (dataFolder?.savedAt ?? 0) > sentMs)) return;
  }
  throw new Error('A collector did not save its data');
}

/** Records per CPU second. Nothing if either side's totals differ from what was sent. */
async function measure(
  load: LoadName,
  sender: Sender,
  targets: Pair<Target>,
  pair: number,
): Promise<Pair<number> | undefined> {
  const { release, current } = targets;
  const cpuSeconds = () => ({ release: usageOf(release.pid).cpuSeconds, current: usageOf(current.pid).cpuSeconds });
  const perSecond = LOADS[load].perSecond * PACE;
  const count = perSecond * TURN_SECONDS;
  const sent = {} as Pair<SendReport>;

  await Promise.all([release.status(), current.status(), sleep(SETTLE_MS)]);
  const before = cpuSeconds();
  for (let turn = 0; turn < TURNS; turn++) {
    for (const side of sidesInTurn(pair + turn)) {
      sent[side] = await sender.send({
        port: targets[side].port,
        count,
        perSecond,
        isLast: turn === TURNS - 1,
        isPatient: true,
      });
      await untilTakenIn(targets[side]);
    }
  }
  await untilSaved([release, current]);
  const after = cpuSeconds();

  const rates = {} as Pair<number>;
  for (const side of sidesInTurn(pair)) {
    const faults = wrongTotals(await storedTotals(targets[side]), sent[side].totals);
    if (faults.length > 0) {
      console.error(`${load}, pair ${pair + 1} DOES NOT COUNT. The ${side} side has ${faults.join('; ')}`);
      return undefined;
    }
    rates[side] = (count * TURNS) / (after[side] - before[side]);
  }
  console.error(`${load}, pair ${pair + 1}: totals agree`);
  return rates;
}

export const releaseIngestBenchmark = releaseBenchmark(
  'records per CPU second for the loads of ingest, ingest-lists and ingest-traces, and for records with a direction',
  async ({ builds, measurePairs }) => {
    const rows: string[][] = [];
    for (const load of LOAD_NAMES) {
      const sender = await startSender(load);
      try {
        for (const build of builds) {
          const all = await measurePairs(build, {}, (targets, pair) => measure(load, sender, targets, pair));
          const rates = all.filter((rate) => rate !== undefined);
          const millions = sidesInTurn(0).map((side) =>
            rates.length > 0 ? (median(rates.map((rate) => rate[side])) / 1e6).toFixed(2) : '-',
          );
          const ratios = rates.map(({ release, current }) => current / release);
          rows.push([`${load} (${LOADS[load].unit})`, build, ...millions, ...ratioCells(ratios)]);
        }
      } finally {
        sender.stop();
      }
    }
    const titles = ['load', 'build', 'release, M per CPU s', 'current', ...RATIO_TITLES];
    return `\n${report(titles, rows, 2)}\n${RATIO_LEGEND}`;
  },
);
