import { randomInt } from 'node:crypto';
import type { IpHeader } from '../packet/headers';

interface Entry<T> {
  hash: number;
  addresses: Uint8Array;
  tag: number;
  value: T;
  usedLately: boolean;
  /** The next entry with the same hash. */
  next: Entry<T> | undefined;
}

const HASH_MULTIPLIER = 0x01000193;
/** Keeps hashes among the integers that engines store unboxed. */
const HASH_MASK = 0x3fffffff;

/** Source and destination, which stand side by side in both versions of IP. */
export function copyAddresses(bytes: Uint8Array, ip: IpHeader): Uint8Array {
  return new Uint8Array(bytes.subarray(ip.sourceAt, ip.sourceAt + 2 * ip.addressLength));
}

/** The tag of a UDP or TCP flow. */
export function portsTag(ip: IpHeader): number {
  return (ip.sourcePort << 16) | ip.destinationPort;
}

/**
 * A bounded table, keyed by a packet's two addresses and a 32-bit tag. Look-ups allocate no strings. When it is full,
 * an entry that has not been used recently is evicted (the clock algorithm).
 */
export class FlowTable<T> {
  private readonly byHash = new Map<number, Entry<T>>();
  private readonly entries: Entry<T>[] = [];
  private readonly seed = randomInt(HASH_MASK);
  private hand = 0;

  constructor(
    private readonly capacity: number,
    private readonly onEvict: (value: T) => void = () => {},
  ) {}

  get(bytes: Uint8Array, ip: IpHeader, tag: number): T | undefined {
    const length = 2 * ip.addressLength;
    for (let entry = this.byHash.get(this.hash(bytes, ip, tag)); entry; entry = entry.next) {
      if (entry.tag !== tag || entry.addresses.length !== length) continue;
      let same = 0;
      while (same < length && entry.addresses[same] === bytes[ip.sourceAt + same]) same++;
      if (same < length) continue;
      entry.usedLately = true;
      return entry.value;
    }
    return undefined;
  }

  /** Adds a key that is not in the table. */
  add(bytes: Uint8Array, ip: IpHeader, tag: number, value: T): T {
    const slot = this.entries.length < this.capacity ? this.entries.length : this.evict();
    const hash = this.hash(bytes, ip, tag);
    const addresses = copyAddresses(bytes, ip);
    this.entries[slot] = { hash, addresses, tag, value, usedLately: false, next: this.byHash.get(hash) };
    this.byHash.set(hash, this.entries[slot]);
    return value;
  }

  values(): T[] {
    return this.entries.map((entry) => entry.value);
  }

  private hash(bytes: Uint8Array, ip: IpHeader, tag: number): number {
    let hash = Math.imul(this.seed ^ tag, HASH_MULTIPLIER);
    hash ^= hash >>> 15;
    for (let at = ip.sourceAt, end = at + 2 * ip.addressLength; at < end; at++) {
      hash = Math.imul(hash ^ bytes[at], HASH_MULTIPLIER);
    }
    return hash & HASH_MASK;
  }

  private evict(): number {
    for (; this.entries[this.hand].usedLately; this.hand = (this.hand + 1) % this.capacity) {
      this.entries[this.hand].usedLately = false;
    }
    const slot = this.hand;
    const victim = this.entries[slot];
    this.hand = (slot + 1) % this.capacity;

    let before = this.byHash.get(victim.hash);
    if (before !== victim) {
      while (before && before.next !== victim) before = before.next;
      if (before) before.next = victim.next;
    } else if (victim.next) {
      this.byHash.set(victim.hash, victim.next);
    } else {
      this.byHash.delete(victim.hash);
    }
    this.onEvict(victim.value);
    return slot;
  }
}
