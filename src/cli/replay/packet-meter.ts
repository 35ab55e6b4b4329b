import { PACKETS_SESSION, USUAL_MESSAGE_OCTETS } from '../../capture/packet-exporter';
import type { CapturedMessage } from '../../capture/read-file';
import { DelayContext } from '../../ingest/context';
import { DelayReader } from '../../ingest/delay-reader';
import type { DelayStats } from '../../ingest/exporters/delay-stats';
import { DelayRules } from '../../ingest/rules';
import { DecoderBudget, ExporterDecoder } from '../../ipfix/decoder';
import { encodeMessage, encodeRecord, encodeSet, encodeTemplateSet } from '../../ipfix/encoder';
import { FIRST_TEMPLATE_ID, IPFIX_HEADER_LENGTH, SET_HEADER_LENGTH } from '../../ipfix/wire';
import { parseSettings, type Settings } from '../../model/settings';
import { SECOND_MS } from '../../model/units';
import { DelayTotals } from './delay-totals';

/** How much of the capture's time one record covers. */
export const METER_INTERVAL_MS = SECOND_MS;
const MAX_KEYS_PER_INTERVAL = 50_000;

/** Turns captured packets into RFC 9951 records: one for each node, flow and second. */
export class PacketMeter {
  private readonly totals = new DelayTotals();
  private readonly reader: DelayReader;
  private readonly decoder: ExporterDecoder;
  private readonly context: DelayContext;
  private readonly templates = new Map<string, { id: number; set: Uint8Array }>();
  private sequence = 0;
  private timeMs = NaN;

  constructor(
    { perPacket }: Settings,
    private readonly onMessage: (message: CapturedMessage) => void,
  ) {
    // Only `perPacket` is used. Omitted and extra dimensions are left to the receiving collector's settings.
    this.context = new DelayContext(new DelayRules({ ...parseSettings({}), perPacket }), this.totals);
    this.reader = new DelayReader(null, this.context);
    this.decoder = new ExporterDecoder(this.reader, new DecoderBudget({ fromFile: true }));
  }

  get stats(): DelayStats {
    return this.reader.stats;
  }

  /** Takes a message of packet sections. */
  add({ bytes, session, timeMs, transport }: CapturedMessage): void {
    const isNewInterval = Math.floor(timeMs / METER_INTERVAL_MS) !== Math.floor(this.timeMs / METER_INTERVAL_MS);
    if (isNewInterval || this.totals.size >= MAX_KEYS_PER_INTERVAL) this.flush();
    this.timeMs = timeMs;
    this.decoder.decode(bytes, session, timeMs, transport);
  }

  finish(): void {
    this.context.postcards.finish();
    this.flush();
  }

  flush(): void {
    if (this.timeMs > 0) this.context.advance(this.timeMs);
    const byShape = new Map<string, Uint8Array[]>();
    for (const cells of this.totals.takeRecords()) {
      const fields = cells.map(([field]) => field);
      const shape = fields.map(({ id }) => id).join();
      if (!this.templates.has(shape)) {
        const id = FIRST_TEMPLATE_ID + this.templates.size;
        this.templates.set(shape, { id, set: encodeTemplateSet({ id, fields }) });
      }
      if (!byShape.has(shape)) byShape.set(shape, []);
      byShape.get(shape)?.push(
        encodeRecord(
          fields,
          cells.map(([, value]) => value),
        ),
      );
    }
    for (const [shape, template] of this.templates) this.send(template, byShape.get(shape) ?? []);
  }

  /** Every message has its template, so that a collector can start at any time. */
  private send(template: { id: number; set: Uint8Array }, records: Uint8Array[]): void {
    const { timeMs } = this;
    const exportSeconds = Math.floor(timeMs / SECOND_MS) >>> 0;
    for (let first = 0, next = 0; first < records.length; first = next) {
      let octets = IPFIX_HEADER_LENGTH + template.set.length + SET_HEADER_LENGTH;
      do octets += records[next++].length;
      while (next < records.length && octets + records[next].length <= USUAL_MESSAGE_OCTETS);
      const sets = [template.set, encodeSet(template.id, records.slice(first, next))];
      const bytes = encodeMessage({ exportSeconds, sequence: this.sequence }, sets);
      this.sequence = (this.sequence + next - first) >>> 0;
      this.onMessage({ bytes, sender: null, session: PACKETS_SESSION, transport: 'file', timeMs });
    }
  }
}
