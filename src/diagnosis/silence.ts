import type { Exporter } from '../ingest/exporters/exporter';
import type { NodeSettings } from '../model/settings';
import { DAY_MS, SECOND_MS } from '../model/units';

interface Sighting {
  lastRecordMs?: number;
  lastDelayMs?: number;
}

/** Knows whom to expect, and how long each has been silent. */
export class Silence {
  /** For each node in the settings: when it was last heard, else when it was named. */
  private expectedSinceMs = new Map<string, number>();

  expect(nodes: readonly NodeSettings[], nowMs: number): void {
    const addresses = nodes.flatMap(({ address }) => address ?? []);
    this.expectedSinceMs = new Map(addresses.map((address) => [address, this.expectedSinceMs.get(address) ?? nowMs]));
  }

  /**
   * Seconds of silence by address, for senders, the nodes that their records declare, and the nodes in the settings.
   * Who has sent delay is silent since its last delay. Who never has is left out, unless the settings name it:
   * then it is silent since its last record of any kind.
   */
  measure(exporters: readonly Exporter[], nowMs: number): Map<string, number> {
    const heardMs = new Map<string, number>();
    const hear = (address: string, { lastDelayMs, lastRecordMs }: Sighting): void => {
      const isExpected = this.expectedSinceMs.has(address);
      const ms = lastDelayMs ?? (isExpected ? lastRecordMs : undefined);
      if (ms === undefined || (!isExpected && nowMs - ms > DAY_MS)) return;
      heardMs.set(address, Math.max(ms, heardMs.get(address) ?? ms));
    };
    for (const exporter of exporters) {
      hear(exporter.address, exporter);
      hear(exporter.identity, exporter);
      for (const declared of exporter.declared) hear(declared.address, declared);
    }
    for (const [address, sinceMs] of this.expectedSinceMs) {
      const latestMs = heardMs.get(address) ?? sinceMs;
      // Remembered here, because an exporter that stays silent is forgotten in the end.
      this.expectedSinceMs.set(address, latestMs);
      heardMs.set(address, latestMs);
    }
    return new Map([...heardMs].map(([address, ms]) => [address, Math.max(0, Math.floor((nowMs - ms) / SECOND_MS))]));
  }
}
