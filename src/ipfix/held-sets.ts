import type { DecoderBudget } from './budget';
import type { ExporterQuota } from './exporter-quota';
import { BORROW_AFTER_MS, isAlignment, BorrowableTemplates, sendConcurrently } from './template-borrowing';
import { RecordChecker } from './record-checker';
import type { LayoutSource, RecordLayout } from './record-layout';
import type { MessageInfo } from './records';
import { SCOPE_BYTES, type Scope } from './scope';
import type { DecoderStats } from './stats';
import type { TemplateStore } from './template-store';
import { SET_HEADER_LENGTH } from './wire';

export const HOLD_MS = 10 * 60_000;
/** The heap size of a held set without its octets, rounded up. */
const HELD_SET_BYTES = 768;

export interface HeldSet {
  readonly scope: Scope;
  readonly templateId: number;
  readonly bytes: Uint8Array;
  readonly message: MessageInfo;
  readonly sinceMs: number;
}

type Deliver = (set: HeldSet, layout: RecordLayout, templates: LayoutSource, records: number) => void;

/** One exporter's data sets that came before their template. Each ends up decoded or counted as never decodable. */
export class HeldSets implements ExporterQuota {
  usedBytes = 0;
  private readonly oldestFirst = new Set<HeldSet>();
  private readonly byScope = new Map<Scope, Map<number, Set<HeldSet>>>();
  /** The sets found not to fit a layout, so that they are not tried every second. */
  private readonly misfits = new WeakMap<RecordLayout, WeakSet<HeldSet>>();
  private readonly checker = new RecordChecker();

  constructor(
    private readonly budget: DecoderBudget,
    private readonly store: TemplateStore,
    private readonly stats: DecoderStats,
    private readonly deliver: Deliver,
  ) {}

  templateIds(): Set<number> {
    const ids = new Set<number>();
    for (const byId of this.byScope.values()) for (const id of byId.keys()) ids.add(id);
    return ids;
  }

  add(set: HeldSet): void {
    // A held set keeps its scope alive even after the store has let go of it.
    if (!this.byScope.has(set.scope)) this.charge(SCOPE_BYTES);
    const byId = this.byScope.get(set.scope) ?? new Map<number, Set<HeldSet>>();
    this.byScope.set(set.scope, byId.set(set.templateId, (byId.get(set.templateId) ?? new Set<HeldSet>()).add(set)));
    this.oldestFirst.add(set);
    this.stats.setsHeld++;
    this.charge(HELD_SET_BYTES + set.bytes.length);
  }

  /** Decodes what waited for a template that has now come. */
  release(scope: Scope, templateId: number): void {
    const layout = scope.layoutOf(templateId);
    if (!layout) return;
    for (const set of this.byScope.get(scope)?.get(templateId) ?? []) {
      const records = this.checker.countIfValid(layout, set.bytes, scope);
      if (records === 0) this.giveUp(set);
      else {
        this.remove(set);
        this.deliver(set, layout, scope, records);
      }
    }
  }

  /** Tries borrowed templates on the sets that have waited long enough, and drops those that have waited too long. */
  review(nowMs: number): void {
    let borrowable: BorrowableTemplates | undefined;
    for (const set of this.oldestFirst) {
      if (nowMs - set.sinceMs < BORROW_AFTER_MS) return;
      borrowable ??= this.borrowable();
      if (!this.borrow(set, borrowable) && nowMs - set.sinceMs > HOLD_MS) this.giveUp(set);
    }
  }

  /** Call when no more templates will come. Each set is decoded with a borrowed template, or dropped. */
  finish(): void {
    const borrowable = this.borrowable();
    for (const set of this.oldestFirst) if (!this.borrow(set, borrowable)) this.giveUp(set);
  }

  /** Drops the sets of one scope, or all. */
  abandon(scope?: Scope): void {
    const groups = scope ? (this.byScope.get(scope)?.values() ?? []) : [this.oldestFirst];
    for (const sets of groups) for (const set of sets) this.giveUp(set);
  }

  shrinkTo(bytes: number): void {
    // A busy exporter fills its quota before the wait for borrowing is over. If it is known to change ports, or the
    // input is a file, try to borrow now instead of dropping its data.
    const borrowable = this.budget.fromFile || this.stats.setsBorrowed > 0 ? this.borrowable() : undefined;
    for (const set of this.oldestFirst) {
      if (this.usedBytes <= bytes) return;
      if (!borrowable || !this.borrow(set, borrowable)) this.giveUp(set);
    }
  }

  private borrowable(): BorrowableTemplates {
    return new BorrowableTemplates(this.store.scopes(), this.templateIds());
  }

  private borrow(set: HeldSet, borrowable: BorrowableTemplates): boolean {
    const template = borrowable.find(set.scope, set.templateId);
    if (!template || this.misfits.get(template.layout)?.has(set)) return false;
    // A live exporter will send its own template in time; in a file there may be no other chance.
    if (!this.budget.fromFile && sendConcurrently(template.scope, set.scope)) return false;
    const records = this.checker.countIfValid(template.layout, set.bytes, template.scope);
    if (records === 0 || !isAlignment(this.checker.padding, SET_HEADER_LENGTH + set.bytes.length)) {
      this.misfits.set(template.layout, (this.misfits.get(template.layout) ?? new WeakSet<HeldSet>()).add(set));
      return false;
    }
    this.remove(set);
    this.stats.setsBorrowed++;
    this.deliver(set, template.layout, template.scope, records);
    return true;
  }

  private giveUp(set: HeldSet): void {
    this.remove(set);
    this.stats.setsNeverDecodable++;
  }

  private remove(set: HeldSet): void {
    const byId = this.byScope.get(set.scope);
    const sets = byId?.get(set.templateId);
    sets?.delete(set);
    if (sets?.size === 0) byId?.delete(set.templateId);
    if (byId?.size === 0) {
      this.byScope.delete(set.scope);
      this.charge(-SCOPE_BYTES);
    }
    this.oldestFirst.delete(set);
    this.stats.setsHeld--;
    this.charge(-HELD_SET_BYTES - set.bytes.length);
  }

  private charge(bytes: number): void {
    this.budget.held.charge(this, bytes);
  }
}
