import type { KeyReader } from './flow-key';
import { MASK_COUNT, MAX_KEY_WORDS, type PartSet } from './parts';

/** Some parts of one key, taken out once so that they can be copied into many keys. See `KeyWriter.copy`. */
export class KeySlice {
  readonly held = new Int32Array(MASK_COUNT);
  readonly marked = new Int32Array(MASK_COUNT);
  /** How many pairs of masks a key needs to hold the slice. 0 if it is empty. */
  maskCount = 0;
  readonly words = new Int32Array(MAX_KEY_WORDS);
  length = 0;

  constructor(private readonly parts: PartSet) {}

  takeFrom(source: KeyReader): this {
    const { parts } = this;
    this.maskCount = this.length = 0;
    for (let mask = 0; mask < source.maskCount; mask++) {
      const held = (this.held[mask] = source.held(mask) & parts[mask]);
      const marked = (this.marked[mask] = source.marked(mask) & parts[mask]);
      if ((held | marked) === 0) continue;
      this.maskCount = mask + 1;
      this.length = source.copyValues(mask, held, this.words, this.length);
    }
    return this;
  }
}
