import type { Layout } from '../ipfix/layout';
import { Names } from '../metadata/names';
import type { ObservationSink } from './observation-sink';
import { DelayWriter } from './per-packet/delay-writer';
import { PostcardJoin } from './per-packet/postcard-join';
import { FILE_LOG_WORDS, SeenTraces } from './per-packet/seen-traces';
import type { DelayRules } from './rules';
import { TemplatePlan } from './template-plan';

/** What the readers of one collector share. */
export class DelayContext {
  readonly names = new Names();
  readonly traces: SeenTraces;
  readonly writer: DelayWriter;
  /** The number of declared exporters that all readers together keep track of. */
  relayedExporters = 0;
  readonly postcards: PostcardJoin;
  private readonly plans = new WeakMap<Layout, TemplatePlan>();

  /** `rules` is replaced when the settings change. */
  constructor(
    public rules: DelayRules,
    readonly sink: ObservationSink,
    fromFiles = false,
  ) {
    this.traces = new SeenTraces(fromFiles ? FILE_LOG_WORDS : undefined);
    this.writer = new DelayWriter(this);
    this.postcards = new PostcardJoin(this, fromFiles);
  }

  planOf(layout: Layout): TemplatePlan {
    let plan = this.plans.get(layout);
    if (plan?.rules !== this.rules) this.plans.set(layout, (plan = new TemplatePlan(layout, this.rules)));
    return plan;
  }

  /** Expires old traces and settles the postcards whose wait is over. Call about once a second. */
  advance(nowMs: number): void {
    this.traces.advance(nowMs);
    this.postcards.advance(nowMs);
  }
}
