import { formatAddress } from '../model/address';
import { finishHash, mixWord } from './word-table';

/** Packs octets into big-endian words, padding the last with zeros. */
export function wordsOf(octets: ArrayLike<number>): Int32Array {
  const words = new Int32Array(Math.ceil(octets.length / 4));
  for (let i = 0; i < octets.length; i++) words[i >> 2] |= octets[i] << (24 - 8 * (i & 3));
  return words;
}

export function octetsOf(words: Int32Array, start: number, octetCount: number): Uint8Array {
  const octets = new Uint8Array(octetCount);
  for (let i = 0; i < octetCount; i++) octets[i] = words[start + (i >> 2)] >>> (24 - 8 * (i & 3));
  return octets;
}

/** The canonical text of an address of one word (IPv4) or four (IPv6). */
export function addressText(words: Int32Array, start: number, length: number): string {
  if (length === 4) return formatAddress(octetsOf(words, start, 16));
  const word = words[start];
  return `${word >>> 24}.${(word >>> 16) & 0xff}.${(word >>> 8) & 0xff}.${word & 0xff}`;
}

/** These hashes are saved with the data, so the function must never change. */
export function hashText(text: string): number {
  const words = wordsOf(Buffer.from(text));
  return finishHash(words.reduce((hash, word) => mixWord(hash, word), words.length));
}
