/** What one exporter keeps in a pool. */
export interface ExporterQuota {
  /** Kept by the pool. */
  usedBytes: number;
  /** Gives up what it can best spare until it uses at most this much. */
  shrinkTo(bytes: number): void;
}
