// npm run fuzz [-- --rounds N --seed N]. Exits with 1 on a crash or a growth in memory, and is killed on a hang.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { Worker } from 'node:worker_threads';
import { MIB } from '../../src/model/units';
import { Fuzzer } from './fuzzer';

const CHECKPOINTS = 10;
const HANG_MS = 30_000;
/** Compiled code, and the readers' bounded tables of names, which no budget counts. */
const UNDECLARED_BYTES = 12 * MIB;
/** The decoders' budget, the store's, and the fixed size of the log of traces. Few postcards wait at a time. */
const MOST_DECLARED_BYTES = (44 + 8 + 20) * MIB;

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

function liveBytes() {
  collectGarbage();
  collectGarbage();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** A loop that never ends can only be noticed from another thread. Returns the round counter that it watches. */
function startWatchdog() {
  const progress = new Int32Array(new SharedArrayBuffer(4));
  const source = `
    const progress = require('node:worker_threads').workerData;
    let round;
    do Atomics.wait(progress, 0, (round = Atomics.load(progress, 0)), ${HANG_MS});
    while (Atomics.load(progress, 0) !== round);
    require('node:fs').writeSync(2, 'Round ' + round + ' hangs.\\n');
    process.kill(process.pid, 'SIGKILL');`;
  new Worker(source, { eval: true, workerData: progress, execArgv: [] }).unref();
  return progress;
}

function checkMemory(fuzzer: Fuzzer, baseline: number, label: string) {
  const grown = liveBytes() - baseline;
  const declared = fuzzer.declaredBytes;
  console.error(`${label}: ${(grown / MIB).toFixed(1)} MiB in use, ${(declared / MIB).toFixed(1)} MiB declared`);
  assert(declared <= MOST_DECLARED_BYTES, 'The budgets are exceeded.');
  assert(grown <= declared + UNDECLARED_BYTES, 'Memory grows outside the budgets.');
}

async function main() {
  const { values } = parseArgs({ options: { rounds: { type: 'string' }, seed: { type: 'string' } } });
  const [rounds, seed] = [Number(values.rounds ?? 30_000), Number(values.seed ?? 1)];
  assert(Number.isInteger(rounds) && rounds > 0 && Number.isInteger(seed), '--rounds and --seed take whole numbers.');

  const folder = mkdtempSync(join(tmpdir(), 'pathdelay-fuzz-'));
  process.on('exit', () => rmSync(folder, { recursive: true }));
  const progress = startWatchdog();
  const baseline = liveBytes();
  const fuzzer = new Fuzzer(seed, join(folder, 'input'));
  for (let round = 1; round <= rounds; round++) {
    Atomics.store(progress, 0, round);
    await fuzzer.round(round).catch((cause) => {
      throw new Error(`Round ${round} of seed ${seed} failed.`, { cause });
    });
    if (round % Math.ceil(rounds / CHECKPOINTS) === 0) checkMemory(fuzzer, baseline, `round ${round}`);
  }
  fuzzer.dispose();
  checkMemory(fuzzer, baseline, 'decoders disposed');
  console.log(JSON.stringify({ seed, rounds, ...fuzzer.reach }));
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
