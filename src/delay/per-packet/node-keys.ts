import { KeyReader, Part, PART_COUNT } from '../flow-key';
import { KeyWriter } from '../key-writer';
import { UNFILLED, type NodeEntry } from './node-entry';
import type { Key } from './delay-writer';

const isInterface = (id: number): boolean => id !== UNFILLED && id !== 0;

/** Makes the keys of the nodes that one record speaks of, from the key of the record itself. Each replaces the last. */
export class NodeKeys {
  private readonly source = new KeyReader();
  private readonly key = new KeyWriter();
  private omitted = 0;

  open(recordKey: Key, omitted: number): void {
    this.source.open(recordKey.words, 0);
    this.omitted = omitted;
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
    key.copy(this.source, Part.exporter, Part.ioamNode);
    if (node?.hasId) key.nodeId(Part.ioamNode, node.idHigh, node.idLow);
    return key;
  }

  /** The exporter's interfaces, next hops, label and active segment say nothing of the other nodes, and are left out. */
  private finishInTrace(node: NodeEntry | undefined): Key {
    const { key, source } = this;
    if (node && isInterface(node.ingress)) key.number(Part.ingressInterface, node.ingress);
    if (node && isInterface(node.egress)) key.number(Part.egressInterface, node.egress);
    key.copy(source, Part.observationDomain, Part.nextHop);
    key.copy(source, Part.segmentList, Part.hopLimit);
    if (node && node.hopLimit > 0) key.number(Part.hopLimit, node.hopLimit);
    key.copy(source, Part.extras, PART_COUNT);
    return key;
  }
}
