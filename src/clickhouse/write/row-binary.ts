/*
 * A row of an `incoming` table, in the format RowBinary. Numbers are little-endian, and lengths are LEB128.
 *
 *     writer 8 | batch 4 | seconds 4 | for each key column: length, octets | 5 floats of 8 | 2 counts of 8
 */
import { ABSENT, FOLDED, KeyReader } from '../../keys/flow-key';
import { MAX_KEY_WORDS, Part, type PartName } from '../../keys/parts';
import type { Work } from '../../store/work';
import { FOLDED_MARK, keyColumnsOf, MEASURE_COLUMNS, SCHEMA_VERSION } from '../schema/columns';
import { MEASURE_COUNT, ROW_CELLS, type PendingBuckets } from './pending-buckets';

/** Encoding a chunk of this size takes under a millisecond. */
const CHUNK_BYTES = 256 * 1024;
const MAX_ROW_BYTES = 5 * MAX_KEY_WORDS;
const FLOAT_COUNT = Object.values(MEASURE_COLUMNS).filter(({ type }) => type === 'Float64').length;
const FOLDED_OCTET = FOLDED_MARK.charCodeAt(0);
const EXTRA_HEADER_WORDS = 2;
const HEAD_BYTES = 16;
const MEASURE_BYTES = 8 * MEASURE_COUNT;
const COLUMN_PARTS = keyColumnsOf(SCHEMA_VERSION).map((column) => Part[column]);

/** Identifies a batch uniquely among all collectors. */
export interface BatchId {
  /** Sixteen hexadecimal digits, chosen at random at each start. */
  writer: string;
  sequence: number;
}

/** Writes a value with its length. No value is so long that its LEB128 length needs more than two octets. */
function writeWords(view: DataView, start: number, words: Int32Array, from: number, count: number): number {
  let at = start;
  const octets = count * 4;
  if (octets >= 0x80) view.setUint8(at++, (octets & 0x7f) | 0x80);
  view.setUint8(at++, octets >= 0x80 ? octets >> 7 : octets);
  for (let i = 0; i < count; i++, at += 4) view.setInt32(at, words[from + i]);
  return at;
}

function writePart(view: DataView, at: number, key: KeyReader, part: number): number {
  const length = key.lengthOf(part);
  if (length !== FOLDED) return writeWords(view, at, key.words, key.startOf(part), length < 0 ? 0 : length);
  view.setUint8(at, 1);
  view.setUint8(at + 1, FOLDED_OCTET);
  return at + 2;
}

function writeExtras(view: DataView, start: number, key: KeyReader): number {
  const { words } = key;
  const length = key.lengthOf(Part.extras);
  let count = length === FOLDED ? 1 : 0;
  let at = length === FOLDED ? writePart(view, start + 1, key, Part.extras) : start + 1;
  for (let from = key.startOf(Part.extras), end = from + length; from < end; count++) {
    const entryWords = EXTRA_HEADER_WORDS + ((words[from + 1] + 3) >> 2);
    at = writeWords(view, at, words, from, entryWords);
    from += entryWords;
  }
  view.setUint8(start, count);
  return at;
}

class RowWriter {
  row = 0;
  private readonly key = new KeyReader();
  private readonly writerHigh: number;
  private readonly writerLow: number;

  constructor(
    private readonly pending: PendingBuckets,
    private readonly id: BatchId,
  ) {
    this.writerHigh = parseInt(id.writer.slice(0, 8), 16) | 0;
    this.writerLow = parseInt(id.writer.slice(8), 16) | 0;
  }

  /** Whole rows, as many as fit. */
  nextChunk(): Buffer {
    const chunk = Buffer.allocUnsafeSlow(CHUNK_BYTES);
    const view = new DataView(chunk.buffer, chunk.byteOffset, CHUNK_BYTES);
    let at = 0;
    while (this.row < this.pending.rows && at + MAX_ROW_BYTES <= CHUNK_BYTES) at = this.writeRow(view, at);
    // Copy a small chunk, or a quiet network's batches would hold far more memory than their counted size.
    return at < CHUNK_BYTES / 2 ? Buffer.from(chunk.subarray(0, at)) : chunk.subarray(0, at);
  }

  private writeRow(view: DataView, start: number): number {
    const { keyWords, cells, keyOffsets } = this.pending;
    const offset = keyOffsets[this.row];
    const seconds = this.pending.secondsOf(this.row);
    const first = this.row++ * ROW_CELLS;
    const key = this.key.open(keyWords, offset);
    view.setInt32(start, this.writerLow, true);
    view.setInt32(start + 4, this.writerHigh, true);
    view.setUint32(start + 8, this.id.sequence, true);
    view.setUint32(start + 12, seconds, true);
    let at = start + HEAD_BYTES;
    for (let column = 0; column < COLUMN_PARTS.length; column++) {
      const part = COLUMN_PARTS[column];
      if (key.lengthOf(part) === ABSENT) view.setUint8(at++, 0);
      else at = part === Part.extras ? writeExtras(view, at, key) : writePart(view, at, key, part);
    }

    for (let i = 0; i < FLOAT_COUNT; i++, at += 8) view.setFloat64(at, cells[first + i], true);
    for (let i = FLOAT_COUNT; i < MEASURE_COUNT; i++, at += 8) {
      view.setUint32(at, cells[first + i], true);
      view.setUint32(at + 4, 0);
    }
    return at;
  }
}

export function* encodeRows(pending: PendingBuckets, id: BatchId): Work<Buffer[]> {
  const writer = new RowWriter(pending, id);
  const chunks: Buffer[] = [];
  while (writer.row < pending.rows) {
    chunks.push(writer.nextChunk());
    yield;
  }
  return chunks;
}

function skipString(chunk: Buffer, at: number): number {
  return chunk[at] < 0x80 ? at + 1 + chunk[at] : at + 2 + ((chunk[at] & 0x7f) | (chunk[at + 1] << 7));
}

function skipColumns(chunk: Buffer, start: number, columns: readonly PartName[]): number {
  let at = start;
  for (const column of columns) {
    for (let count = column === 'extras' ? chunk[at++] : 1; count > 0; count--) at = skipString(chunk, at);
  }
  return at;
}

/** The rows of a chunk, without the columns that came after the version `to`. */
export function narrowRows(chunk: Buffer, from: number, to: number): Buffer {
  const kept = keyColumnsOf(to);
  const dropped = keyColumnsOf(from).slice(kept.length);
  const narrowed = Buffer.allocUnsafeSlow(chunk.length);
  let length = 0;
  for (let row = 0; row < chunk.length;) {
    const keptEnd = skipColumns(chunk, row + HEAD_BYTES, kept);
    const measures = skipColumns(chunk, keptEnd, dropped);
    length += chunk.copy(narrowed, length, row, keptEnd);
    row = measures + MEASURE_BYTES;
    length += chunk.copy(narrowed, length, measures, row);
  }
  return narrowed.subarray(0, length);
}
