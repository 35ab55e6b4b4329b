/** One exporter's share of a `Pool`. */
export interface ExporterQuota {
  /** Only the pool updates this. */
  usedBytes: number;
  /** Evicts its least valuable entries until it uses at most `bytes`. */
  shrinkTo(bytes: number): void;
}
