import { KeyReader } from '../../keys/flow-key';
import { KeySlice } from '../../keys/key-slice';
import { KeyWriter } from '../../keys/key-writer';
import { NO_PARTS, Part, partsWhere, type KeyPart, type PartSet } from '../../keys/parts';
import type { Key } from '../observation-sink';
import { UNFILLED, type NodeEntry } from './node-entry';

const isInterface = (id: number): boolean => id !== UNFILLED && id !== 0;
const only = (wanted: number): KeySlice => new KeySlice(partsWhere(({ part }) => part === wanted));

/** The parts that are copied from the record's key. They are split at the hop limit, as parts are written in order. */
function slicesOf(isCopied: (row: KeyPart) => boolean): { beforeHopLimit: KeySlice; afterHopLimit: KeySlice } {
  const between = (first: number, last: number): KeySlice =>
    new KeySlice(partsWhere((row) => isCopied(row) && row.part > first && row.part < last));
  return {
    beforeHopLimit: between(Part.egressInterface, Part.hopLimit),
    afterHopLimit: between(Part.hopLimit, Infinity),
  };
}

/**
 * Builds the flow keys of the nodes in one record from the record's own key. A key is valid until the next is built.
 */
export class NodeKeys {
  private readonly source = new KeyReader();
  private readonly key = new KeyWriter();
  private omitted = NO_PARTS;
  private readonly sender = only(Part.exporter);
  /** How the exporter received and forwarded the packet says nothing of the other nodes. */
  private readonly shared = slicesOf(({ subject }) => subject === 'exporter' || subject === 'traffic');
  private readonly own = {
    ...slicesOf(() => true),
    ingress: only(Part.ingressInterface),
    egress: only(Part.egressInterface),
    hopLimit: only(Part.hopLimit),
  };

  /** Call this before `traced` and `hop`. */
  openTrace(recordKey: Int32Array, omitted: PartSet): void {
    const source = this.open(recordKey, omitted);
    this.shared.beforeHopLimit.takeFrom(source);
    this.shared.afterHopLimit.takeFrom(source);
  }

  /** The key of a node in a trace. */
  traced(node: NodeEntry): Key {
    this.begin(node).number(Part.traced, 1);
    return this.finishInTrace(node);
  }

  /** The key of a hop. Without `from`, it is the hop from the domain's entry. */
  hop(from: NodeEntry | undefined, to: NodeEntry): Key {
    this.begin(from).nodeId(Part.hopTo, to.idHigh, to.idLow);
    return this.finishInTrace(from);
  }

  /** The key of the exporter itself, from its own node entry. What the entry lacks is taken from the record. */
  exporter(recordKey: Int32Array, omitted: PartSet, node: NodeEntry): Key {
    const { own } = this;
    const source = this.open(recordKey, omitted);
    const key = this.begin(node);
    if (isInterface(node.ingress)) key.number(Part.ingressInterface, node.ingress);
    else key.copy(own.ingress.takeFrom(source));
    if (isInterface(node.egress)) key.number(Part.egressInterface, node.egress);
    else key.copy(own.egress.takeFrom(source));
    key.copy(own.beforeHopLimit.takeFrom(source));
    if (node.hopLimit > 0) key.number(Part.hopLimit, node.hopLimit);
    else key.copy(own.hopLimit.takeFrom(source));
    key.copy(own.afterHopLimit.takeFrom(source));
    return key;
  }

  private open(recordKey: Int32Array, omitted: PartSet): KeyReader {
    this.omitted = omitted;
    this.sender.takeFrom(this.source.open(recordKey, 0));
    return this.source;
  }

  private begin(node: NodeEntry | undefined): KeyWriter {
    const { key } = this;
    key.begin(this.omitted);
    key.copy(this.sender);
    if (node?.hasId) key.nodeId(Part.ioamNode, node.idHigh, node.idLow);
    return key;
  }

  private finishInTrace(node: NodeEntry | undefined): Key {
    const { key, shared } = this;
    if (node && isInterface(node.ingress)) key.number(Part.ingressInterface, node.ingress);
    if (node && isInterface(node.egress)) key.number(Part.egressInterface, node.egress);
    key.copy(shared.beforeHopLimit);
    if (node && node.hopLimit > 0) key.number(Part.hopLimit, node.hopLimit);
    key.copy(shared.afterHopLimit);
    return key;
  }
}
