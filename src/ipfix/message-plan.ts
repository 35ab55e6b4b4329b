import { isAllZero, readUint16 } from './bytes';
import { MalformedError } from './malformed';
import type { MessageHeader } from './message-header';
import { RecordChecker } from './record-checker';
import type { LayoutSource, RecordLayout } from './record-layout';
import { readTemplateSet, type KnownLayouts, type TemplateRecord, type TemplateSet } from './template-records';
import {
  FIRST_TEMPLATE_ID,
  IPFIX,
  NETFLOW_9_OPTIONS_TEMPLATE_SET,
  NETFLOW_9_TEMPLATE_SET,
  OPTIONS_TEMPLATE_SET,
  SET_HEADER_LENGTH,
  TEMPLATE_SET,
} from './wire';

/** This many step objects are kept for reuse. Real messages have only a few sets. */
const REUSED_STEPS = 32;
/**
 * Limits the work that one message can cause: each withdrawal of all templates visits every template of the session.
 */
const MAX_WITHDRAWALS_OF_ALL = 16;

/** One action of a message: a template record to apply, or a data set to decode. */
export class Step {
  template: TemplateRecord | undefined = undefined;
  setId = 0;
  /** Undefined while the set's template is unknown. */
  layout: RecordLayout | undefined = undefined;
  start = 0;
  end = 0;
  records = 0;
}

export interface PlanContext {
  /** The templates that the message's session and domain had before this message. */
  stored: LayoutSource | undefined;
  known: KnownLayouts;
  honoursWithdrawals: boolean;
  /** Whether the exporter's latest template id was near 65,535, so that its next ids may wrap around. */
  idsAreWrapping: boolean;
}

/** Whether `withdrawnId` withdraws all templates of this layout's kind: data or options (RFC 7011, section 8.1). */
export function withdrawsAllLike(withdrawnId: number, layout: RecordLayout): boolean {
  return withdrawnId === (layout.scopeCount > 0 ? OPTIONS_TEMPLATE_SET : TEMPLATE_SET);
}

/** Validates a whole message and lists its actions without applying them, so that a malformed one changes nothing. */
export class MessagePlan implements LayoutSource, KnownLayouts {
  /** Only the first `length` steps belong to the current message. */
  readonly steps: Step[] = [];
  length = 0;

  private readonly checker = new RecordChecker();
  // The template changes that this message has made so far. Undefined marks a withdrawn template.
  private readonly staged = new Map<number, RecordLayout | undefined>();
  private readonly newLayouts = new Map<string, RecordLayout>();
  private readonly withdrawnKinds = new Set<number>();
  private withdrawalsOfAll = 0;
  private hasTemplates = false;
  /** A template whose id has wrapped into the reserved range. It applies only to the set that follows it. */
  private wrapped: { id: number; layout: RecordLayout } | undefined;

  constructor(private readonly context: PlanContext) {}

  /** Throws a MalformedError. Call `clear` afterwards in either case. */
  build(bytes: Uint8Array, { version, setsStart, end }: MessageHeader): void {
    const templateSet = version === IPFIX ? TEMPLATE_SET : NETFLOW_9_TEMPLATE_SET;
    const optionsSet = version === IPFIX ? OPTIONS_TEMPLATE_SET : NETFLOW_9_OPTIONS_TEMPLATE_SET;
    for (let at = setsStart; at < end;) {
      if (version !== IPFIX && isAllZero(bytes, at, end)) break;
      const setEnd = endOfSet(bytes, at, end);
      const id = readUint16(bytes, at);
      const start = at + SET_HEADER_LENGTH;
      const { wrapped } = this;
      this.wrapped = undefined;
      if (wrapped?.id === id) this.addData(id, wrapped.layout, bytes, start, setEnd);
      else if (id >= FIRST_TEMPLATE_ID) this.addData(id, this.layoutOf(id), bytes, start, setEnd);
      else if (id === templateSet || id === optionsSet) {
        this.addTemplates({ bytes, start, end: setEnd, version, isOptions: id === optionsSet });
      }
      at = setEnd;
    }
  }

  clear(): void {
    if (this.steps.length > REUSED_STEPS) this.steps.length = REUSED_STEPS;
    for (const step of this.steps) step.template = step.layout = undefined;
    this.length = 0;
    if (!this.hasTemplates) return;
    this.hasTemplates = false;
    this.wrapped = undefined;
    this.staged.clear();
    this.newLayouts.clear();
    this.withdrawnKinds.clear();
    this.withdrawalsOfAll = 0;
  }

  /** Whether the message itself defines or withdraws that id. */
  defines(templateId: number): boolean {
    return this.hasTemplates && this.staged.has(templateId);
  }

  layoutOf(templateId: number): RecordLayout | undefined {
    if (this.defines(templateId)) return this.staged.get(templateId);
    const layout = this.context.stored?.layoutOf(templateId);
    if (!layout || !this.hasTemplates) return layout;
    for (const kind of this.withdrawnKinds) if (withdrawsAllLike(kind, layout)) return undefined;
    return layout;
  }

  get(key: string): RecordLayout | undefined {
    return this.context.known.get(key) ?? this.newLayouts.get(key);
  }

  private nextStep(): Step {
    if (this.length === this.steps.length) this.steps.push(new Step());
    return this.steps[this.length++];
  }

  private addData(id: number, layout: RecordLayout | undefined, bytes: Uint8Array, start: number, end: number): void {
    if (start === end) return;
    const step = this.nextStep();
    step.setId = id;
    step.layout = layout;
    step.start = start;
    step.end = end;
    step.records = layout ? this.checker.check(layout, bytes, start, end, this) : 0;
  }

  private addTemplates(set: TemplateSet): void {
    this.hasTemplates = true;
    for (const record of readTemplateSet(set, this)) {
      if (record.action === 'withdraw') {
        if (set.version === IPFIX && this.context.honoursWithdrawals) this.addWithdrawal(record, set.isOptions);
      } else if (record.id >= FIRST_TEMPLATE_ID) {
        this.addDefinition(record);
      } else if (record.action === 'define' && this.context.idsAreWrapping) {
        this.wrapped = record;
      } else {
        throw new MalformedError(
          'template',
          `Template id ${record.id} is reserved: ids start at ${FIRST_TEMPLATE_ID}.`,
        );
      }
    }
  }

  private addDefinition(record: TemplateRecord): void {
    if (record.action === 'define') {
      // Identical templates in one set were each parsed into a new layout. Make them share one.
      record.layout = this.get(record.layout.key) ?? record.layout;
      this.newLayouts.set(record.layout.key, record.layout);
    }
    this.staged.set(record.id, record.action === 'define' ? record.layout : undefined);
    this.nextStep().template = record;
  }

  private addWithdrawal(record: TemplateRecord, isOptions: boolean): void {
    if (record.id >= FIRST_TEMPLATE_ID) this.staged.set(record.id, undefined);
    else if (record.id === (isOptions ? OPTIONS_TEMPLATE_SET : TEMPLATE_SET)) {
      if (++this.withdrawalsOfAll > MAX_WITHDRAWALS_OF_ALL) {
        throw new MalformedError(
          'template',
          `All templates are withdrawn over ${MAX_WITHDRAWALS_OF_ALL} times at once.`,
        );
      }
      this.withdrawnKinds.add(record.id);
      for (const [id, layout] of this.staged) {
        // Mark it as withdrawn instead of deleting it, or `layoutOf` would fall back to a stored template.
        if (layout && withdrawsAllLike(record.id, layout)) this.staged.set(id, undefined);
      }
    } else return;
    this.nextStep().template = record;
  }
}

/** A set is: id 2 | length 2, with these four | records | padding */
function endOfSet(bytes: Uint8Array, at: number, end: number): number {
  if (end - at < SET_HEADER_LENGTH) throw new MalformedError('setLength', 'The message ends inside a set header.');
  const length = readUint16(bytes, at + 2);
  if (length < SET_HEADER_LENGTH || at + length > end) {
    const sizes = `${length} octets, where ${SET_HEADER_LENGTH} to ${end - at} are possible`;
    throw new MalformedError('setLength', `Set ${readUint16(bytes, at)} gives its length as ${sizes}.`);
  }
  return at + length;
}
