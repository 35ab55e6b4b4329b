import { readUint16, readWord } from '../../ipfix/bytes';

/** A field of all ones, read as a signed word: the node could not fill it. Also stands for an absent field. */
export const UNFILLED = -1;

const LOW_24_BITS = 0xffffff;
const UNFILLED_INTERFACE = 0xffff;

/** The bits of the IOAM Trace-Type (RFC 9197, section 4.4.1) whose fields are read. Bit 0 is the highest of 24. */
const Bit = { nodeId: 0, interfaces: 1, seconds: 2, fraction: 3, wideNodeId: 8, wideInterfaces: 9, snapshot: 22 };
const WIDE_BITS = [8, 9, 10];
const ABSENT = -1;

/** What one node wrote about a packet. Every number is a signed word, or `UNFILLED`. */
export class NodeEntry {
  /** `UNFILLED` only if the node has no id. */
  idHigh = UNFILLED;
  idLow = UNFILLED;
  hopLimit = UNFILLED;
  ingress = UNFILLED;
  egress = UNFILLED;
  seconds = UNFILLED;
  fraction = UNFILLED;
  onPathDelayUs = UNFILLED;

  clear(): void {
    this.idHigh = this.idLow = this.hopLimit = this.ingress = this.egress = UNFILLED;
    this.seconds = this.fraction = this.onPathDelayUs = UNFILLED;
  }

  get hasId(): boolean {
    return this.idHigh !== UNFILLED;
  }

  get hasTimestamp(): boolean {
    return isTimestamp(this.seconds, this.fraction);
  }

  // Where a node gives a field in both widths the short one counts, so the wide one must be set first.

  setWideId(high: number, low: number): void {
    if (high === LOW_24_BITS && low === UNFILLED) return;
    this.idHigh = high;
    this.idLow = low;
  }

  setShortId(id: number): void {
    if (id !== LOW_24_BITS) this.setWideId(0, id);
  }

  setShortInterfaces(ingress: number, egress: number): void {
    if (ingress !== UNFILLED_INTERFACE) this.ingress = ingress;
    if (egress !== UNFILLED_INTERFACE) this.egress = egress;
  }
}

/** A timestamp of all zeros is not one: it is padding, or space that no node wrote to. */
export function isTimestamp(seconds: number, fraction: number): boolean {
  return seconds !== UNFILLED && fraction !== UNFILLED && (seconds | fraction) !== 0;
}

/** Where the entries of one Trace-Type keep their fields. An entry has one for each set bit, in the bits' order. */
export class EntryLayout {
  /** Without the snapshot. */
  octets = 0;
  hasSnapshot = false;
  private traceType = ABSENT;
  private readonly offsets = new Int32Array(Bit.snapshot);

  setTraceType(traceType: number): void {
    if (traceType === this.traceType) return;
    this.traceType = traceType;
    const has = (bit: number): boolean => (traceType & (0x800000 >> bit)) !== 0;
    this.hasSnapshot = has(Bit.snapshot);
    this.octets = 0;
    for (let bit = 0; bit < Bit.snapshot; bit++) {
      this.offsets[bit] = has(bit) ? this.octets : ABSENT;
      if (has(bit)) this.octets += WIDE_BITS.includes(bit) ? 8 : 4;
    }
  }

  /** The caller has checked that `octets` octets are there. */
  read(bytes: Uint8Array, at: number, onPathDelayBit: number | undefined, into: NodeEntry): void {
    const { offsets } = this;
    into.clear();
    if (offsets[Bit.wideNodeId] !== ABSENT) {
      const field = at + offsets[Bit.wideNodeId];
      into.hopLimit = bytes[field];
      into.setWideId(readWord(bytes, field) & LOW_24_BITS, readWord(bytes, field + 4));
    }
    if (offsets[Bit.nodeId] !== ABSENT) {
      into.hopLimit = bytes[at];
      into.setShortId(readWord(bytes, at) & LOW_24_BITS);
    }
    if (offsets[Bit.wideInterfaces] !== ABSENT) {
      const field = at + offsets[Bit.wideInterfaces];
      into.ingress = readWord(bytes, field);
      into.egress = readWord(bytes, field + 4);
    }
    if (offsets[Bit.interfaces] !== ABSENT) {
      const field = at + offsets[Bit.interfaces];
      into.setShortInterfaces(readUint16(bytes, field), readUint16(bytes, field + 2));
    }
    into.seconds = this.word(bytes, at, Bit.seconds);
    into.fraction = this.word(bytes, at, Bit.fraction);
    if (onPathDelayBit !== undefined) into.onPathDelayUs = this.word(bytes, at, onPathDelayBit);
  }

  private word(bytes: Uint8Array, at: number, bit: number): number {
    const offset = this.offsets[bit];
    return offset === ABSENT ? UNFILLED : readWord(bytes, at + offset);
  }
}
