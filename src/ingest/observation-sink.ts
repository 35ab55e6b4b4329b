import { Observation } from './observation';
import type { ObservationBatch } from './observation-batch';

/** A key, in the first `length` items of `words`. */
export interface Key {
  readonly words: Int32Array;
  readonly length: number;
}

/**
 * One packet's delays under several flow keys. The set's own words determine all those keys and are much cheaper to
 * build, so a sink can cache its look-ups by them.
 */
export interface DelaySet extends Key {
  readonly hash: number;
  readonly size: number;
  /** One for each key, as `Observation.setPacket` takes them. */
  readonly delaysUs: Float64Array;
  readonly seconds: number;
  readonly owner: number;
  /** The sink sets this to the seconds since the previous set with these words (0 if there is none), or `EXPIRED`. */
  gapSeconds: number;
  /** A key is valid only during its call. */
  forEachKey(use: (key: Key, member: number) => void): void;
}

/** What `ObservationSink.add` returns for a record older than the retention. */
export const EXPIRED = -1;

export interface ObservationSink {
  /**
   * `owner` identifies the sender whose share of memory the key counts against. `hash` is the key's hash, if known.
   * Returns the seconds since the key's previous observation (0 if there is none), or `EXPIRED`.
   */
  add(key: Int32Array, keyLength: number, observation: Observation, owner: number, hash?: number): number;
  /** Says which observations are about to be added. */
  prefetch?(batch: ObservationBatch): void;
  /** Does what `add` would for each key of the first `count` sets. */
  addSets(sets: readonly DelaySet[], count: number): void;
}

const packet = new Observation();

/** Adds a set the slow way, key by key. Returns what `add` returned for the first key. */
export function addEachKey(sink: Pick<ObservationSink, 'add'>, set: DelaySet): number {
  let firstGapSeconds = 0;
  packet.seconds = set.seconds;
  set.forEachKey(({ words, length }, member) => {
    packet.setPacket(set.delaysUs[member]);
    const gapSeconds = sink.add(words, length, packet, set.owner);
    if (member === 0) firstGapSeconds = gapSeconds;
  });
  return firstGapSeconds;
}
