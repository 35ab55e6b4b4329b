import { DecoderBudget, ExporterDecoder } from '../../src/ipfix/decoder';
import { encodeMessage, encodeRecord, encodeSet, field, type FieldValue } from '../../src/ipfix/encoder';
import type { MessageHeader, TemplateSpec } from '../../src/ipfix/encoder';
import { RecordRenderer, type JsonObject } from '../../src/ipfix/record-renderer';
import type { DecoderTransport, SessionKey } from '../../src/ipfix/scope';

export const NOW_MS = Date.UTC(2026, 0, 1);
export const EXPORT_SECONDS = NOW_MS / 1000;

/** Two templates whose ids clash and whose records have one length, so that a mix-up would go unnoticed on the wire. */
export const PACKETS = { id: 256, fields: [field(2, 4)] };
export const OCTETS = { id: 256, fields: [field(1, 4)] };

export const hex = (digits: string) => Buffer.from(digits.replace(/\s/g, ''), 'hex');
export const words = (...values: number[]) => Buffer.from(values.flatMap((value) => [value >> 8, value & 0xff]));

export const message = (sets: Uint8Array[], header: Partial<MessageHeader> = {}) =>
  encodeMessage({ exportSeconds: EXPORT_SECONDS, ...header }, sets);

export const withdrawal = (id: number, setId = 2) => encodeSet(setId, [words(id, 0)]);

type Block = [TemplateSpec, FieldValue[][]];
const recordsOf = ([template, records]: Block) =>
  Buffer.concat(records.map((values) => encodeRecord(template.fields, values)));
const ALL_OF = Buffer.of(3);

export const subTemplateList = (...block: Block) => Buffer.concat([ALL_OF, words(block[0].id), recordsOf(block)]);

/** A block has the same header as a set. */
export const subTemplateMultiList = (...blocks: Block[]) =>
  Buffer.concat([ALL_OF, ...blocks.map((block) => encodeSet(block[0].id, [recordsOf(block)]))]);

export function netflow9(sets: Uint8Array[], { uptimeMs = 0, sequence = 0, domain = 0 } = {}) {
  const header = [field(0, 2), field(0, 2), field(0, 4), field(0, 4), field(0, 4), field(0, 4)];
  return Buffer.concat([encodeRecord(header, [9, sets.length, uptimeMs, EXPORT_SECONDS, sequence, domain]), ...sets]);
}

export interface Delivery extends Partial<MessageHeader> {
  session?: SessionKey;
  transport?: DecoderTransport;
  afterMs?: number;
}

/** A decoder that keeps the records it gives, as `decode` would print them. */
export function exporter(budget = new DecoderBudget()) {
  const records: JsonObject[] = [];
  const messages: object[] = [];
  const decoder = new ExporterDecoder(
    {
      readSet(set, info) {
        messages.push({ ...info });
        const renderer = new RecordRenderer(set, info.exportSeconds);
        while (set.next()) records.push(renderer.render(set));
      },
    },
    budget,
  );
  const sendBytes = (bytes: Uint8Array, { session = 1, transport = 'udp', afterMs = 0 }: Delivery = {}) =>
    decoder.decode(bytes, session, NOW_MS + afterMs, transport);
  return {
    decoder,
    stats: decoder.stats,
    records,
    messages,
    sendBytes,
    send: (sets: Uint8Array[], delivery: Delivery = {}) => sendBytes(message(sets, delivery), delivery),
    tick: (afterMs: number) => decoder.tick(NOW_MS + afterMs),
  };
}
