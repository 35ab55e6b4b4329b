/** Gives numbers from 0 up to, but not including, 1. */
export type Random = () => number;

const WORD_RANGE = 2 ** 32;
const GOLDEN_RATIO = 0x9e3779b9;

/** MurmurHash3's finaliser: every bit of the word affects every bit of the result. */
function mix(word: number): number {
  const first = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return (second ^ (second >>> 16)) >>> 0;
}

/** A sequence that depends only on its keys, which are whole numbers up to 2^53. */
export function randomFor(...keys: number[]): Random {
  let state = 0;
  for (const key of keys) state = mix(mix(state + GOLDEN_RATIO + (key >>> 0)) + Math.floor(key / WORD_RANGE));
  return () => mix((state = (state + GOLDEN_RATIO) >>> 0)) / WORD_RANGE;
}
