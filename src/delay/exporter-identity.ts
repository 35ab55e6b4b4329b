import type { RecordCursor } from '../ipfix/records';
import { parseAddress } from '../model/address';
import { NONE } from '../model/dimensions';
import { MASK_WORDS, Part } from './flow-key';
import { writeAddress } from './key-plan';
import type { KeyWriter } from './key-writer';
import type { Names } from './names';
import { addressText } from './words';

/** Tells which router a sender's record is from: the one it declares in element 130 or 131, else the sender. */
export class ExporterIdentity {
  readonly sender: string;
  private octets: Uint8Array | null;
  /** The exporter part of the latest key, and its text once somebody has asked. */
  private readonly words = new Int32Array(4);
  private wordCount = 0;
  private text: string | undefined;
  private declared: 'none' | 'several' | { only: string } = 'none';

  constructor(
    sender: string | null,
    private readonly names: Names,
  ) {
    const octets = sender === null ? undefined : parseAddress(sender);
    this.sender = sender ?? NONE;
    this.octets = octets ? Uint8Array.from(octets) : null;
  }

  /** The exporter of the record that was last given to `write`. */
  get current(): string {
    return (this.text ??= this.wordCount === 0 ? NONE : addressText(this.words, 0, this.wordCount));
  }

  /** Writes the exporter as the first part of `key`. */
  write(record: RecordCursor, exporterFields: number[], key: KeyWriter): void {
    const isDeclared = exporterFields.length > 0 && writeAddress(record, exporterFields, Part.exporter, key);
    if (!isDeclared && this.octets) key.address(Part.exporter, this.octets, 0, this.octets.length);

    const wordCount = key.length - MASK_WORDS;
    if (wordCount !== this.wordCount) this.text = undefined;
    this.wordCount = wordCount;
    for (let i = 0; i < wordCount; i++) {
      if (this.words[i] !== key.words[MASK_WORDS + i]) this.text = undefined;
      this.words[i] = key.words[MASK_WORDS + i];
    }
    if (isDeclared && this.declared !== 'several') this.noteDeclared();
  }

  /** An IPFIX file has no sender, but an options record may say whose records it holds. */
  adoptCurrent(): void {
    if (this.sender !== NONE || this.current === NONE) return;
    this.octets = this.declared === 'several' ? null : Uint8Array.from(parseAddress(this.current) ?? []);
  }

  private noteDeclared(): void {
    if (this.declared === 'none') {
      this.declared = { only: this.current };
      this.names.pair(this.sender, this.current);
    } else if (this.declared !== 'several' && this.declared.only !== this.current) {
      this.names.unpair(this.sender, this.declared.only);
      this.declared = 'several';
    }
  }
}
