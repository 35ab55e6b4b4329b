// Some routers move to a new UDP source port without sending their templates again, so data from the new port has to
// borrow a template from the old one. But one address can also hide two exporters whose template ids clash. The
// conditions here allow borrowing in the first case and prevent it in the second.

import type { Scope, Template } from './scope';

/** How long a set waits for a template from its own port before it may borrow one. */
export const BORROW_AFTER_MS = 5000;
/** Messages from the old port may still arrive for this long after the first message from the new one. */
const HANDOVER_MS = 1000;
/** Sets are padded to a multiple of four octets, or rarely eight. More left-over octets mean a wrong template. */
const ALIGNMENTS = [4, 8];
const TEMPLATE_IDS = 0x10000;

/** A snapshot of the templates that an exporter's UDP sessions could borrow from each other. */
export class BorrowableTemplates {
  /** Null where two ports have different layouts for the id. */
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
export function sendConcurrently(lender: Scope, borrower: Scope): boolean {
  return lender.firstSeenMs <= borrower.lastDataMs && lender.lastDataMs > borrower.firstSeenMs + HANDOVER_MS;
}

/** Whether the octets left after the last record can be padding that aligns a set of that length. */
export function isAlignment(padding: number, setLength: number): boolean {
  return padding === 0 || ALIGNMENTS.some((alignment) => padding < alignment && setLength % alignment === 0);
}
