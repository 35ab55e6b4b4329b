import { isUtf8 } from 'node:buffer';
import type { Layout } from '../ipfix/layout';
import type { RecordCursor } from '../ipfix/records';
import type { NameKind } from '../model/dimension-row';
import { SYSTEM_INIT_TIME } from './exporters/time-reader';
import { anyLength, exactly, findField, MISSING, unsignedField, upTo } from './fields';

const MAX_NAME_LENGTH = 128;

const NAME_ELEMENTS = [
  { kind: 'interfaces', indexIds: [10, 14], nameIds: [82, 83] },
  { kind: 'vrfs', indexIds: [234, 235], nameIds: [236] },
] as const;

function readText(record: RecordCursor, index: number): string {
  const { buffer, byteOffset } = record.bytes;
  const padded = Buffer.from(buffer, byteOffset + record.start + record.offsets[index], record.lengths[index]);
  const bytes = padded.includes(0) ? padded.subarray(0, padded.indexOf(0)) : padded;
  // RFC 7011 says to ignore ill-formed strings. The octets are truncated before decoding, because a slice of a string
  // would keep the whole string in memory.
  return isUtf8(bytes) ? bytes.toString('utf8', 0, MAX_NAME_LENGTH).trim() : '';
}

/** Reads what one template's records say about their exporter: names, boot time and sampling. */
export class OptionsReader {
  private readonly names: { kind: NameKind; index: number; texts: number[] }[];
  private readonly boot: number;
  private readonly samplingInterval: number;
  private readonly samplingPair: { selected: number; others: number; includesSelected: boolean } | undefined;
  private readonly samplingProbability: number;

  constructor(layout: Layout) {
    this.names = NAME_ELEMENTS.map(({ kind, indexIds, nameIds }) => ({
      kind,
      index: findField(layout, indexIds, upTo(4)),
      texts: nameIds.map((id) => findField(layout, [id], anyLength)).filter((index) => index !== MISSING),
    })).filter(({ index, texts }) => index !== MISSING && texts.length > 0);
    this.boot = findField(layout, [SYSTEM_INIT_TIME], exactly(8));
    const number = (id: number): number => findField(layout, [id], upTo(4));
    this.samplingInterval = findField(layout, [34, 50], upTo(4));
    this.samplingPair = [
      { selected: number(309), others: number(310), includesSelected: true },
      { selected: number(305), others: number(306), includesSelected: false },
    ].find(({ selected, others }) => selected !== MISSING && others !== MISSING);
    this.samplingProbability = findField(layout, [311], (length) => length === 4 || length === 8);
  }

  readNames(record: RecordCursor, onName: (kind: NameKind, index: number, name: string) => void): void {
    for (const { kind, index, texts } of this.names) {
      const name = texts.map((text) => readText(record, text)).find(Boolean);
      if (name) onName(kind, unsignedField(record, index), name);
    }
  }

  /** Epoch milliseconds, or 0. */
  readBootMs(record: RecordCursor): number {
    return this.boot === MISSING ? 0 : unsignedField(record, this.boot);
  }

  /** One packet in this many is measured; null where the record does not say. */
  readSamplingRate(record: RecordCursor): number | null {
    let rate = 0;
    if (this.samplingPair) {
      const { selected, others, includesSelected } = this.samplingPair;
      rate = unsignedField(record, others) / unsignedField(record, selected) + (includesSelected ? 0 : 1);
    } else if (this.samplingInterval !== MISSING) {
      rate = unsignedField(record, this.samplingInterval);
    } else if (this.samplingProbability !== MISSING) {
      const index = this.samplingProbability;
      const { view } = record;
      const at = record.start + record.offsets[index];
      rate = Number((1 / (record.lengths[index] === 4 ? view.getFloat32(at) : view.getFloat64(at))).toPrecision(6));
    }
    return rate >= 1 && Number.isFinite(rate) ? rate : null;
  }
}
