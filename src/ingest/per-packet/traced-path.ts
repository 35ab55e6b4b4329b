import { MASK_COUNT, type PartSet } from '../../keys/parts';
import { hashWords, withRoom } from '../../keys/word-table';
import type { DelayStats } from '../exporters/delay-stats';
import { BATCH_KEY_WORDS } from '../observation-batch';
import type { DelaySet, Key } from '../observation-sink';
import { NodeEntry } from './node-entry';
import { NodeKeys } from './node-keys';
import { hopDelayUs, nodeDelayUs, type Report } from './packet-delay';

/** The words that are kept for each node. `tag` holds its hop limit and the two flags below. */
const Step = { tag: 0, idHigh: 1, idLow: 2, ingress: 3, egress: 4 } as const;
const STEP_WORDS = 5;
const HOP_LIMIT = 0xff;
const HAS_NODE_KEY = 0x100;
const HAS_HOP_KEY = 0x200;
const USUAL_NODES = 8;

// Keys are made for one path at a time.
const keys = new NodeKeys();
const omittedParts: PartSet = new Int32Array(MASK_COUNT);
const entries = [new NodeEntry(), new NodeEntry()];

/**
 * The delays that one trace gives, at its nodes and on the hops to them. It is filled again for each packet:
 *
 *     [ the record's key | the omitted parts | a step for each node ]
 */
export class TracedPath implements DelaySet {
  words: Int32Array = new Int32Array(BATCH_KEY_WORDS);
  length = 0;
  hash = 0;
  size = 0;
  delaysUs = new Float64Array(2 * USUAL_NODES);
  seconds = 0;
  owner = 0;
  gapSeconds = 0;
  stats!: DelayStats;
  /** How many of the delays are those of nodes. */
  nodes = 0;
  private keyLength = 0;
  private previousNs = 0;

  begin({ words: key, length }: Key, omitted: PartSet, maxNodes: number, { stats, owner, seconds }: Report): void {
    const words = (this.words = withRoom(this.words, length + MASK_COUNT + maxNodes * STEP_WORDS));
    if (this.delaysUs.length < 2 * maxNodes) this.delaysUs = new Float64Array(2 * maxNodes);
    for (let i = 0; i < length; i++) words[i] = key[i];
    for (let i = 0; i < MASK_COUNT; i++) words[length + i] = omitted[i];
    this.keyLength = length;
    this.length = length + MASK_COUNT;
    this.size = this.nodes = this.previousNs = 0;
    this.stats = stats;
    this.owner = owner;
    this.seconds = seconds;
  }

  /** Adds the next node of the path. If `counts` is false it was counted before, and only starts the next hop. */
  pass(node: NodeEntry, delayNs: number, counts: boolean): void {
    const { words, length: at, delaysUs } = this;
    let tag = node.hopLimit > 0 ? node.hopLimit : 0;
    if (counts) {
      tag |= HAS_NODE_KEY;
      this.nodes++;
      delaysUs[this.size++] = nodeDelayUs(delayNs, this.stats);
      // The first node's own delay, if it has one, is a hop from the domain's entry.
      if (at > this.keyLength + MASK_COUNT || delayNs > 0) {
        tag |= HAS_HOP_KEY;
        delaysUs[this.size++] = hopDelayUs(delayNs - this.previousNs);
      }
    }
    words[at + Step.tag] = tag;
    words[at + Step.idHigh] = node.idHigh;
    words[at + Step.idLow] = node.idLow;
    words[at + Step.ingress] = node.ingress;
    words[at + Step.egress] = node.egress;
    this.length = at + STEP_WORDS;
    this.previousNs = delayNs;
  }

  end(): void {
    this.hash = hashWords(this.words, 0, this.length);
  }

  forEachKey(use: (key: Key, member: number) => void): void {
    const { words, keyLength } = this;
    for (let i = 0; i < MASK_COUNT; i++) omittedParts[i] = words[keyLength + i];
    keys.openTrace(words, omittedParts);
    let member = 0;
    let previous: NodeEntry | undefined;
    for (let at = keyLength + MASK_COUNT; at < this.length; at += STEP_WORDS) {
      const node = entries[previous === entries[0] ? 1 : 0];
      const tag = words[at + Step.tag];
      node.hopLimit = tag & HOP_LIMIT;
      node.idHigh = words[at + Step.idHigh];
      node.idLow = words[at + Step.idLow];
      node.ingress = words[at + Step.ingress];
      node.egress = words[at + Step.egress];
      if (tag & HAS_NODE_KEY) use(keys.traced(node), member++);
      if (tag & HAS_HOP_KEY) use(keys.hop(previous, node), member++);
      previous = node;
    }
  }
}
