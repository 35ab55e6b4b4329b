import { createRequire } from 'node:module';
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { MIB } from '../model/units';

const CHECK_EVERY_MS = 25;
/** A minor collection runs after this much CPU time, which is a proxy for the garbage made since the last one. */
const YOUNG_AFTER_US = 40_000;
/** Some queries make garbage much faster, which shows as a growing process. */
const YOUNG_AFTER_GROWTH_BYTES = 2 * MIB;
const FULL_AFTER_GROWTH_BYTES = 12 * MIB;
const V8_CHECK_EVERY_MS = 250;
const V8_GARBAGE_BYTES = 24 * MIB;

/** Each returns the size of the heap after it. */
interface JavaScriptCore {
  edenGC(): number;
  gcAndSweep(): number;
}

/** JavaScriptCore has no heap setting that a compiled executable can use, so a timer triggers its collections. */
function collectOften(engine: JavaScriptCore): void {
  let collectedAtUs = 0;
  let residentBytes = 0;
  let liveBytes = engine.gcAndSweep();
  setInterval(() => {
    const workedUs = process.cpuUsage().user - collectedAtUs;
    if (workedUs < YOUNG_AFTER_US / 4) return;
    if (workedUs < YOUNG_AFTER_US && process.memoryUsage.rss() - residentBytes < YOUNG_AFTER_GROWTH_BYTES) return;
    if (engine.edenGC() - liveBytes > FULL_AFTER_GROWTH_BYTES) liveBytes = engine.gcAndSweep();
    collectedAtUs = process.cpuUsage().user;
    residentBytes = process.memoryUsage.rss();
  }, CHECK_EVERY_MS).unref();
}

/**
 * V8 takes its allowance for garbage as a percentage of the heap. A fixed low percentage would make a small heap
 * collect constantly, so the percentage is recalculated as the heap changes.
 */
function limitHeapGrowth(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
  setInterval(() => {
    const percent = Math.ceil((100 * V8_GARBAGE_BYTES) / getHeapStatistics().used_heap_size);
    setFlagsFromString(`--heap-growing-percent=${percent}`);
  }, V8_CHECK_EVERY_MS).unref();
}

/**
 * V8 and JavaScriptCore both let garbage grow in proportion to live memory, which includes the rings. With a large
 * store, that would exceed the memory budget by hundreds of megabytes. Call this once in a process that runs
 * collectors.
 */
export function keepGarbageSmall(): void {
  if (process.versions.bun) collectOften(createRequire(import.meta.url)('bun:jsc') as JavaScriptCore);
  else limitHeapGrowth();
}
