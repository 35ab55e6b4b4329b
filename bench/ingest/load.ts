import type { Field } from '../../src/ipfix/layout';

/** What a collector must have counted. One that knows no delay leaves those out. */
export interface Totals {
  records?: number;
  packets: number;
  flowKeys?: number;
  delaySum?: number;
  maxDelay?: number;
}

/** A phrase for each total that a collector counted otherwise than it was sent. */
export function wrongTotals(counted: Totals, sent: Totals): string[] {
  const wrong = (Object.keys(counted) as (keyof Totals)[]).filter((name) => counted[name] !== sent[name]);
  return wrong.map((name) => `${name} ${counted[name]} instead of ${sent[name]}`);
}

/** A flow's record, and what it adds to the totals. */
export interface FlowRecord extends Required<Omit<Totals, 'flowKeys'>> {
  flow: number;
  bytes: Uint8Array;
}

export interface Load {
  description: string;
  /** What one record on the wire stands for, and how many are sent. */
  unit: 'records' | 'packets';
  count: number;
  perSecond: number;
  flows: number;
  flowKeys: number;
  fields: Field[];
  recordOf(flow: number): FlowRecord;
  /** Writes the times into the record at `at`. `serial` differs from one record to the next. */
  stamp(datagram: Buffer, at: number, record: FlowRecord, nowMs: number, serial: number): void;
}
