import { readWord } from '../ipfix/bytes';
import type { RecordCursor } from '../ipfix/records';
import { MISSING } from './fields';
import { PART_COUNT } from './flow-key';
import type { KeyWriter } from './key-writer';

/** The field of a step that takes the message's observation domain. */
export const DOMAIN = -2;

/** One field that gives one part of a key: a number of up to four octets, or an address. */
export interface FieldStep {
  part: number;
  field: number;
  /** Whether zero is a value, as for a port, and not the lack of one, as for an interface. */
  keepsZero?: boolean;
  /** The bits to drop from the right. */
  shift?: number;
}

const STEP_WORDS = 4;

/** Copies a record's plain fields into its key. This is the inner loop of ingest, so the steps are a table of numbers. */
export class FieldSteps {
  private readonly table: Int32Array;
  /** By part: where in the table its steps, or those of a later part, start. */
  private readonly starts: Uint8Array;

  /** Of several steps for one part, the first that has a value counts. */
  constructor(
    steps: readonly FieldStep[],
    private readonly omitted: number,
  ) {
    const sorted = steps.filter(({ field }) => field !== MISSING).sort((a, b) => a.part - b.part);
    this.table = Int32Array.from(
      sorted.flatMap(({ part, field, keepsZero, shift }) => [part, field, Number(keepsZero ?? false), shift ?? 0]),
    );
    this.starts = new Uint8Array(PART_COUNT + 1);
    for (const [i, { part }] of sorted.entries()) this.starts.fill(STEP_WORDS * (i + 1), part + 1);
  }

  /** Writes the parts from `first` up to, but without, `limit`. */
  write(record: RecordCursor, domain: number, key: KeyWriter, first: number, limit: number): void {
    const { table, omitted } = this;
    const { bytes, start, offsets, lengths } = record;
    const { words } = key;
    let held = words[0];
    let marked = words[1];
    let keyLength = key.length;
    for (let step = this.starts[first], end = this.starts[limit]; step < end; step += STEP_WORDS) {
      const bit = 1 << table[step];
      if (((held | marked) & bit) !== 0) continue;
      const field = table[step + 1];
      let value = domain | 0;
      if (field !== DOMAIN) {
        const at = start + offsets[field];
        const length = lengths[field];
        if (length === 16) {
          words[0] = held;
          words[1] = marked;
          key.length = keyLength;
          key.address(table[step], bytes, at, length);
          held = words[0];
          marked = words[1];
          keyLength = key.length;
          continue;
        }
        value = length === 4 ? readWord(bytes, at) : bytes[at];
        if (length < 4) for (let i = 1; i < length; i++) value = (value << 8) | bytes[at + i];
      }
      if (value === 0 && table[step + 2] === 0) continue;
      if ((omitted & bit) !== 0) {
        marked |= bit;
      } else {
        held |= bit;
        words[keyLength++] = value >>> table[step + 3];
      }
    }
    words[0] = held;
    words[1] = marked;
    key.length = keyLength;
  }
}
