// Some routers move to a new source port without sending their templates again, and some addresses hide two exporters
// whose ids clash. These conditions tell the first from the second.

import type { Scope, Template } from './scope';

/** How long a set waits for a template from its own port. */
export const BORROW_AFTER_MS = 5000;
/** Messages from the old port may trail those from the new one by this much. */
const HANDOVER_MS = 1000;
/** Sets are padded to a multiple of four octets, or rarely eight; more is the sign of another layout. */
const ALIGNMENTS = [4, 8];
const TEMPLATE_IDS = 0x10000;

/** The templates that an exporter's UDP sessions could lend each other, at one moment. */
export class Lenders {
  /** Null where the ports disagree. */
  private readonly byId = new Map<number, Template | null>();

  constructor(scopes: Iterable<Scope>, wantedIds: ReadonlySet<number>) {
    for (const scope of scopes) {
      if (scope.transport !== 'udp') continue;
      for (const template of scope.templates.values()) if (wantedIds.has(template.id)) this.add(template);
    }
  }

  /** The template with that id in the borrower's domain, if all ports agree on its layout. */
  find(borrower: Scope, id: number): Template | undefined {
    return borrower.transport === 'udp' ? (this.byId.get(keyOf(borrower, id)) ?? undefined) : undefined;
  }

  private add(template: Template): void {
    const key = keyOf(template.scope, template.id);
    const other = this.byId.get(key);
    if (other === null) return;
    if (other && other.layout !== template.layout) this.byId.set(key, null);
    else if (!other || template.scope.lastDataMs > other.scope.lastDataMs) this.byId.set(key, template);
  }
}

function keyOf(scope: Scope, id: number): number {
  return scope.domainKey * TEMPLATE_IDS + id;
}

/** Two ports that send data at the same time are two exporters, not one that has moved. */
export function runSideBySide(lender: Scope, borrower: Scope): boolean {
  return lender.firstSeenMs <= borrower.lastDataMs && lender.lastDataMs > borrower.firstSeenMs + HANDOVER_MS;
}

/** Whether what is left after the last record is no more than an exporter adds to align a set of that length. */
export function isAlignment(padding: number, setLength: number): boolean {
  return padding === 0 || ALIGNMENTS.some((alignment) => padding < alignment && setLength % alignment === 0);
}
