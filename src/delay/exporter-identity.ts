import type { RecordCursor } from '../ipfix/records';
import { parseAddress } from '../model/address';
import { NONE } from '../model/dimensions';
import { MASK_WORDS, Part } from './flow-key';
import type { KeyWriter } from './key-writer';
import type { Names } from './names';
import { NOT_FOUND, WordTable } from './word-table';
import { addressText } from './words';

/** The routers behind one relaying sender that are told apart in the status. Queries tell all of them apart. */
const MAX_RELAYED_EXPORTERS = 4096;

/** Tells which router a sender's record is from: the one it declares in element 130 or 131, else the sender. */
export class ExporterIdentity {
  readonly sender: string;
  /** The exporter of the record that was last given to `write`, and whether the record said so itself. */
  current: string;
  isDeclared = false;
  private fallback: { text: string; octets: Uint8Array } | null;
  /** The declared addresses, and their texts by id. */
  private declared: WordTable | undefined;
  private readonly texts: string[] = [];

  constructor(
    sender: string | null,
    private readonly names: Names,
    private readonly lastDelayMs: Map<string, number>,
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
      this.current = this.textOf(key.words, key.length - MASK_WORDS);
      return;
    }
    const { fallback } = this;
    this.current = fallback?.text ?? NONE;
    if (fallback) key.address(Part.exporter, fallback.octets, 0, fallback.octets.length);
  }

  noteDelay(arrivalMs: number): void {
    const { lastDelayMs, current } = this;
    const last = lastDelayMs.get(current);
    if (last === undefined ? lastDelayMs.size < MAX_RELAYED_EXPORTERS : last !== arrivalMs)
      lastDelayMs.set(current, arrivalMs);
  }

  /** An IPFIX file has no sender, but an options record may say whose records it holds. */
  adoptCurrent(): void {
    if (this.sender === NONE && this.isDeclared)
      this.fallback = this.texts.length === 1 ? fallbackOf(this.current) : null;
  }

  private textOf(words: Int32Array, length: number): string {
    const declared = (this.declared ??= new WordTable());
    const known = declared.find(words, MASK_WORDS, length);
    if (known !== NOT_FOUND) return this.texts[declared.idAt(known)];

    const text = addressText(words, MASK_WORDS, length);
    if (declared.size === 0) this.names.pair(this.sender, text);
    if (declared.size === 1) this.names.unpair(this.sender, this.texts[0]);
    if (declared.size < MAX_RELAYED_EXPORTERS)
      this.texts[declared.idAt(declared.intern(words, MASK_WORDS, length))] = text;
    return text;
  }
}

function fallbackOf(text: string): { text: string; octets: Uint8Array } | null {
  const octets = parseAddress(text);
  return octets ? { text, octets: Uint8Array.from(octets) } : null;
}
