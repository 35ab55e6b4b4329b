import type { Observation } from '../../ingest/observation';
import { addEachKey, type DelaySet, type ObservationSink } from '../../ingest/observation-sink';
import { field } from '../../ipfix/encoder';
import { KeyReader } from '../../keys/flow-key';
import { Part } from '../../keys/parts';
import { WordTable } from '../../keys/word-table';
import { SECOND_MS } from '../../model/units';
import { cellsOfKey, type Cell } from './key-fields';

/** Encoded as all ones, which is how exporters write a negative delay. A collector counts it as a clock fault. */
const NEGATIVE_DELAY = -1;

interface Total {
  packets: number;
  min: number;
  max: number;
  sum: number;
  hasClockFault: boolean;
  seconds: number;
}

const key = new KeyReader();

/** Adds up single packets' delays by flow key, as a node that computes RFC 9951's elements does. */
export class DelayTotals implements ObservationSink {
  private keys = new WordTable();
  private totals: Total[] = [];

  get size(): number {
    return this.totals.length;
  }

  add(words: Int32Array, length: number, observation: Observation): number {
    // RFC 9951 has no record for a hop.
    if (key.open(words, 0).lengthOf(Part.hopTo) > 0) return 0;
    const id = this.keys.idAt(this.keys.intern(words, 0, length));
    this.totals[id] ??= { packets: 0, min: Infinity, max: -Infinity, sum: 0, hasClockFault: false, seconds: 0 };
    const total = this.totals[id];
    total.packets += observation.packets;
    total.min = Math.min(total.min, observation.min);
    total.max = Math.max(total.max, observation.max);
    total.sum += observation.sum;
    total.hasClockFault ||= observation.clockFaults > 0;
    total.seconds = Math.max(total.seconds, observation.seconds);
    return 0;
  }

  addSets(sets: readonly DelaySet[], count: number): void {
    for (const set of sets.slice(0, count)) set.gapSeconds = addEachKey(this, set);
  }

  /** The records of all that was added since the last call. */
  takeRecords(): Cell[][] {
    const { keys, totals } = this;
    this.keys = new WordTable();
    this.totals = [];
    return totals.flatMap(({ packets, min, max, sum, hasClockFault, seconds }, id) => {
      const keyCells = cellsOfKey(keys.data, keys.offsetOf(id));
      const record = (count: number, ...[least, most, all]: number[]): Cell[] => [
        ...keyCells,
        [field(153, 8), seconds * SECOND_MS],
        [field(2, 8), count],
        [field(530, 4), Math.round(all / count)],
        [field(531, 4), Math.round(least)],
        [field(532, 4), Math.round(most)],
        // Rounding must not put the mean outside the extremes.
        [field(533, 8), Math.min(Math.max(Math.round(all), Math.round(least) * count), Math.round(most) * count)],
      ];
      return [
        ...(packets > 0 ? [record(packets, min, max, sum)] : []),
        ...(hasClockFault ? [record(1, NEGATIVE_DELAY, NEGATIVE_DELAY, NEGATIVE_DELAY)] : []),
      ];
    });
  }
}
