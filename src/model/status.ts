import type { ClickHouseStatus } from './clickhouse-status';
import type { PerPacketCounts } from './per-packet-counts';

export const TRANSPORTS = ['udp', 'tcp', 'tls'] as const;
export type Transport = (typeof TRANSPORTS)[number];

export const PROBLEM_CODES = [
  'listenerDown',
  'nothingReceived',
  'sendersRefused',
  'waitingForTemplate',
  'noDelayElements',
  'noMaximum',
  'shortMaximum',
  'clockOffset',
  'clockFaults',
  'loss',
  'malformed',
  'unsupportedVersion',
  'slowExport',
  'silent',
  'limitReached',
  'cutSections',
  'malformedOptions',
  'timestampFormat',
  'fieldsMissing',
  'noObservationTime',
  'unreadTlv',
  'unmatchedPostcards',
  'traceOverflow',
  'dataFolder',
  'damagedData',
  'clickhouse',
  'spoolLoss',
  'collectorDown',
] as const;
export type ProblemCode = (typeof PROBLEM_CODES)[number];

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
  /** For UDP, where the system reports them: the socket's buffer size, and datagrams dropped for lack of room. */
  receiveBufferBytes?: number;
  socketDrops?: number;
  /** For TCP and TLS: the connections that are open now. */
  connections?: number;
}

export interface ExporterStatus {
  address: string;
  node: string;
  messages: number;
  records: number;
  delayRecords: number;
  /** Packets counted by its flow records, with a delay or without. */
  packets: number;
  recordsWithoutDelay: number;
  recordsWithoutPackets: number;
  /** Records whose times were moved by the clock offset. */
  shiftedRecords: number;
  /** Records dated later than the export time of their message. They were stored at the export time instead. */
  futureRecords: number;
  /** Records older than the retention, which were not stored. */
  expiredRecords: number;
  clockFaults: number;
  malformedMessages: number;
  malformedByCause: Record<string, number>;
  unsupportedByVersion: Record<string, number>;
  /** Data sets that wait for their template now. */
  setsHeld: number;
  setsNeverDecodable: number;
  /** Data sets decoded with a template from another source port. */
  setsBorrowed: number;
  /** Loss according to the sequence numbers: in records or in messages, whichever the exporter counts. */
  lostInSequence: number;
  restarts: number;
  /** Only for an exporter that reports single packets. */
  perPacket?: PerPacketCounts;
  /** The delay numberings seen in its templates. */
  numberings: string[];
  /** Epoch milliseconds. */
  lastSeen: number;
  silentSeconds: number;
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
  /** Datagrams and connections. */
  messages: number;
  lastSeen: number;
  /** `address`: the sender is not on the allow list. `certificate`: TLS refused it, and `detail` says why. */
  reason: 'address' | 'certificate';
  detail?: string;
}

export interface DataFolderStatus {
  path: string;
  /** In the last four states nothing is saved, and `error` says why. */
  state: 'loading' | 'saving' | 'failing' | 'inUse' | 'newerFormat' | 'changed';
  error: string | null;
  /** Whether answers include all that the folder held. */
  isLoaded: boolean;
  /** Epoch milliseconds. What was received before then is on disk. */
  savedAt: number | null;
  usedBytes: number;
  limitBytes: number;
  /** Epoch milliseconds. Older buckets did not fit within the limit, and are in memory only. */
  unsavedBefore: number | null;
  /** Found since the start. */
  damagedFiles: number;
}

export interface Status {
  /** Flow records decoded since the start. Once counted here, queries see them. */
  records: number;
  delayRecords: number;
  packets: number;
  /** Epoch milliseconds. */
  startedAt: number;
  refusedMessages: number;
  malformedMessages: number;
  flowKeys: number;
  memory: { usedBytes: number; budgetBytes: number };
  /** Absent where nothing is kept on disk. */
  dataFolder?: DataFolderStatus;
  /** Only where `clickhouse.url` is set. */
  clickhouse?: ClickHouseStatus;
  listeners: ListenerStatus[];
  exporters: ExporterStatus[];
  refusedSenders: RefusedSender[];
  /** Problems of the collector as a whole; each exporter lists its own. */
  problems: Problem[];
}
