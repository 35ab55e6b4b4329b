import { BasicList } from './basic-list';
import { VARIABLE_LENGTH } from './layout';
import { memberRanges, recordBlocks } from './lists';
import { MalformedError } from './malformed';
import { listTypeOf, type LayoutSource, type ListType, type RecordLayout } from './record-layout';
import { valueEnd, valueStart } from './variable-length';

export const MAX_LIST_DEPTH = 16;

/** Validates every length in a data set, so that the code that reads it needs no bounds checks. */
export class RecordChecker {
  /** Octets left after the last record of the set just checked. */
  padding = 0;
  private readonly list = new BasicList();

  /** Returns the number of records in `bytes[start..end)`, or throws a MalformedError. */
  check(layout: RecordLayout, bytes: Uint8Array, start: number, end: number, source: LayoutSource, depth = 0): number {
    if (layout.isFixed && !layout.hasLists) {
      this.padding = (end - start) % layout.minLength;
      return (end - start - this.padding) / layout.minLength;
    }
    const { lengths, listTypes, minLength } = layout;
    let at = start;
    let count = 0;
    for (; end - at >= minLength; count++) {
      for (let i = 0; i < lengths.length; i++) {
        const isVariable = lengths[i] === VARIABLE_LENGTH;
        const next = isVariable ? valueEnd(bytes, at, end) : at + lengths[i];
        if (next > end) {
          const holder = depth === 0 ? 'set' : 'list';
          throw new MalformedError(
            'recordLength',
            `Element ${layout.fields[i].id} runs past the end of its ${holder}.`,
          );
        }
        const type = listTypes[i];
        if (type) this.checkList(type, bytes, isVariable ? valueStart(bytes, at) : at, next, source, depth + 1);
        at = next;
      }
    }
    this.padding = end - at;
    return count;
  }

  /** Like `check`, but returns zero for a malformed set. It is for held sets, whose message was already accepted. */
  countIfValid(layout: RecordLayout, bytes: Uint8Array, source: LayoutSource): number {
    try {
      return this.check(layout, bytes, 0, bytes.length, source);
    } catch (error) {
      if (error instanceof MalformedError) return 0;
      throw error;
    }
  }

  private checkList(
    type: ListType,
    bytes: Uint8Array,
    start: number,
    end: number,
    source: LayoutSource,
    depth: number,
  ): void {
    if (depth > MAX_LIST_DEPTH) {
      throw new MalformedError('listDepth', `Lists are nested more than ${MAX_LIST_DEPTH} deep.`);
    }
    if (type !== 'basicList') {
      for (const block of recordBlocks(type, bytes, start, end)) {
        // Without its template a block stays opaque; the record around it is still good.
        const layout = source.layoutOf(block.templateId);
        if (layout) this.check(layout, bytes, block.start, block.end, source, depth);
      }
      return;
    }
    const { list } = this;
    if (!list.open(bytes, start, end - start)) {
      throw new MalformedError('list', 'The header and members of a basicList do not add up to its length.');
    }
    const memberType = listTypeOf(list.elementId, list.enterprise, list.elementLength);
    if (!memberType) return;
    for (const [from, to] of memberRanges(bytes, list)) this.checkList(memberType, bytes, from, to, source, depth + 1);
  }
}
