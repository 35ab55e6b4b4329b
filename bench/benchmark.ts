export interface BenchmarkOptions {
  runs: number;
  /** How often a process of the release and one of this checkout are compared. Even, so that each is first as often. */
  pairs: number;
  /** In place of a benchmark's own number of stored rows. */
  rows?: number;
  /** In place of the default memory budget, in MiB. */
  memory?: number;
  /** The contestants to measure; all of them when absent. */
  collectors?: string[];
}

export interface Benchmark {
  description: string;
  /** The names that `--collectors` may choose. */
  collectors: string[];
  /** Returns the report. Progress goes to standard error. */
  run(options: BenchmarkOptions): Promise<string>;
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
