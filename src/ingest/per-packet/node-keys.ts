import { KeyReader, MASK_WORDS, Part, PART_COUNT } from '../../keys/flow-key';
import { KeyWriter } from '../../keys/key-writer';
import type { Key } from '../observation-sink';
import { UNFILLED, type NodeEntry } from './node-entry';

const isInterface = (id: number): boolean => id !== UNFILLED && id !== 0;

const bitsOf = (first: number, limit: number): number => ~(-1 << limit) & (-1 << first);
/** The exporter's interfaces, next hops, label and active segment say nothing of the other nodes, and are left out. */
const SHARED_PARTS =
  bitsOf(Part.exporter, Part.ioamNode) |
  bitsOf(Part.observationDomain, Part.nextHop) |
  bitsOf(Part.segmentList, Part.hopLimit) |
  bitsOf(Part.extras, PART_COUNT);

/** Makes the keys of the nodes that one record speaks of, from the key of the record itself. Each replaces the last. */
export class NodeKeys {
  private readonly source = new KeyReader();
  private readonly key = new KeyWriter();
  private omitted = 0;
  /** Where the shared parts lie in the record's key. A trace needs them many times over. */
  private exporterEnd = 0;
  private domainStart = 0;
  private domainEnd = 0;
  private flowStart = 0;
  private flowEnd = 0;
  private extrasStart = 0;
  private extrasEnd = 0;

  open(recordKey: Key, omitted: number): void {
    const source = this.source.open(recordKey.words, 0);
    this.omitted = omitted;
    this.exporterEnd = source.endBefore(Part.ioamNode);
    this.domainStart = source.endBefore(Part.observationDomain);
    this.domainEnd = source.endBefore(Part.nextHop);
    this.flowStart = source.endBefore(Part.segmentList);
    this.flowEnd = source.endBefore(Part.hopLimit);
    this.extrasStart = source.endBefore(Part.extras);
    this.extrasEnd = recordKey.length;
  }

  /** A node of a trace. */
  traced(node: NodeEntry): Key {
    this.begin(node).number(Part.traced, 1);
    return this.finishInTrace(node);
  }

  /** Without `from`, the way from the domain's entry. */
  hop(from: NodeEntry | undefined, to: NodeEntry): Key {
    this.begin(from).nodeId(Part.hopTo, to.idHigh, to.idLow);
    return this.finishInTrace(from);
  }

  /** The exporter itself, by its own entry. The record gives what that lacks. */
  exporter(node: NodeEntry): Key {
    const { source } = this;
    const key = this.begin(node);
    this.takeMasks(1 << Part.exporter);
    if (isInterface(node.ingress)) key.number(Part.ingressInterface, node.ingress);
    else key.copy(source, Part.ingressInterface, Part.egressInterface);
    if (isInterface(node.egress)) key.number(Part.egressInterface, node.egress);
    else key.copy(source, Part.egressInterface, Part.egressPhysicalInterface);
    key.copy(source, Part.egressPhysicalInterface, Part.hopLimit);
    if (node.hopLimit > 0) key.number(Part.hopLimit, node.hopLimit);
    else key.copy(source, Part.hopLimit, Part.extras);
    key.copy(source, Part.extras, PART_COUNT);
    return key;
  }

  private begin(node: NodeEntry | undefined): KeyWriter {
    const { key } = this;
    key.begin(this.omitted);
    this.takeWords(MASK_WORDS, this.exporterEnd);
    if (node?.hasId) key.nodeId(Part.ioamNode, node.idHigh, node.idLow);
    return key;
  }

  private finishInTrace(node: NodeEntry | undefined): Key {
    const { key } = this;
    this.takeMasks(SHARED_PARTS);
    if (node && isInterface(node.ingress)) key.number(Part.ingressInterface, node.ingress);
    if (node && isInterface(node.egress)) key.number(Part.egressInterface, node.egress);
    this.takeWords(this.domainStart, this.domainEnd);
    this.takeWords(this.flowStart, this.flowEnd);
    if (node && node.hopLimit > 0) key.number(Part.hopLimit, node.hopLimit);
    this.takeWords(this.extrasStart, this.extrasEnd);
    return key;
  }

  private takeMasks(parts: number): void {
    for (let i = 0; i < MASK_WORDS; i++) this.key.words[i] |= this.source.words[i] & parts;
  }

  private takeWords(start: number, end: number): void {
    const { words, length } = this.key;
    const from = this.source.words;
    for (let at = start; at < end; at++) words[length + at - start] = from[at];
    this.key.length = length + end - start;
  }
}
