import type { Layout } from '../../ipfix/layout';
import type { RecordCursor } from '../../ipfix/records';
import type { KeyWriter } from '../../keys/key-writer';
import { Part, type KeyPart } from '../../keys/parts';
import type { MustBeNone } from '../../model/dimension-row';
import type { NameWhere, StoredName } from '../../model/dimensions';
import type { PacketHeaders } from '../../packet/headers';
import { findAddresses, findElements } from '../fields';
import type { DelayRules } from '../rules';
import { extraSteps } from './extra-dimensions';
import {
  type CodeStep,
  compileSteps,
  DOMAIN,
  type FieldStep,
  type Step,
  type CompiledSteps,
  type WritePart,
} from './field-steps';
import { HeaderLocator, type Header } from './header-locator';
import { ioamNodeSteps } from './ioam-node-field';
import { communitySteps, prefixStep, segmentSteps } from './list-parts';

// prettier-ignore
type ReadByOwnCode =
  | 'exporter' | 'observationDomain' | 'segmentList'
  | 'sourceAddress' | 'destinationAddress' | 'sourcePort' | 'destinationPort' | 'protocol'
  | 'innerSourceAddress' | 'innerDestinationAddress' | 'innerSourcePort' | 'innerDestinationPort' | 'innerProtocol';
/** An error here names a row that nothing reads. Write the code that its `readFrom` promises, and list it above. */
export type RowsWithoutCode = MustBeNone<
  Exclude<StoredName, NameWhere<{ readFrom: 'field' | 'basicList' }> | ReadByOwnCode>
>;

function fieldSteps(layout: Layout, row: Extract<KeyPart, { type: 'number' | 'enum' | 'address' }>): FieldStep[] {
  const { part, elements } = row;
  if (row.type === 'address') return findAddresses(layout, elements).map(({ index }) => ({ part, field: index }));
  return findElements(layout, elements)
    .slice(0, 1)
    .map(({ index, element: { topBits, isUnusedIfZero } }) => ({
      part,
      field: index,
      keepsZero: (row.type === 'enum' || row.zero === 'value') && !isUnusedIfZero,
      shift: topBits && 8 * layout.fields[index].length - topBits,
      limit: row.type === 'enum' ? row.labels.length : undefined,
    }));
}

/** The steps that read one part of the key from a template. `headers` is set if they are located in each record. */
function stepsOf(layout: Layout, row: KeyPart, headers: HeaderLocator | undefined): Step[] {
  switch (row.readFrom) {
    case 'field':
      return fieldSteps(layout, row);
    case 'messageHeader':
      return [{ part: row.part, field: DOMAIN, keepsZero: true }];
    case 'segmentList':
      return segmentSteps(layout, row, headers);
    case 'basicList':
      return communitySteps(layout, row);
    // The exporter is written before the plan runs. The others have steps of their own, which `KeyPlan` adds.
    case 'sender':
    case 'outerHeader':
    case 'innerHeader':
    case 'code':
      return [];
  }
}

/** Writes the IP headers, and from a packet section also what the record's own fields did not give. */
function locatedSteps(headers: HeaderLocator): CodeStep[] {
  // Each is a function of its own, because one shared wrapper would keep the engine from inlining them.
  const writeLabel: WritePart = (_, key) => {
    const { packet } = headers;
    if (packet && packet.mplsTopLabel >= 0 && !key.has(Part.mplsTopLabel))
      key.number(Part.mplsTopLabel, packet.mplsTopLabel);
  };
  // Under a segment routing header, the destination address is the active segment.
  const writeActiveSegment: WritePart = ({ bytes }, key) => {
    const { packet } = headers;
    if (packet && packet.segmentsLeft >= 0 && !key.has(Part.activeSegment))
      key.address(Part.activeSegment, bytes, packet.outer.destinationAt, 16);
  };
  const writeDscp: WritePart = (_, key) => {
    const { packet } = headers;
    if (packet && packet.outer.dscp >= 0 && !key.has(Part.dscp)) key.number(Part.dscp, packet.outer.dscp);
  };
  const writeHopLimit: WritePart = (_, key) => {
    const { packet } = headers;
    if (packet && packet.outer.hopLimit > 0 && !key.has(Part.hopLimit))
      key.number(Part.hopLimit, packet.outer.hopLimit);
  };
  return [
    { part: Part.mplsTopLabel, write: writeLabel },
    { part: Part.activeSegment, write: writeActiveSegment },
    { part: Part.dscp, write: writeDscp },
    { part: Part.sourceAddress, write: (record, key) => headers.write(record, key) },
    { part: Part.hopLimit, write: writeHopLimit },
  ];
}

/** Where one template keeps each dimension, worked out once so that a record costs only the reads. */
export class KeyPlan {
  private readonly headers: HeaderLocator;
  /** Whether the header must be looked for in each record, rather than lying in the same fields of all. */
  private readonly locatesHeaders: boolean;
  private readonly compiled: CompiledSteps;

  constructor(layout: Layout, rules: DelayRules) {
    const headers = (this.headers = new HeaderLocator(layout, rules));
    const headerSteps = rules.prefixes.isEmpty ? headers.asSteps() : undefined;
    this.locatesHeaders = headerSteps === undefined;
    const steps = [
      ...rules.readParts.flatMap((row) => stepsOf(layout, row, this.locatesHeaders ? headers : undefined)),
      ...(headerSteps ?? locatedSteps(headers)),
      ...(rules.prefixes.isEmpty ? [] : [prefixStep(rules, headers)]),
      ...ioamNodeSteps(layout),
      ...extraSteps(layout, rules.extras),
    ];
    this.compiled = compileSteps(layout, steps, rules.omitted);
  }

  /** Writes every part after the exporter. Returns false if a list was too long to keep. */
  write(record: RecordCursor, domain: number, key: KeyWriter, section?: PacketHeaders): boolean {
    if (this.locatesHeaders) this.headers.locate(record, section);
    const { write, writers } = this.compiled;
    write(record, domain, key, writers);
    return !key.hasCutList;
  }

  /** The outer IP header of the record that was last written. */
  outerHeader(record: RecordCursor): Header {
    if (!this.locatesHeaders) this.headers.locate(record);
    return this.headers.outer;
  }
}
