import type { Logger } from '../model/logger';
import type { RefusedSender } from '../model/status';
import { DAY_MS } from '../model/units';

export const MAX_REFUSED_SENDERS = 1000;

/** Counts every refusal, and remembers the addresses of the most recently refused senders. */
export class RefusedSenders {
  total = 0;
  /** Least recently refused first. */
  private readonly byAddress = new Map<string, RefusedSender>();

  constructor(private readonly log: Logger) {}

  /** `tlsFault` says why TLS refused it; without one, its address is not on the allow list. */
  count(address: string, nowMs: number, tlsFault?: string): void {
    this.total++;
    const known = this.byAddress.get(address);
    const sender: RefusedSender = { address, messages: (known?.messages ?? 0) + 1, lastSeen: nowMs, reason: 'address' };
    if (tlsFault !== undefined) Object.assign(sender, { reason: 'certificate', detail: tlsFault });
    this.byAddress.delete(address);
    this.byAddress.set(address, sender);
    if (this.byAddress.size > MAX_REFUSED_SENDERS) this.byAddress.delete(this.byAddress.keys().next().value as string);
    if (!known || known.detail !== tlsFault) {
      this.log('warn', 'Refused a sender', { sender: address, reason: tlsFault ?? 'not on the allow list' });
    }
  }

  forget(address: string): void {
    this.byAddress.delete(address);
  }

  forgetWhere(shouldForget: (sender: RefusedSender) => boolean): void {
    for (const sender of this.byAddress.values()) if (shouldForget(sender)) this.forget(sender.address);
  }

  /** The senders refused in the last day, the busiest first. */
  list(nowMs: number): RefusedSender[] {
    this.forgetWhere(({ lastSeen }) => nowMs - lastSeen > DAY_MS);
    return [...this.byAddress.values()].sort((a, b) => b.messages - a.messages);
  }
}
