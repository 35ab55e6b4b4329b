import { readWord } from '../../ipfix/bytes';
import type { Layout } from '../../ipfix/layout';
import type { RecordCursor } from '../../ipfix/records';
import { Part } from '../../keys/flow-key';
import type { KeyWriter } from '../../keys/key-writer';
import { exactly, findField, MISSING } from '../fields';

export const OBSERVATION_POINT_ID = 138;
export const OBSERVATION_DOMAIN_NAME = 300;
export const IOAM_DOMAIN_NAME = Buffer.from('ioam');
const IOAM_DOMAIN_WORD = readWord(IOAM_DOMAIN_NAME, 0);

/**
 * IANA has no element for an IOAM node id. A record that speaks for a node of a trace therefore gives the id as its
 * observationPointId, and says so by the observationDomainName "ioam".
 */
export class IoamNodeField {
  private constructor(
    private readonly id: number,
    private readonly domainName: number,
  ) {}

  static find(layout: Layout): IoamNodeField | undefined {
    const id = findField(layout, [OBSERVATION_POINT_ID], exactly(8));
    const domainName = findField(layout, [OBSERVATION_DOMAIN_NAME], exactly(IOAM_DOMAIN_NAME.length));
    return id === MISSING || domainName === MISSING ? undefined : new IoamNodeField(id, domainName);
  }

  write({ bytes, start, offsets }: RecordCursor, key: KeyWriter): void {
    if (readWord(bytes, start + offsets[this.domainName]) !== IOAM_DOMAIN_WORD) return;
    const at = start + offsets[this.id];
    key.nodeId(Part.ioamNode, readWord(bytes, at), readWord(bytes, at + 4));
  }
}
