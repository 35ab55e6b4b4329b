import { copyAndHash } from '../keys/word-table';
import { Observation } from './observation';

/** About what one datagram holds, and about as many cache misses as a processor keeps in flight. */
export const BATCH_SIZE = 32;
/** Room for any key but one with very long lists. */
export const BATCH_KEY_WORDS = 128;

/** Observations that are collected before they are stored, so that the sink can prefetch the memory for all at once. */
export class ObservationBatch {
  readonly keys = Array.from({ length: BATCH_SIZE }, () => new Int32Array(BATCH_KEY_WORDS));
  readonly keyLengths = new Int32Array(BATCH_SIZE);
  readonly hashes = new Int32Array(BATCH_SIZE);
  readonly observations = Array.from({ length: BATCH_SIZE }, () => new Observation());
  length = 0;

  /** Adds `observations[length]`, which the caller has filled, under a copy of that key. */
  push(key: Int32Array, keyLength: number): void {
    this.hashes[this.length] = copyAndHash(key, keyLength, this.keys[this.length]);
    this.keyLengths[this.length++] = keyLength;
  }
}
