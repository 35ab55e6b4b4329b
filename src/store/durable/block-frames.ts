/*
 * The payload of a frame in a slot's file: one block of buckets, with their keys written in full.
 *
 *     block index 4 | blocks that the file began with 4 | rows 4 | superseded files 4 | the number of each 8 (float)
 *     each of `SAVED_MEASURES`, for all rows: five of 8 (float), two of 4
 *     for each row: owner 4 | key words * 2 + whether records came with that key 4 | the key's words
 *     zeros up to a multiple of 8
 */
import { WORD_BYTES } from '../../model/units';
import { Block, BLOCK_ROWS, strideOf } from '../block';
import type { Buckets } from '../buckets';
import { Note, type FlowKeys } from '../flow-keys';
import type { FrameBatch } from './frames';

const FIXED_BYTES = 16;
const FLOAT_BYTES = 8;
const KEY_HEADER_WORDS = 2;
/** Part of the format, and so not taken from the blocks in memory. */
const SAVED_MEASURES = ['min', 'max', 'sum', 'weight', 'packets', 'records', 'clockFaults'] as const;
const COLUMN_BYTES = 5 * FLOAT_BYTES + 2 * WORD_BYTES;

/** Facts about a file that each of its frames repeats, so that they can be read from any intact frame. */
export interface FileFacts {
  firstBlocks: number;
  /** The numbers of the files whose buckets this one holds too. */
  supersedes: number[];
}

export interface BlockHeader extends FileFacts {
  index: number;
  rows: number;
}

const columnsAt = ({ supersedes }: FileFacts): number => FIXED_BYTES + supersedes.length * FLOAT_BYTES;
const bytesOf = (column: Float64Array | Uint32Array, rows: number): Uint8Array =>
  new Uint8Array(column.buffer, column.byteOffset, rows * column.BYTES_PER_ELEMENT);
const packedFloats = new Float64Array(BLOCK_ROWS);
const packedCounts = new Uint32Array(BLOCK_ROWS);
/** A scratch array for a column in the frame's layout, where its rows are contiguous. */
const packedLike = (column: Float64Array | Uint32Array): Float64Array | Uint32Array =>
  column instanceof Float64Array ? packedFloats : packedCounts;
const wordsFrom = (bytes: Uint8Array, at: number): Int32Array =>
  new Int32Array(bytes.buffer, bytes.byteOffset + at, (bytes.length - at) / WORD_BYTES);

/** Adds a block's frame to the batch, and returns the size of its payload. */
export function encodeBlock(
  batch: FrameBatch,
  fileName: string,
  header: BlockHeader,
  block: Block,
  { table }: FlowKeys,
): number {
  const { index, firstBlocks, rows, supersedes } = header;
  const { data } = table;
  let keyWords = rows * KEY_HEADER_WORDS;
  for (let row = 0; row < rows; row++) keyWords += table.lengthAt(table.offsetOf(block.key[row]));
  const size = columnsAt(header) + rows * COLUMN_BYTES + Math.ceil(keyWords / 2) * FLOAT_BYTES;

  batch.add(fileName, size, (payload) => {
    let at = 0;
    for (const value of [index, firstBlocks, rows, supersedes.length]) at = payload.writeUInt32LE(value, at);
    for (const number of supersedes) at = payload.writeDoubleLE(number, at);
    for (const column of SAVED_MEASURES) {
      const [values, stride, packed] = [block[column], strideOf(column), packedLike(block[column])];
      for (let row = 0; row < rows; row++) packed[row] = values[row * stride];
      const bytes = bytesOf(packed, rows);
      payload.set(bytes, at);
      at += bytes.length;
    }
    const words = wordsFrom(payload, at).fill(0, keyWords);
    for (let row = 0, to = 0; row < rows; row++) {
      const offset = table.offsetOf(block.key[row]);
      const length = table.lengthAt(offset);
      const notes = table.notesAt(offset);
      words[to++] = data[notes + Note.owner];
      words[to++] = length * 2 + (data[notes + Note.lastSeconds] === 0 ? 0 : 1);
      for (let i = 0; i < length; i++) words[to++] = data[offset + i];
    }
  });
  return size;
}

export function readBlockHeader(payload: Buffer): BlockHeader {
  const [index, firstBlocks, rows, length] = [0, 1, 2, 3].map((i) => payload.readUInt32LE(i * WORD_BYTES));
  const supersedes = Array.from({ length }, (_, i) => payload.readDoubleLE(FIXED_BYTES + i * FLOAT_BYTES));
  return { index, firstBlocks, rows, supersedes };
}

/** One decoded frame, in the shape that `Rings.merge` takes. */
export class DecodedBlock implements Pick<Buckets, 'blocks' | 'rowsIn'> {
  readonly blocks = [new Block(BLOCK_ROWS)];
  private rows = 0;

  rowsIn(): number {
    return this.rows;
  }

  /** Interns the block's keys. Merge it at once, before a sweep can remove them as unused. */
  decode(payload: Buffer, keys: FlowKeys): this {
    const header = readBlockHeader(payload);
    const [block] = this.blocks;
    const rows = (this.rows = header.rows);
    let at = columnsAt(header);
    for (const column of SAVED_MEASURES) {
      const [values, stride, packed] = [block[column], strideOf(column), packedLike(block[column])];
      const bytes = bytesOf(packed, rows);
      at += payload.copy(bytes, 0, at, at + bytes.length);
      for (let row = 0; row < rows; row++) values[row * stride] = packed[row];
    }
    // Damage earlier in the file may have shifted the frame off a word's boundary.
    const words = wordsFrom(payload.byteOffset % WORD_BYTES === 0 ? payload : new Uint8Array(payload), at);
    for (let row = 0, from = 0; row < rows; row++) {
      const length = words[from + 1] >> 1;
      const offset = keys.intern(words, from + KEY_HEADER_WORDS, length, words[from]);
      if (words[from + 1] & 1) keys.markReported(offset);
      block.key[row] = keys.table.idAt(offset);
      from += KEY_HEADER_WORDS + length;
    }
    return this;
  }
}
