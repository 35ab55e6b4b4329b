import { DelayDatabase } from '../../src/collector/delay-database';
import { DecoderBudget, ExporterDecoder } from '../../src/ipfix/decoder';
import { encodeDataSet, encodeMessage, encodeTemplateSet, field, type FieldValue } from '../../src/ipfix/encoder';
import { VARIABLE_LENGTH } from '../../src/ipfix/layout';
import type { QueryInput } from '../../src/model/query';
import type { SeriesResult, TableResult } from '../../src/model/result';
import { parseSettings, type SettingsInput } from '../../src/model/settings';

/** A whole day, so that every step size starts here. */
export const T0 = Date.UTC(2026, 11, 21);
export const VAR = VARIABLE_LENGTH;

/** One field of a record: element id, length, value and enterprise. */
export type Cell = [id: number, length: number, value: FieldValue, enterprise?: number];

export interface SendOptions {
  sender?: string | null;
  exportMs?: number;
  domain?: number;
  scopeCount?: number;
}

export const delay = (min: number, max: number, sum: number, packets: number): Cell[] => [
  [2, 8, packets],
  [531, 4, min],
  [532, 4, max],
  [533, 8, sum],
];

/** One packet of that delay. */
export const packetOf = (us: number) => delay(us, us, us, 1);

/** A database behind real decoders, on a clock that the test moves. */
export class TestDatabase {
  nowMs = T0;
  readonly database: DelayDatabase;
  private readonly budget = new DecoderBudget();
  private readonly senders = new Map();

  constructor(settings: SettingsInput = {}, fromFiles = false) {
    this.database = new DelayDatabase(parseSettings(settings), { now: () => this.nowMs, fromFiles });
  }

  private exporter(sender: string | null) {
    if (!this.senders.has(sender)) {
      const reader = this.database.readerFor(sender);
      this.senders.set(sender, { reader, decoder: new ExporterDecoder(reader, this.budget) });
    }
    return this.senders.get(sender);
  }

  stats(sender: string | null = '192.0.2.1') {
    return this.exporter(sender).reader.stats;
  }

  sendMessage(message: Uint8Array, sender: string | null = '192.0.2.1') {
    const { decoder } = this.exporter(sender);
    decoder.decode(message, 1, this.nowMs, 'udp');
    if (decoder.stats.malformedMessages > 0) throw new Error(decoder.stats.lastMalformed);
  }

  /** Sends records that share the first one's fields, with their template. */
  sendAll(records: Cell[][], { sender, exportMs = this.nowMs, domain, scopeCount }: SendOptions = {}) {
    const fields = records[0].map(([id, length, , enterprise]) => field(id, length, enterprise));
    const template = { id: 256, fields, scopeCount };
    const values = records.map((cells) => cells.map((cell) => cell[2]));
    const sets = [encodeTemplateSet(template), encodeDataSet(template, values)];
    this.sendMessage(encodeMessage({ exportSeconds: Math.floor(exportMs / 1000), domain }, sets), sender);
    return this;
  }

  send(cells: Cell[], options?: SendOptions) {
    return this.sendAll([cells], options);
  }

  table(query: QueryInput = {}) {
    return this.database.query({ kind: 'table', from: 0, ...query }) as Promise<TableResult>;
  }

  series(query: QueryInput = {}) {
    return this.database.query({ from: 0, ...query }) as Promise<SeriesResult>;
  }

  /** Every metric over all records. */
  async total() {
    const metrics = ['min', 'max', 'mean', 'sum', 'packets', 'records', 'clockFaults'];
    return (await this.table({ groupBy: [], metrics })).rows[0];
  }

  /** The labels of the only group. */
  async labels(...groupBy: string[]) {
    const { rows } = await this.table({ groupBy });
    expect(rows).toHaveLength(1);
    return rows[0].labels;
  }

  /** One metric by one dimension's label. */
  async by(dimension: string, query: QueryInput = {}, metric: 'max' | 'packets' | 'mean' = 'max') {
    const { rows } = await this.table({ groupBy: [dimension], metrics: [metric], ...query });
    return Object.fromEntries(rows.map((row) => [row.labels[dimension], row[metric]]));
  }
}
