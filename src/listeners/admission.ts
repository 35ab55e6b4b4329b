import type { Exporter } from '../ingest/exporters/exporter';
import type { ExporterTable } from '../ingest/exporters/exporter-table';
import { canonicalAddress, type Prefix } from '../model/address';
import type { Logger } from '../model/logger';
import { AllowList } from './allow-list';
import { RefusedSenders } from './refused-senders';

/** Applies the allow list for all listeners, and finds the exporter of each allowed sender. */
export class Admission {
  readonly refused: RefusedSenders;
  readonly now: () => number;
  datagrams = 0;
  /** Keyed by the address as the socket reports it, so that a datagram costs one look-up and no parsing. */
  private readonly admitted = new Map<string, Exporter>();
  private allowList: AllowList;

  constructor(
    allow: readonly Prefix[],
    private readonly exporters: ExporterTable,
    log: Logger,
  ) {
    this.refused = new RefusedSenders(log);
    this.now = exporters.now;
    this.allowList = new AllowList(allow);
    exporters.onForget = (gone) => {
      for (const [sender, exporter] of this.admitted) if (gone.has(exporter)) this.admitted.delete(sender);
    };
  }

  configure(allow: readonly Prefix[]): void {
    this.allowList = new AllowList(allow);
    this.refused.forgetWhere(({ address, reason }) => reason === 'address' && this.allows(address));
    this.exporters.forgetWhere(({ address }) => !this.allows(address));
  }

  allows(address: string): boolean {
    return this.allowList.has(address);
  }

  receiveDatagram(bytes: Uint8Array, sender: string, port: number): void {
    this.datagrams++;
    (this.admitted.get(sender) ?? this.admit(sender))?.receiveDatagram(bytes, port, this.now());
  }

  /** The sender's exporter, created if it is new. Undefined, and counted, if it is not allowed or the table is full. */
  admit(sender: string): Exporter | undefined {
    const address = canonicalAddress(sender) ?? sender;
    if (!this.allows(address)) {
      this.refused.count(address, this.now());
      return undefined;
    }
    const exporter = this.exporters.obtain(address);
    if (exporter) this.admitted.set(sender, exporter);
    return exporter;
  }
}
