// Records in numbered batches. A batch is an exporter of its own, which no folding or ageing can blur.
import { encodeDataSet, encodeMessage, encodeTemplateSet, field } from '../../../src/ipfix/encoder';
import type { QueryInput } from '../../../src/model/query';
import type { TableResult } from '../../../src/model/result';

/** Exporter, egress interface, source address, end time, packets, maximum. */
const TEMPLATE = { id: 256, fields: [130, 14, 8, 153, 2, 532].map((id) => field(id, id === 153 ? 8 : 4)) };
const RECORD_BYTES = 28;
const RECORDS_PER_MESSAGE = 500;
const FIRST_EXPORTER = 0x0a000000;

export interface Batch {
  id: number;
  flows: number;
  firstFlow?: number;
  ageMs?: number;
  hasTemplate?: boolean;
}

export type Counts = Record<number, number>;

export const BY_BATCH: QueryInput = {
  kind: 'table',
  from: 0,
  groupBy: ['exporter'],
  metrics: ['packets'],
  limit: 1000,
};

/** One packet for each flow, of a delay that is the flow's number. */
export function batchMessages({ id, flows, firstFlow = 1, ageMs = 0, hasTemplate = true }: Batch, nowMs: number) {
  const messages: Uint8Array[] = [];
  const record = encodeDataSet(TEMPLATE, [[FIRST_EXPORTER + id, 7, 0, nowMs - ageMs, 1, 0]]).subarray(4);
  for (let done = 0; done < flows; done += RECORDS_PER_MESSAGE) {
    const count = Math.min(RECORDS_PER_MESSAGE, flows - done);
    // Patched in place, since the encoder is too slow for a hundred thousand records.
    const set = Buffer.alloc(4 + count * RECORD_BYTES).fill(record, 4);
    set.writeUInt16BE(TEMPLATE.id, 0);
    set.writeUInt16BE(set.length, 2);
    for (let i = 0; i < count; i++)
      for (const at of [8, 24]) set.writeUInt32BE(firstFlow + done + i, 4 + i * RECORD_BYTES + at);
    const sets = hasTemplate ? [encodeTemplateSet(TEMPLATE), set] : [set];
    messages.push(encodeMessage({ exportSeconds: Math.floor(nowMs / 1000) }, sets));
  }
  return messages;
}

export function countsOf({ rows }: TableResult): Counts {
  const idOf = (address: string) =>
    address
      .split('.')
      .slice(1)
      .reduce((id, octet) => id * 256 + Number(octet), 0);
  return Object.fromEntries(rows.map(({ labels, packets }) => [idOf(labels.exporter), packets]));
}

/** The batches that have lost a record of those saved, or gained one over those sent. */
export function brokenPromises(found: Counts, saved: Counts, sent: Counts) {
  return Object.keys({ ...found, ...saved })
    .map((id) => ({ id, found: found[id] ?? 0, saved: saved[id] ?? 0, sent: sent[id] ?? 0 }))
    .filter((batch) => batch.found < batch.saved || batch.found > batch.sent);
}
