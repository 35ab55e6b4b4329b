import { WORD_BYTES } from '../model/units';

const LENGTH = 1;
const ID = 2;
const HEADER_WORDS = 2;
const FIRST_SIZE = 64;
const MAX_LOAD = 0.65;
/** No string starts at offset 0, since its header comes first. */
export const NOT_FOUND = 0;

/** One step of a hash. */
export function mixWord(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

/** Hashes two words in one step. This is faster, because each step has to wait for the result of the one before. */
function mixPair(hash: number, first: number, second: number): number {
  const product = Math.imul(second, 0xcc9e2d51);
  return mixWord(hash, (first + ((product << 15) | (product >>> 17))) | 0);
}

export function hashWords(words: Int32Array, start: number, length: number): number {
  const end = start + length;
  let hash = length & 1 ? mixWord(length, words[end - 1]) : length;
  for (let i = start + 1; i < end; i += 2) hash = mixPair(hash, words[i - 1], words[i]);
  return finishHash(hash);
}

/** Copies a string to the start of `into` and returns its `hashWords`, in a single pass. */
export function copyAndHash(words: Int32Array, length: number, into: Int32Array): number {
  let hash = length & 1 ? mixWord(length, (into[length - 1] = words[length - 1])) : length;
  for (let i = 1; i < length; i += 2) hash = mixPair(hash, (into[i - 1] = words[i - 1]), (into[i] = words[i]));
  return finishHash(hash);
}

export function finishHash(hash: number): number {
  const product = Math.imul(hash, 0x85ebca6b);
  return product ^ (product >>> 13);
}

/** A copy of `array` with room for at least `length` items, or the array itself if it has that. */
export function withRoom(array: Int32Array, length: number): Int32Array {
  if (length <= array.length) return array;
  const grown = new Int32Array(Math.max(length, array.length * 2));
  grown.set(array);
  return grown;
}

/**
 * Interns strings of 32-bit words without allocating an object for each. A string is identified by its offset in
 * `data`, and also by a small id that `retain` does not change. The caller can keep words of its own ("notes") next to
 * each string, so that one cache miss fetches both:
 *
 *     [ notes... | id | length | words... ]
 *                                ^ offset
 */
export class WordTable {
  data: Int32Array;
  size = 0;
  /** Every id is below this. */
  idLimit = 0;
  /** Whether the last `intern` added its string. */
  wasAdded = false;
  private usedWords = 0;
  /** Pairs of hash and offset, probed linearly. */
  private index: Int32Array = new Int32Array(FIRST_SIZE * 2);
  private offsets: Int32Array = new Int32Array(FIRST_SIZE);
  private nextFreeId = 0;

  /** `reservedWords` saves a large table from being copied as it grows. They use no memory until they are written. */
  constructor(
    private readonly noteWords = 0,
    reservedWords = FIRST_SIZE,
  ) {
    this.data = new Int32Array(reservedWords);
  }

  /** The memory that the strings use, including their share of the index at its lowest load factor. */
  get bytes(): number {
    return (this.usedWords + this.size * 6) * WORD_BYTES;
  }

  /** The share of `bytes` that one string has. */
  bytesAt(offset: number): number {
    return (this.noteWords + HEADER_WORDS + this.lengthAt(offset) + 6) * WORD_BYTES;
  }

  idAt(offset: number): number {
    return this.data[offset - ID];
  }

  lengthAt(offset: number): number {
    return this.data[offset - LENGTH];
  }

  /** Where in `data` the string's notes start. They are zero at first. */
  notesAt(offset: number): number {
    return offset - HEADER_WORDS - this.noteWords;
  }

  /** `NOT_FOUND` for an id that is not in use. */
  offsetOf(id: number): number {
    return this.offsets[id];
  }

  find(words: Int32Array, start: number, length: number, hash = hashWords(words, start, length)): number {
    return this.index[this.probe(hash, words, start, length) + 1];
  }

  /** Reads the index where a look-up of that hash would start, to bring it into the processor's cache. */
  peekIndex(hash: number): number {
    return this.index[(hash << 1) & (this.index.length - 1)];
  }

  /** The offset of the first string with that hash. The words are not compared, so it may be a different string. */
  guess(hash: number): number {
    const { index } = this;
    const mask = index.length - 1;
    let place = (hash << 1) & mask;
    while (index[place] !== hash && index[place + 1] !== NOT_FOUND) place = (place + 2) & mask;
    return index[place + 1];
  }

  intern(words: Int32Array, start: number, length: number, hash = hashWords(words, start, length)): number {
    const place = this.probe(hash, words, start, length);
    const found = this.index[place + 1];
    this.wasAdded = found === NOT_FOUND;
    return found === NOT_FOUND ? this.add(hash, place, words, start, length) : found;
  }

  /** Reserves that many words after the string that was added last. A table that uses this must not call `retain`. */
  extendLast(words: number): void {
    this.data = withRoom(this.data, (this.usedWords += words));
  }

  /** Drops the strings whose `keep[id]` is zero and closes the gaps. Offsets change; ids do not. */
  retain(keep: Uint8Array): void {
    const { data } = this;
    const before = this.noteWords + HEADER_WORDS;
    let written = 0;
    this.index.fill(0);
    for (let entry = 0; entry < this.usedWords;) {
      const length = this.lengthAt(entry + before);
      const id = this.idAt(entry + before);
      if (keep[id]) {
        if (written !== entry) data.copyWithin(written, entry, entry + before + length);
        this.offsets[id] = written + before;
        this.place(hashWords(data, written + before, length), written + before);
        written += before + length;
      } else {
        this.offsets[id] = NOT_FOUND;
        this.size--;
      }
      entry += before + length;
    }
    data.fill(0, written, this.usedWords);
    this.usedWords = written;
    this.nextFreeId = 0;
  }

  /** The place in the index that holds the string, or the empty one where it belongs. */
  private probe(hash: number, words: Int32Array, start: number, length: number): number {
    const { index, data } = this;
    const mask = index.length - 1;
    for (let place = (hash << 1) & mask; ; place = (place + 2) & mask) {
      const offset = index[place + 1];
      if (offset === NOT_FOUND) return place;
      if (index[place] !== hash || data[offset - LENGTH] !== length) continue;
      let same = 0;
      while (same < length && data[offset + same] === words[start + same]) same++;
      if (same === length) return place;
    }
  }

  private add(hash: number, place: number, words: Int32Array, start: number, length: number): number {
    while (this.nextFreeId < this.idLimit && this.offsets[this.nextFreeId] !== NOT_FOUND) this.nextFreeId++;
    const id = this.nextFreeId++;
    if (id === this.idLimit) this.offsets = withRoom(this.offsets, ++this.idLimit);

    const offset = this.usedWords + this.noteWords + HEADER_WORDS;
    this.usedWords = offset + length;
    const data = (this.data = withRoom(this.data, this.usedWords));
    data[offset - ID] = id;
    data[offset - LENGTH] = length;
    for (let i = 0; i < length; i++) data[offset + i] = words[start + i];

    this.offsets[id] = offset;
    this.index[place] = hash;
    this.index[place + 1] = offset;
    if (++this.size > (this.index.length / 2) * MAX_LOAD) this.growIndex();
    return offset;
  }

  private growIndex(): void {
    const old = this.index;
    this.index = new Int32Array(old.length * 2);
    for (let place = 0; place < old.length; place += 2) {
      if (old[place + 1] !== NOT_FOUND) this.place(old[place], old[place + 1]);
    }
  }

  private place(hash: number, offset: number): void {
    const { index } = this;
    const mask = index.length - 1;
    let place = (hash << 1) & mask;
    while (index[place + 1] !== NOT_FOUND) place = (place + 2) & mask;
    index[place] = hash;
    index[place + 1] = offset;
  }
}
