export interface MetricInfo {
  title: string;
  description: string;
  /** A Grafana unit id. The µ must be U+00B5, the only form that Grafana knows. */
  unit: 'µs' | 's' | 'short' | 'percent';
}

export const DELAY_METRICS = {
  max: { title: 'Max', unit: 'µs', description: 'The slowest packet' },
  mean: { title: 'Mean', unit: 'µs', description: 'The average over packets, not over records' },
  min: { title: 'Min', unit: 'µs', description: 'The fastest packet' },
  spread: { title: 'Spread', unit: 'µs', description: 'Max minus min' },
  sum: { title: 'Sum', unit: 'µs', description: 'The delays of all packets, added up' },
  packets: { title: 'Packets', unit: 'short', description: 'Packets measured; each node counts a packet again' },
  records: { title: 'Records', unit: 'short', description: 'Flow records that carry a delay' },
  clockFaults: { title: 'Clock faults', unit: 'short', description: 'Records with a negative or impossible delay' },
} as const satisfies Record<string, MetricInfo>;

/** Bounds on a hop's minimum and maximum, derived from its two nodes. The exact values need per-packet data. */
export const HOP_BOUNDS = {
  minAtLeast: { title: 'Min at least', unit: 'µs', description: 'No packet crossed the hop faster than this' },
  minAtMost: { title: 'Min at most', unit: 'µs', description: 'Some packet crossed the hop at least this fast' },
  maxAtLeast: { title: 'Max at least', unit: 'µs', description: 'Some packet took at least this long on the hop' },
  maxAtMost: { title: 'Max at most', unit: 'µs', description: 'No packet took longer than this on the hop' },
} as const satisfies Record<string, MetricInfo>;

/** Figures of the collector itself, per exporter, as of now. "Recent" is the last five minutes. */
export const HEALTH_METRICS = {
  silentSeconds: { title: 'Silent for', unit: 's', description: 'Time since the last record with a delay' },
  recordsPerSecond: { title: 'Records/s', unit: 'short', description: 'Flow records a second, recently' },
  lossPercent: { title: 'Loss', unit: 'percent', description: 'Share of the export that was lost, recently' },
  malformedMessages: { title: 'Malformed', unit: 'short', description: 'Messages dropped as malformed, recently' },
  clockOffsetSeconds: { title: 'Clock offset', unit: 's', description: "The exporter's clock minus the collector's" },
  cadenceSeconds: { title: 'Cadence', unit: 's', description: 'Usual time between two records of one flow' },
  lagSeconds: { title: 'Lag', unit: 's', description: "Usual time from a record's end to its arrival" },
  problems: { title: 'Problems', unit: 'short', description: 'Warnings and errors that the status shows for it' },
} as const satisfies Record<string, MetricInfo>;

export type DelayMetric = keyof typeof DELAY_METRICS;
export type HealthMetric = keyof typeof HEALTH_METRICS;
export type HopMetric = Exclude<DelayMetric, 'clockFaults'> | keyof typeof HOP_BOUNDS;
export type Metric = DelayMetric | HopMetric | HealthMetric;

export const METRICS: Record<Metric, MetricInfo> = { ...DELAY_METRICS, ...HOP_BOUNDS, ...HEALTH_METRICS };
