import { readWord } from '../../ipfix/bytes';
import type { Layout } from '../../ipfix/layout';
import { Part } from '../../keys/parts';
import { exactly, findField, MISSING } from '../fields';
import type { CodeStep, WritePart } from './field-steps';

export const OBSERVATION_POINT_ID = 138;
export const OBSERVATION_DOMAIN_NAME = 300;
export const IOAM_DOMAIN_NAME = Buffer.from('ioam');
const IOAM_DOMAIN_WORD = readWord(IOAM_DOMAIN_NAME, 0);

/**
 * IANA has no element for an IOAM node id. A record about a node of a trace therefore gives the id as its
 * observationPointId, and marks this with the observationDomainName "ioam".
 */
export function ioamNodeSteps(layout: Layout): CodeStep[] {
  const id = findField(layout, [OBSERVATION_POINT_ID], exactly(8));
  const domainName = findField(layout, [OBSERVATION_DOMAIN_NAME], exactly(IOAM_DOMAIN_NAME.length));
  const write: WritePart = ({ bytes, start, offsets }, key) => {
    if (readWord(bytes, start + offsets[domainName]) !== IOAM_DOMAIN_WORD) return;
    const at = start + offsets[id];
    key.nodeId(Part.ioamNode, readWord(bytes, at), readWord(bytes, at + 4));
  };
  return id === MISSING || domainName === MISSING ? [] : [{ part: Part.ioamNode, write }];
}
