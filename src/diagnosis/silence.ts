import type { Exporter } from '../ingest/exporters/exporter';
import type { NodeSettings } from '../model/settings';
import { DAY_MS, SECOND_MS } from '../model/units';

interface LastSeen {
  lastRecordMs?: number;
  lastDelayMs?: number;
}

/** Tracks which nodes should be sending, and how long each has been silent. */
export class Silence {
  /** For each node in the settings: when it last sent, or else when it was added to the settings. */
  private expectedSinceMs = new Map<string, number>();

  expect(nodes: readonly NodeSettings[], nowMs: number): void {
    const addresses = nodes.flatMap(({ address }) => address ?? []);
    this.expectedSinceMs = new Map(addresses.map((address) => [address, this.expectedSinceMs.get(address) ?? nowMs]));
  }

  /**
   * Seconds of silence by address, for senders, the nodes that their records declare, and the nodes in the settings. A
   * node's silence counts from its last record with a delay. A node that has never sent one is left out, unless the
   * settings list it: then its silence counts from its last record of any kind.
   */
  measure(exporters: readonly Exporter[], nowMs: number): Map<string, number> {
    const lastSeenMs = new Map<string, number>();
    const note = (address: string, { lastDelayMs, lastRecordMs }: LastSeen): void => {
      const isExpected = this.expectedSinceMs.has(address);
      const ms = lastDelayMs ?? (isExpected ? lastRecordMs : undefined);
      if (ms === undefined || (!isExpected && nowMs - ms > DAY_MS)) return;
      lastSeenMs.set(address, Math.max(ms, lastSeenMs.get(address) ?? ms));
    };
    for (const exporter of exporters) {
      note(exporter.address, exporter);
      note(exporter.identity, exporter);
      for (const declared of exporter.declared) note(declared.address, declared);
    }
    for (const [address, sinceMs] of this.expectedSinceMs) {
      const latestMs = lastSeenMs.get(address) ?? sinceMs;
      // Remembered here, because an exporter that stays silent is forgotten in the end.
      this.expectedSinceMs.set(address, latestMs);
      lastSeenMs.set(address, latestMs);
    }
    return new Map(
      [...lastSeenMs].map(([address, ms]) => [address, Math.max(0, Math.floor((nowMs - ms) / SECOND_MS))]),
    );
  }
}
