import type { RecordCursor } from '../../ipfix/records';
import { MASK_WORDS } from '../../keys/flow-key';
import { KeyWriter } from '../../keys/key-writer';
import { Part } from '../../keys/parts';
import { NOT_FOUND, WordTable } from '../../keys/word-table';
import { addressText } from '../../keys/words';
import type { Names } from '../../metadata/names';
import { parseAddress } from '../../model/address';
import { NONE } from '../../model/dimensions';
import type { DeclaredExporter } from './delay-stats';

/** Limits on how many routers behind relays the status keeps track of. They do not limit what queries tell apart. */
const MAX_RELAYED_BY_ONE = 4096;
const MAX_RELAYED_BY_ALL = 20_000;

/** The exporter for records that do not declare one, and a flow key that holds only that exporter. */
interface Fallback {
  text: string;
  key: number[];
}

const scratch = new KeyWriter();

/** Finds which router a record is from: the one that it declares in element 130 or 131, otherwise its sender. */
export class ExporterIdentity {
  readonly sender: string;
  /** The exporter of the record last given to `write`. `isDeclared` says whether the record named it. */
  current: string;
  isDeclared = false;
  private fallback: Fallback;
  /** The id of an address in this table is its index in `declaredExporters`. */
  private declared: WordTable | undefined;
  private currentEntry: DeclaredExporter | undefined;

  constructor(
    sender: string | null,
    private readonly context: { names: Names; relayedExporters: number },
    private readonly declaredExporters: DeclaredExporter[],
  ) {
    this.current = this.sender = sender ?? NONE;
    this.fallback = fallbackOf(this.sender);
  }

  /** Writes the exporter as the first part of `key`. */
  write(record: RecordCursor, exporterFields: number[], key: KeyWriter): void {
    this.isDeclared = false;
    for (let i = 0; i < exporterFields.length && !this.isDeclared; i++) {
      const field = exporterFields[i];
      this.isDeclared = key.address(
        Part.exporter,
        record.bytes,
        record.start + record.offsets[field],
        record.lengths[field],
      );
    }
    if (this.isDeclared) {
      this.declare(key.words, key.length - MASK_WORDS);
      return;
    }
    const { fallback } = this;
    this.current = fallback.text;
    key.beginLike(fallback.key);
  }

  /** For a flow record that declared its exporter. */
  noteRecord(arrivalMs: number): void {
    if (this.currentEntry) this.currentEntry.lastRecordMs = arrivalMs;
  }

  noteDelay(arrivalMs: number): void {
    if (this.currentEntry) this.currentEntry.lastDelayMs = arrivalMs;
  }

  /** An IPFIX file has no sender, but an options record may say whose records it holds. */
  adoptCurrent(): void {
    if (this.sender === NONE && this.isDeclared)
      this.fallback = this.declaredExporters.length === 1 ? fallbackOf(this.current) : fallbackOf(NONE);
  }

  private declare(words: Int32Array, length: number): void {
    const { context, declaredExporters } = this;
    const declared = (this.declared ??= new WordTable());
    const known = declared.find(words, MASK_WORDS, length);
    this.currentEntry = known === NOT_FOUND ? undefined : declaredExporters[declared.idAt(known)];
    const address = (this.current = this.currentEntry?.address ?? addressText(words, MASK_WORDS, length));
    if (this.currentEntry) return;

    if (declared.size === 0) context.names.pair(this.sender, address);
    if (declared.size === 1) context.names.unpair(this.sender, declaredExporters[0].address);
    // The limits always allow two exporters for a sender, since it takes two to recognise a relay.
    if (declared.size >= 2 && (declared.size >= MAX_RELAYED_BY_ONE || context.relayedExporters >= MAX_RELAYED_BY_ALL))
      return;
    context.relayedExporters++;
    declared.intern(words, MASK_WORDS, length);
    declaredExporters.push((this.currentEntry = { address, lastRecordMs: undefined, lastDelayMs: undefined }));
  }
}

function fallbackOf(text: string): Fallback {
  const octets = parseAddress(text);
  scratch.begin();
  if (octets) scratch.address(Part.exporter, Uint8Array.from(octets), 0, octets.length);
  return { text: octets ? text : NONE, key: Array.from(scratch.words.subarray(0, scratch.length)) };
}
