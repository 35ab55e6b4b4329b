import type { BasicList } from './basic-list';
import { readUint16 } from './bytes';
import { VARIABLE_LENGTH } from './layout';
import { MalformedError } from './malformed';
import { valueEnd, valueStart } from './variable-length';

const SEMANTIC_LENGTH = 1;
const TEMPLATE_ID_LENGTH = 2;
const BLOCK_HEADER_LENGTH = 4;

/** Records of one template inside a list, in `bytes[start..end)`. */
export interface RecordBlock {
  templateId: number;
  start: number;
  end: number;
}

/**
 * The blocks of a list of records (RFC 6313, sections 4.5.2 and 4.5.3). An empty field has none.
 *
 *     subTemplateList        semantic 1 | template id 2 | records
 *     subTemplateMultiList   semantic 1 | any number of: template id 2 | length 2, with these four | records
 */
export function recordBlocks(
  type: 'subTemplateList' | 'subTemplateMultiList',
  bytes: Uint8Array,
  start: number,
  end: number,
): RecordBlock[] {
  if (start === end) return [];
  let at = start + SEMANTIC_LENGTH;
  if (type === 'subTemplateList') {
    if (at + TEMPLATE_ID_LENGTH > end) throw new MalformedError('list', 'A subTemplateList ends inside its header.');
    return [{ templateId: readUint16(bytes, at), start: at + TEMPLATE_ID_LENGTH, end }];
  }
  const blocks: RecordBlock[] = [];
  while (at < end) {
    // A block without records may give its length as zero.
    const length = at + BLOCK_HEADER_LENGTH > end ? 0 : readUint16(bytes, at + 2);
    const blockEnd = at + (length || BLOCK_HEADER_LENGTH);
    if (blockEnd > end || blockEnd < at + BLOCK_HEADER_LENGTH) {
      throw new MalformedError('list', 'A block of a subTemplateMultiList has an impossible length.');
    }
    blocks.push({ templateId: readUint16(bytes, at), start: at + BLOCK_HEADER_LENGTH, end: blockEnd });
    at = blockEnd;
  }
  return blocks;
}

/** Where each member of an opened basicList starts and ends. */
export function memberRanges(bytes: Uint8Array, { start, end, elementLength }: BasicList): [number, number][] {
  const isVariable = elementLength === VARIABLE_LENGTH;
  const ranges: [number, number][] = [];
  for (let at = start; at < end;) {
    const next = isVariable ? valueEnd(bytes, at, end) : at + elementLength;
    ranges.push([isVariable ? valueStart(bytes, at) : at, next]);
    at = next;
  }
  return ranges;
}
