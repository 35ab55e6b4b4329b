export type Transport = 'udp' | 'tcp' | 'tls';

export type ProblemCode =
  | 'listenerDown'
  | 'nothingReceived'
  | 'sendersRefused'
  | 'waitingForTemplate'
  | 'noDelayElements'
  | 'noMaximum'
  | 'shortMaximum'
  | 'clockOffset'
  | 'clockFaults'
  | 'loss'
  | 'malformed'
  | 'unsupportedVersion'
  | 'slowExport'
  | 'silent'
  | 'limitReached';

/** One thing that is wrong, and what to do about it. */
export interface Problem {
  code: ProblemCode;
  severity: 'info' | 'warning' | 'error';
  message: string;
  mend: string;
}

export interface ListenerStatus {
  transport: Transport;
  /** With the real port, once listening. */
  address: string;
  listening: boolean;
  error: string | null;
}

export interface ExporterStatus {
  address: string;
  node: string;
  messages: number;
  records: number;
  delayRecords: number;
  clockFaults: number;
  malformedMessages: number;
  malformedByCause: Record<string, number>;
  /** Epoch milliseconds. */
  lastSeen: number;
  recordsPerSecond: number;
  lossPercent: number;
  /** The exporter's clock minus the collector's. */
  clockOffsetSeconds: number;
  /** One packet in this many is measured. */
  samplingRate: number | null;
  cadenceSeconds: number | null;
  lagSeconds: number | null;
  problems: Problem[];
}

export interface RefusedSender {
  address: string;
  messages: number;
  lastSeen: number;
}

export interface Status {
  /** Flow records decoded since the start. Once counted here, queries see them. */
  records: number;
  delayRecords: number;
  refusedMessages: number;
  malformedMessages: number;
  flowKeys: number;
  memory: { usedBytes: number; budgetBytes: number };
  listeners: ListenerStatus[];
  exporters: ExporterStatus[];
  refusedSenders: RefusedSender[];
  /** Problems of the collector as a whole; each exporter lists its own. */
  problems: Problem[];
}
