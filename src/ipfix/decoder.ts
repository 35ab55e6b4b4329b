import { messageOf } from '../model/errors';
import type { DecoderBudget } from './budget';
import { isAllZero, readUint16 } from './bytes';
import { HeldSets } from './held-sets';
import { MalformedError } from './malformed';
import { MessageHeader } from './message-header';
import { MessagePlan, type PlanContext, type Step } from './message-plan';
import type { MessageInfo, RecordSink } from './records';
import { layoutOfKey, saveScope, type SavedScope } from './saved-templates';
import { domainKeyOf, type DecoderTransport, type Scope, type SessionKey } from './scope';
import type { MessageContent } from './sequence';
import { SetCursor } from './set-cursor';
import { emptyStats, type DecoderStats } from './stats';
import type { TemplateRecord } from './template-records';
import { TemplateStore } from './template-store';
import { otherProtocolName } from './versions';
import { IPFIX, NETFLOW_9 } from './wire';

export { DecoderBudget } from './budget';
export type { DecoderStats } from './stats';

/** An exporter whose latest template id is this high may be about to wrap around into the reserved ids below 256. */
const NEARLY_LAST_TEMPLATE_ID = 0xff00;

/** Turns the IPFIX and NetFlow v9 messages of one sender address into records for a sink. */
export class ExporterDecoder {
  readonly stats: DecoderStats = emptyStats(() => [...this.held.templateIds()].sort((a, b) => a - b));

  private readonly store: TemplateStore;
  private readonly held: HeldSets;
  /** Ids that this message has defined, and whose held sets are yet to be decoded. */
  private readonly learnedIds: number[] = [];
  // Reused, so that a message of data allocates nothing.
  private readonly header = new MessageHeader();
  private readonly context: PlanContext;
  private readonly plan: MessagePlan;
  private readonly cursor = new SetCursor();
  private readonly content: MessageContent = { flowRecords: 0, optionsRecords: 0, unknownSets: 0 };
  /** The latest time known, for messages that come without one. */
  private nowMs = 0;

  constructor(
    private readonly sink: RecordSink,
    private readonly budget: DecoderBudget,
  ) {
    this.store = new TemplateStore(budget.templates, budget.layouts, this.stats);
    this.held = new HeldSets(budget, this.store, this.stats, (set, layout, templates, records) => {
      this.cursor.open(set.templateId, layout, set.bytes, 0, set.bytes.length, templates);
      this.deliver(set.message, records);
    });
    this.context = { stored: undefined, known: this.store.layouts, honoursWithdrawals: false, idsAreWrapping: false };
    this.plan = new MessagePlan(this.context);
  }

  /** Takes one datagram or message. Never throws, and copies what it keeps. */
  decode(bytes: Uint8Array, session: SessionKey, arrivalMs: number, transport: DecoderTransport): void {
    if (!Number.isNaN(arrivalMs)) this.nowMs = arrivalMs;
    if (this.countOtherProtocol(bytes)) return;
    try {
      let at = 0;
      do {
        this.header.read(bytes, at, arrivalMs);
        this.decodeMessage(bytes, session, transport);
        at = this.header.end;
      } while (!isAllZero(bytes, at, bytes.length));
    } catch (error) {
      this.countMalformed(error);
      for (const scope of this.store.scopesOf(session)) scope.sequence.interrupt();
    }
    this.budget.templates.makeRoom(this.store);
    this.budget.held.makeRoom(this.held);
  }

  /** A connection has ended, and its templates with it. */
  closeSession(session: SessionKey): void {
    for (const scope of this.store.scopesOf(session)) {
      this.held.abandon(scope);
      this.store.removeScope(scope);
    }
  }

  /** Call about once a second. It decodes held sets with borrowed templates, and expires templates and held sets. */
  tick(nowMs: number): void {
    if (this.budget.fromFile || Number.isNaN(nowMs)) return;
    this.nowMs = nowMs;
    this.store.expire(nowMs - this.budget.templateLifetimeMs);
    this.held.review(nowMs);
  }

  /** Call at the end of the input. Held sets get a borrowed template, or are counted as never decodable. */
  finish(): void {
    this.held.finish();
  }

  /** The UDP templates, which are the only ones that remain valid after the collector restarts. */
  savedScopes(): SavedScope[] {
    return [...this.store.scopes()]
      .filter(({ transport, templates }) => transport === 'udp' && templates.size > 0)
      .map(saveScope);
  }

  /** Restores saved templates without replacing any received since the start, and decodes the sets held for them. */
  restoreScope({ port, domainKey, layouts, templates }: SavedScope, nowMs: number): void {
    const { store, budget } = this;
    const current = templates.filter(([, , sentMs]) => sentMs >= nowMs - budget.templateLifetimeMs);
    if (current.length === 0) return;
    const scope = store.findScope(port, domainKey) ?? store.addScope(port, domainKey, 'udp', nowMs);
    for (const [id, layoutIndex, sentMs] of current) {
      const layout = store.layouts.get(layouts[layoutIndex]) ?? layoutOfKey(layouts[layoutIndex], store.layouts);
      if (!layout || scope.templates.has(id)) continue;
      store.define(scope, id, layout, sentMs);
      this.learnedIds.push(id);
    }
    this.releaseHeld(scope);
    budget.templates.makeRoom(store);
  }

  /** Gives this exporter's share of the budget back. */
  dispose(): void {
    this.held.abandon();
    for (const scope of this.store.scopes()) this.store.removeScope(scope);
  }

  private decodeMessage(bytes: Uint8Array, session: SessionKey, transport: DecoderTransport): void {
    const { header, context, plan, store } = this;
    const domainKey = domainKeyOf(header.version, header.domain);
    const known = store.findScope(session, domainKey);
    context.stored = known;
    context.honoursWithdrawals = transport !== 'udp';
    try {
      plan.build(bytes, header);
      this.apply(bytes, known ?? store.addScope(session, domainKey, transport, this.nowMs));
      if (known) store.touch(known);
    } finally {
      plan.clear();
    }
  }

  private apply(bytes: Uint8Array, scope: Scope): void {
    const { header, plan, content, stats } = this;
    if (header.version === IPFIX) stats.ipfixMessages++;
    else stats.netflow9Messages++;
    scope.lastSeenMs = this.nowMs;
    content.flowRecords = content.optionsRecords = content.unknownSets = 0;
    for (let i = 0; i < plan.length; i++) {
      const step = plan.steps[i];
      if (step.template) this.applyTemplate(scope, step.template);
      else this.applyData(scope, bytes, step);
    }
    this.releaseHeld(scope);
    scope.sequence.observe(header.sequence, content, stats);
  }

  private applyTemplate(scope: Scope, record: TemplateRecord): void {
    if (record.action === 'define') {
      this.store.define(scope, record.id, record.layout, this.nowMs);
      this.context.idsAreWrapping = record.id >= NEARLY_LAST_TEMPLATE_ID;
      if (this.stats.setsHeld > 0) this.learnedIds.push(record.id);
      return;
    }
    // A refused definition also removes the previous template with that id, which no longer describes the data.
    const existed = this.store.withdraw(scope, record.id);
    if (record.action === 'refuse') this.stats.templatesRefused++;
    else if (existed) scope.hasWithdrawn = true;
  }

  private applyData(scope: Scope, bytes: Uint8Array, { setId, layout, start, end, records }: Step): void {
    this.releaseHeld(scope);
    scope.lastDataMs = this.nowMs;
    if (!layout) return this.hold(scope, setId, bytes.subarray(start, end));

    // A set that is shorter than one record must have been encoded with a different template.
    if (records === 0) {
      if (!isAllZero(bytes, start, end)) this.stats.setsNeverDecodable++;
      return;
    }
    const template = this.plan.defines(setId) ? undefined : scope.templates.get(setId);
    if (template) this.store.touch(template);
    if (layout.scopeCount > 0) this.content.optionsRecords += records;
    else this.content.flowRecords += records;
    this.cursor.open(setId, layout, bytes, start, end, scope);
    this.deliver(this.header, records);
  }

  private hold(scope: Scope, templateId: number, octets: Uint8Array): void {
    this.content.unknownSets++;
    // After a withdrawal, the next template with this id may not be the one that the data was encoded with.
    if (scope.hasWithdrawn) this.stats.setsNeverDecodable++;
    else {
      const message = this.header.copy();
      this.held.add({ scope, templateId, bytes: new Uint8Array(octets), message, sinceMs: this.nowMs });
    }
  }

  /** Runs only after the last of a run of template records, so that the templates for nested lists are known too. */
  private releaseHeld(scope: Scope): void {
    if (this.learnedIds.length === 0) return;
    for (const id of this.learnedIds.splice(0)) this.held.release(scope, id);
  }

  private deliver(message: MessageInfo, records: number): void {
    const { cursor, stats } = this;
    try {
      this.sink.readSet(cursor, message);
      if (cursor.layout.scopeCount > 0) stats.optionsRecords += records;
      else stats.flowRecords += records;
    } catch (error) {
      this.countMalformed(error);
    }
    cursor.close();
  }

  private countOtherProtocol(bytes: Uint8Array): boolean {
    const version = bytes.length < 2 ? 0 : readUint16(bytes, 0);
    const name = version === IPFIX || version === NETFLOW_9 ? undefined : otherProtocolName(bytes);
    if (name === undefined) return false;
    const counts = this.stats.unsupportedByVersion;
    counts[name] = (counts[name] ?? 0) + 1;
    return true;
  }

  private countMalformed(error: unknown): void {
    const { kind, message } =
      error instanceof MalformedError
        ? error
        : new MalformedError(
            'internal',
            `Reading a message failed, which is a bug in Path Delay: ${messageOf(error)}.`,
          );
    const { stats } = this;
    stats.malformedMessages++;
    stats.malformedByCause[kind] = (stats.malformedByCause[kind] ?? 0) + 1;
    stats.lastMalformed = message;
  }
}
