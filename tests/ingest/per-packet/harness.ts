import type { QueryInput } from '../../../src/model/query';
import type { HopsResult } from '../../../src/model/result';
import type { SettingsInput } from '../../../src/model/settings';
import { T0, TestDatabase, VAR, type Cell } from '../../support/database';
import {
  NTP_EPOCH,
  ntpTime,
  packetWith,
  traceOption,
  type Entry,
  type Stamp,
  type TraceOptions,
} from '../../support/ioam';

/** The second at which the test database's clock stands. */
export const NOW = T0 / 1000;
export const [A, B, C] = ['192.0.2.1', '192.0.2.2', '192.0.2.3'];

export const section = (packet: Uint8Array): Cell => [313, VAR, packet];
/** Seen this many microseconds after `NOW`. */
export const seenAt = (us: number): Cell => [325, 8, ntpTime(NOW + Math.floor(us / 1e6), Math.round((us % 1e6) * 1e3))];

/** The timestamp of a time, in microseconds after `NOW`. */
export const STAMPS = {
  posix: (us: number): Stamp => [NOW + Math.floor(us / 1e6), us % 1e6],
  ptp: (us: number): Stamp => [NOW + 37 + Math.floor(us / 1e6), Math.round((us % 1e6) * 1000)],
  ntp: (us: number): Stamp => [NOW + NTP_EPOCH + Math.floor(us / 1e6), Math.floor(((us % 1e6) / 1e6) * 2 ** 32)],
};

/** Nodes 1, 2, ... which the packet reached at these times. */
export const path = (timesUs: number[], stamp = STAMPS.posix): Entry[] =>
  timesUs.map((us, i) => ({ id: i + 1, hopLimit: 63 - i, interfaces: [i * 10 + 11, i * 10 + 12], stamp: stamp(us) }));

export class PacketDatabase extends TestDatabase {
  constructor(perPacket: SettingsInput['perPacket'] = {}, settings: SettingsInput = {}) {
    super({ ...settings, perPacket });
  }

  trace(entries: Entry[], options: TraceOptions & { sender?: string; sourcePort?: number } = {}) {
    return this.send([section(packetWith(traceOption(entries, options), options))], options);
  }

  async after(ms: number) {
    this.nowMs += ms;
    await this.database.maintain();
    return this;
  }

  /** Each node's min, max and packets. */
  async nodes() {
    const { rows } = await this.table({ metrics: ['min', 'max', 'packets'] });
    return Object.fromEntries(rows.map(({ labels, min, max, packets }) => [labels.node, [min, max, packets]]));
  }

  /** By their first node's name. */
  async hops(query: QueryInput = {}) {
    const result = await this.database.query({ kind: 'hops', from: 0, metrics: ['min', 'max'], ...query });
    return (result as HopsResult).rows.map(({ from, to, min, max }) => [from, to, min, max]).sort();
  }

  /** The counters that are not zero. */
  counts(sender = A) {
    return Object.fromEntries(Object.entries(this.stats(sender).perPacket).filter(([, count]) => count !== 0));
  }
}
