import { encodeMessage, encodeSet, encodeTemplateSet } from '../ipfix/encoder';
import { SECOND_MS } from '../model/units';
import { EXPORT_FORMS, type ExportForm } from './export-forms';
import type { ExportRecord } from './export-record';
import { NAME_TEMPLATES } from './name-records';
import type { NetworkNode } from './topology';

/** Fits a 1500-octet link under IPv6 and UDP, with room for a tunnel. */
export const MAX_MESSAGE_OCTETS = 1400;
const MESSAGE_HEADER_OCTETS = 16;
const SET_HEADER_OCTETS = 4;
const SEQUENCE_RANGE = 2 ** 32;

/** Cuts the records into runs that each fit one message, even if every record needed a set of its own. */
function* messageLoads(records: readonly ExportRecord[]): Generator<ExportRecord[]> {
  let load: ExportRecord[] = [];
  let octets = MESSAGE_HEADER_OCTETS;
  for (const record of records) {
    const needed = SET_HEADER_OCTETS + record.bytes.length;
    if (octets + needed > MAX_MESSAGE_OCTETS) {
      yield load;
      load = [];
      octets = MESSAGE_HEADER_OCTETS;
    }
    load.push(record);
    octets += needed;
  }
  if (load.length > 0) yield load;
}

/** Puts one node's records into numbered IPFIX messages. Knows no sockets. */
export class ExportingProcess {
  private sequence = 0;

  constructor(
    readonly node: NetworkNode,
    private readonly now: () => number = Date.now,
    private readonly form: ExportForm = EXPORT_FORMS.records,
  ) {}

  /** Holds no record, so losing it leaves no gap in the sequence numbers. */
  templateMessage(): Uint8Array {
    return this.message([...this.form.templates, ...NAME_TEMPLATES].map(encodeTemplateSet), 0);
  }

  /** A message gets its export time and sequence number only when the caller takes it from the generator. */
  *dataMessages(records: readonly ExportRecord[]): Generator<Uint8Array> {
    for (const load of messageLoads(records)) {
      const templateIds = new Set(load.map(({ templateId }) => templateId));
      const sets = [...templateIds].map((id) =>
        encodeSet(
          id,
          load.filter(({ templateId }) => templateId === id).map(({ bytes }) => bytes),
        ),
      );
      yield this.message(sets, load.length);
    }
  }

  private message(sets: readonly Uint8Array[], recordCount: number): Uint8Array {
    const exportSeconds = Math.floor(this.now() / SECOND_MS);
    const bytes = encodeMessage({ exportSeconds, sequence: this.sequence, domain: this.node.observationDomain }, sets);
    this.sequence = (this.sequence + recordCount) % SEQUENCE_RANGE;
    return bytes;
  }
}
