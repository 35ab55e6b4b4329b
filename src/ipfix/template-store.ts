import type { Pool } from './budget';
import type { ExporterQuota } from './exporter-quota';
import { withdrawsAllLike } from './message-plan';
import { RecencyList } from './recency-list';
import type { RecordLayout } from './record-layout';
import { Scope, SCOPE_BYTES, Template, type DecoderTransport, type SessionKey } from './scope';
import type { DecoderStats } from './stats';
import { FIRST_TEMPLATE_ID } from './wire';

// Heap sizes, rounded up. A layout's size includes the reader that a sink builds for it.
const TEMPLATE_BYTES = 192;
const LAYOUT_BYTES = 4096;
const FIELD_BYTES = 128;

/** The sessions and templates of one exporter. */
export class TemplateStore implements ExporterQuota {
  usedBytes = 0;
  private readonly sessions = new Map<SessionKey, Map<number, Scope>>();
  // Eviction takes from the longest of these lists, so that a flood of new ports or template ids evicts only entries of
  // its own kind, not the templates in regular use.
  private readonly withoutTemplates = new RecencyList<Template | Scope>();
  private readonly usedOnce = new RecencyList<Template | Scope>();
  private readonly usedAgain = new RecencyList<Template | Scope>();

  constructor(
    private readonly pool: Pool,
    /** Shared by all exporters, since routers of one make send the same few layouts. */
    readonly layouts: Map<string, RecordLayout>,
    private readonly stats: DecoderStats,
  ) {}

  findScope(session: SessionKey, domainKey: number): Scope | undefined {
    return this.sessions.get(session)?.get(domainKey);
  }

  addScope(session: SessionKey, domainKey: number, transport: DecoderTransport, nowMs: number): Scope {
    const scope = new Scope(session, domainKey, transport, nowMs);
    this.sessions.set(session, (this.sessions.get(session) ?? new Map<number, Scope>()).set(domainKey, scope));
    this.withoutTemplates.touch(scope);
    this.charge(SCOPE_BYTES);
    return scope;
  }

  scopesOf(session: SessionKey): Scope[] {
    return [...(this.sessions.get(session)?.values() ?? [])];
  }

  *scopes(): Generator<Scope> {
    for (const domains of this.sessions.values()) yield* domains.values();
  }

  /** Marks a template or scope as used again, which protects it from eviction by a flood. */
  touch(entry: Template | Scope): void {
    if (entry.list) (entry.list === this.withoutTemplates ? entry.list : this.usedAgain).touch(entry);
  }

  define(scope: Scope, id: number, layout: RecordLayout, nowMs: number): void {
    const previous = scope.templates.get(id);
    if (previous?.layout === layout) {
      previous.sentMs = nowMs;
      return this.touch(previous);
    }
    if (previous) this.removeTemplate(previous);
    if (layout.users.size === 0) {
      this.layouts.set(layout.key, layout);
      this.charge(bytesOf(layout));
    }
    layout.users.set(this, (layout.users.get(this) ?? 0) + 1);
    const template = new Template(scope, id, layout, nowMs);
    scope.templates.set(id, template);
    this.usedOnce.touch(template);
    if (scope.list === this.withoutTemplates) this.usedOnce.touch(scope);
    this.charge(TEMPLATE_BYTES);
  }

  /** Removes one template, or all of one kind if `id` is that of a template set. Returns whether any was removed. */
  withdraw(scope: Scope, id: number): boolean {
    const before = scope.templates.size;
    if (id < FIRST_TEMPLATE_ID) {
      for (const each of scope.templates.values()) if (withdrawsAllLike(id, each.layout)) this.removeTemplate(each);
    } else {
      const template = scope.templates.get(id);
      if (template) this.removeTemplate(template);
    }
    return scope.templates.size < before;
  }

  /** Removes the UDP templates and sessions that were last received before `beforeMs`. */
  expire(beforeMs: number): void {
    for (const scope of this.scopes()) {
      if (scope.transport !== 'udp') continue;
      if (scope.lastSeenMs < beforeMs) this.removeScope(scope);
      for (const template of scope.templates.values()) if (template.sentMs < beforeMs) this.removeTemplate(template);
    }
  }

  removeScope(scope: Scope): void {
    for (const template of scope.templates.values()) this.removeTemplate(template);
    const domains = this.sessions.get(scope.session);
    domains?.delete(scope.domainKey);
    if (domains?.size === 0) this.sessions.delete(scope.session);
    scope.list?.remove(scope);
    this.charge(-SCOPE_BYTES);
  }

  shrinkTo(bytes: number): void {
    const lists = [this.withoutTemplates, this.usedOnce, this.usedAgain];
    while (this.usedBytes > bytes) {
      const entry = lists.reduce((longest, list) => (list.size > longest.size ? list : longest)).oldest;
      if (!entry) return;
      const templates = entry instanceof Scope ? [...entry.templates.values()] : [entry];
      this.stats.templatesRefused += templates.filter(({ list }) => list === this.usedAgain).length;
      if (entry instanceof Scope) this.removeScope(entry);
      else this.removeTemplate(entry);
    }
  }

  private removeTemplate(template: Template): void {
    const { layout } = template;
    template.scope.templates.delete(template.id);
    template.list?.remove(template);
    this.charge(-TEMPLATE_BYTES);
    const templatesLeft = (layout.users.get(this) ?? 0) - 1;
    layout.users.set(this, templatesLeft);
    if (templatesLeft > 0) return;

    const [payer] = layout.users.keys();
    layout.users.delete(this);
    if (payer !== this) return;
    this.charge(-bytesOf(layout));
    const [nextPayer] = layout.users.keys();
    if (nextPayer) this.pool.charge(nextPayer, bytesOf(layout));
    else if (this.layouts.get(layout.key) === layout) this.layouts.delete(layout.key);
  }

  private charge(bytes: number): void {
    this.pool.charge(this, bytes);
  }
}

function bytesOf(layout: RecordLayout): number {
  return LAYOUT_BYTES + layout.fields.length * FIELD_BYTES;
}
