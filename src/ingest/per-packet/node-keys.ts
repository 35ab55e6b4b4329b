import { KeyReader } from '../../keys/flow-key';
import { KeyWriter } from '../../keys/key-writer';
import { NO_PARTS, Part, partsWhere, type KeyPart, type PartSet } from '../../keys/parts';
import type { Key } from '../observation-sink';
import { UNFILLED, type NodeEntry } from './node-entry';

const isInterface = (id: number): boolean => id !== UNFILLED && id !== 0;
const only = (wanted: number): PartSet => partsWhere(({ part }) => part === wanted);

const EXPORTER = only(Part.exporter);
const INGRESS = only(Part.ingressInterface);
const EGRESS = only(Part.egressInterface);
const HOP_LIMIT = only(Part.hopLimit);

/** The parts that are copied from the record's key. They are split at the hop limit, as parts are written in order. */
interface CopiedParts {
  beforeHopLimit: PartSet;
  afterHopLimit: PartSet;
}

function copiedParts(isCopied: (row: KeyPart) => boolean): CopiedParts {
  return {
    beforeHopLimit: partsWhere((row) => isCopied(row) && row.part > Part.egressInterface && row.part < Part.hopLimit),
    afterHopLimit: partsWhere((row) => isCopied(row) && row.part > Part.hopLimit),
  };
}

const FOR_EXPORTER = copiedParts(() => true);
/** How the exporter received and forwarded the packet says nothing of the other nodes. */
const FOR_OTHER_NODES = copiedParts(({ subject }) => subject === 'exporter' || subject === 'traffic');

/**
 * Builds the flow keys of the nodes in one record from the record's own key. A key is valid until the next is built.
 */
export class NodeKeys {
  private readonly source = new KeyReader();
  private readonly key = new KeyWriter();
  private omitted = NO_PARTS;

  open(recordKey: Int32Array, omitted: PartSet): void {
    this.source.open(recordKey, 0);
    this.omitted = omitted;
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
  exporter(node: NodeEntry): Key {
    const { source } = this;
    const key = this.begin(node);
    if (isInterface(node.ingress)) key.number(Part.ingressInterface, node.ingress);
    else key.copy(source, INGRESS);
    if (isInterface(node.egress)) key.number(Part.egressInterface, node.egress);
    else key.copy(source, EGRESS);
    key.copy(source, FOR_EXPORTER.beforeHopLimit);
    if (node.hopLimit > 0) key.number(Part.hopLimit, node.hopLimit);
    else key.copy(source, HOP_LIMIT);
    key.copy(source, FOR_EXPORTER.afterHopLimit);
    return key;
  }

  private begin(node: NodeEntry | undefined): KeyWriter {
    const { key } = this;
    key.begin(this.omitted);
    key.copy(this.source, EXPORTER);
    if (node?.hasId) key.nodeId(Part.ioamNode, node.idHigh, node.idLow);
    return key;
  }

  private finishInTrace(node: NodeEntry | undefined): Key {
    const { key, source } = this;
    if (node && isInterface(node.ingress)) key.number(Part.ingressInterface, node.ingress);
    if (node && isInterface(node.egress)) key.number(Part.egressInterface, node.egress);
    key.copy(source, FOR_OTHER_NODES.beforeHopLimit);
    if (node && node.hopLimit > 0) key.number(Part.hopLimit, node.hopLimit);
    key.copy(source, FOR_OTHER_NODES.afterHopLimit);
    return key;
  }
}
