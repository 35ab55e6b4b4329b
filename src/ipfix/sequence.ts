import { GapCounter, UNKNOWN_SIZE } from './gap-counter';
import type { DecoderStats } from './stats';

/** What one message held. */
export interface MessageContent {
  flowRecords: number;
  optionsRecords: number;
  /** Sets without a template, whose records cannot be counted. */
  unknownSets: number;
}

const records = (content: MessageContent): number =>
  content.unknownSets > 0 ? UNKNOWN_SIZE : content.flowRecords + content.optionsRecords;
const flowRecords = (content: MessageContent): number => (content.unknownSets > 0 ? UNKNOWN_SIZE : content.flowRecords);
const dataMessages = (content: MessageContent): number => (records(content) === 0 ? 0 : 1);
const messages = (): number => 1;

/** What exporters count in the sequence number. RFC 7011 asks for the first, RFC 3954 for the last. */
const CONVENTIONS = [
  { sizeOf: records, includesOwn: false },
  { sizeOf: records, includesOwn: true },
  { sizeOf: flowRecords, includesOwn: false },
  { sizeOf: flowRecords, includesOwn: true },
  { sizeOf: dataMessages, includesOwn: false },
  { sizeOf: dataMessages, includesOwn: true },
  { sizeOf: messages, includesOwn: false },
];

/**
 * Counts the loss in one session and domain. Messages do not say which convention they follow, so all conventions are
 * tracked, and the one with the fewest wrong predictions is reported. Counting right predictions would not work: while
 * templates are missing, only the conventions that count messages can predict anything.
 */
export class SequenceTracker {
  private readonly counters = CONVENTIONS.map(({ includesOwn }) => new GapCounter(includesOwn));
  // This session's share of the exporter's totals.
  private received = 0;
  private lost = 0;
  private restarts = 0;

  observe(sequence: number, content: MessageContent, stats: DecoderStats): void {
    const { counters } = this;
    let best = counters[0];
    for (let i = 0; i < counters.length; i++) {
      const counter = counters[i];
      counter.observe(sequence, CONVENTIONS[i].sizeOf(content));
      if (isBetter(counter, best)) best = counter;
    }
    stats.sequence.received += best.received - this.received;
    this.received = best.received;

    const lost = best.isEstablished ? best.lost : 0;
    const restarts = best.isEstablished ? best.restarts : 0;
    stats.sequence.lost += lost - this.lost;
    stats.restarts += restarts - this.restarts;
    this.lost = lost;
    this.restarts = restarts;
  }

  /** A message came but was dropped: it is counted as malformed, and must not count as lost too. */
  interrupt(): void {
    for (const counter of this.counters) counter.interrupt();
  }
}

/** Prefers fewer wrong predictions, then less reported loss, then more right predictions. */
function isBetter(counter: GapCounter, other: GapCounter): boolean {
  return (counter.misses - other.misses || counter.lost - other.lost || other.hits - counter.hits) < 0;
}
