/** Lengths, counts and ids at which parsers tend to go wrong. */
const EDGES = [0, 1, 2, 3, 4, 5, 9, 10, 16, 255, 256, 257, 292, 0x7fff, 0x8000, 0xfffe, 0xffff];

/** Seeded choices (xorshift32), and damage made of them. */
export class Dice {
  private state: number;

  constructor(seed: number) {
    this.state = Math.imul(seed, 0x9e3779b1) || 1;
  }

  below(limit: number) {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return Math.floor(((this.state >>> 0) / 2 ** 32) * limit);
  }

  oneIn(chances: number) {
    return this.below(chances) === 0;
  }

  pick<T>(choices: readonly T[]) {
    return choices[this.below(choices.length)];
  }

  upTo<T>(most: number, make: () => T) {
    return Array.from({ length: this.below(most + 1) }, make);
  }

  /** Often a small number or all ones, as real fields are. */
  bytes(length: number) {
    const bytes = Buffer.alloc(length, this.oneIn(16) ? 0xff : 0);
    for (let i = this.oneIn(3) ? 0 : Math.max(0, length - 1); i < length; i++) bytes[i] = this.below(256);
    return bytes;
  }

  damage(original: Uint8Array) {
    let bytes = Buffer.from(original);
    for (let blows = 1 + this.below(3); blows > 0 && bytes.length > 1; blows--) {
      const at = this.below(bytes.length - 1);
      const other = this.below(bytes.length);
      this.pick([
        () => (bytes[at] ^= 1 << this.below(8)),
        () => (bytes[at] += this.pick([-1, 1])),
        () => bytes.writeUInt16BE(this.pick(EDGES), at),
        () => bytes.writeUInt16BE(this.pick(EDGES), at & ~1),
        () => bytes.copy(bytes, at, other, other + this.below(32)),
        () => (bytes = Buffer.concat([bytes.subarray(0, at), bytes.subarray(this.oneIn(2) ? other : Infinity)])),
      ])();
    }
    return bytes;
  }
}
