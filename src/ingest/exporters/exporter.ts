import { ExporterDecoder, type DecoderBudget } from '../../ipfix/decoder';
import type { PerPacketCounter } from '../../model/per-packet-counts';
import type { DelayReader } from '../delay-reader';
import type { DeclaredExporter } from './delay-stats';
import { RecentCounts } from './recent-counts';

export type ExporterCounter =
  | PerPacketCounter
  | 'messages'
  | 'records'
  | 'delayRecords'
  | 'packets'
  | 'recordsWithoutDelay'
  | 'recordsWithoutPackets'
  | 'recordsWithoutMax'
  | 'recordsWithShortMax'
  | 'clockFaults'
  | 'shiftedRecords'
  | 'futureRecords'
  | 'expiredRecords'
  | 'namesRefused'
  | 'listsCut'
  | 'malformedMessages'
  | 'unsupportedMessages'
  | 'setsNeverDecodable'
  | 'templatesRefused'
  | 'sequenceReceived'
  | 'sequenceLost';

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

/** One allowed sender: its decoder, its counters and when it was last seen. */
export class Exporter {
  readonly decoder: ExporterDecoder;
  readonly recent: RecentCounts<ExporterCounter>;
  /** As of the last `sample`. */
  counts: Record<ExporterCounter, number>;
  lastSeenMs: number;
  lastRecordMs: number | undefined;
  lastDelayMs: number | undefined;
  lastDatagramMs: number | undefined;
  /** Open TCP and TLS connections. An exporter that has one is never forgotten. */
  connections = 0;
  private messages = 0;
  private brokenStreams = 0;
  private lastStreamFault: { text: string; malformedBefore: number } | undefined;

  constructor(
    readonly address: string,
    readonly reader: DelayReader,
    budget: DecoderBudget,
    nowMs: number,
  ) {
    this.decoder = new ExporterDecoder(reader, budget);
    this.lastSeenMs = nowMs;
    this.counts = this.readCounts();
    this.recent = new RecentCounts(this.counts, nowMs);
  }

  receiveDatagram(bytes: Uint8Array, port: number, nowMs: number): void {
    this.messages++;
    this.lastSeenMs = this.lastDatagramMs = nowMs;
    this.decoder.decode(bytes, port, nowMs, 'udp');
  }

  receiveFromStream(bytes: Uint8Array, session: string, nowMs: number): void {
    this.messages++;
    this.lastSeenMs = nowMs;
    this.decoder.decode(bytes, session, nowMs, 'stream');
  }

  /** Counts one malformed message for a stream that held something other than IPFIX, or ended inside a message. */
  countBrokenStream(text: string, nowMs: number): void {
    this.messages++;
    this.brokenStreams++;
    this.lastSeenMs = nowMs;
    this.lastStreamFault = { text, malformedBefore: this.decoder.stats.malformedMessages };
  }

  /** The routers that its flow records name. */
  get declared(): DeclaredExporter[] {
    return this.reader.stats.declaredExporters.filter(({ lastRecordMs }) => lastRecordMs !== undefined);
  }

  /** Its value of the `exporter` dimension: the one address that its records declare, else its own. */
  get identity(): string {
    const { declared } = this;
    return declared.length === 1 ? declared[0].address : this.address;
  }

  get malformedByCause(): Record<string, number> {
    const { malformedByCause } = this.decoder.stats;
    return { ...malformedByCause, ...(this.brokenStreams > 0 && { brokenStream: this.brokenStreams }) };
  }

  get lastMalformed(): string {
    const { malformedMessages, lastMalformed } = this.decoder.stats;
    const fault = this.lastStreamFault;
    return fault?.malformedBefore === malformedMessages ? fault.text : (lastMalformed ?? '');
  }

  /** Brings `counts`, `recent` and the times up to date. It is not called for each datagram, to keep those cheap. */
  sample(nowMs: number): void {
    const counts = this.readCounts();
    if (counts.records > this.counts.records) this.lastRecordMs = this.lastSeenMs;
    if (counts.delayRecords > this.counts.delayRecords) this.lastDelayMs = this.lastSeenMs;
    this.counts = counts;
    this.recent.sample(counts, nowMs);
  }

  private readCounts(): Record<ExporterCounter, number> {
    const wire = this.decoder.stats;
    const delay = this.reader.stats;
    return {
      messages: this.messages,
      records: delay.records,
      delayRecords: delay.delayRecords,
      packets: delay.packets,
      recordsWithoutDelay: delay.recordsWithoutDelay,
      recordsWithoutPackets: delay.recordsWithoutPackets,
      recordsWithoutMax: delay.recordsWithoutMax,
      recordsWithShortMax: delay.recordsWithShortMax,
      clockFaults: delay.clockFaults,
      shiftedRecords: delay.shiftedRecords,
      futureRecords: delay.futureRecords,
      expiredRecords: delay.expiredRecords,
      namesRefused: delay.namesRefused,
      listsCut: delay.listsCut,
      malformedMessages: wire.malformedMessages + this.brokenStreams,
      unsupportedMessages: sum(Object.values(wire.unsupportedByVersion)),
      setsNeverDecodable: wire.setsNeverDecodable,
      templatesRefused: wire.templatesRefused,
      sequenceReceived: wire.sequence.received,
      sequenceLost: wire.sequence.lost,
      // The spread must come last, or the engine would store the whole object as a slow dictionary.
      ...delay.perPacket,
    };
  }
}
