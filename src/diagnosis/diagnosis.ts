import type { ClickHouseOutput } from '../clickhouse/write/output';
import { clickHouseProblems } from '../clickhouse/write/problems';
import type { Exporter } from '../ingest/exporters/exporter';
import type { ExporterTable } from '../ingest/exporters/exporter-table';
import { RECENT_MS, RecentCounts } from '../ingest/exporters/recent-counts';
import type { Listeners } from '../listeners/listeners';
import type { Logger } from '../model/logger';
import type { Settings } from '../model/settings';
import type { ExporterStatus, ListenerStatus, Problem, Status } from '../model/status';
import { SECOND_MS } from '../model/units';
import type { HealthRow } from '../query/health';
import type { DataFolder } from '../store/durable/data-folder';
import { collectorProblems, type CollectorCounter } from './collector-problems';
import { dataFolderProblems } from './data-folder-problems';
import { exporterProblems } from './exporter-problems';
import { Silence } from './silence';

const isLong = (silentSeconds: number): boolean => silentSeconds * SECOND_MS > RECENT_MS;
const isWarningOrError = ({ severity }: Problem): boolean => severity !== 'info';
/** The listeners, the allow list, the data folder and the writer log their own events, as they happen. */
const LOGGED_ELSEWHERE: Problem['code'][] = [
  'listenerDown',
  'sendersRefused',
  'dataFolder',
  'damagedData',
  'clickhouse',
  'spoolLoss',
];

/** What the status says of the stored data. */
export interface DatabaseFacts extends Pick<Status, 'flowKeys' | 'memory'> {
  nodeName(address: string): string;
}

interface Snapshot {
  senders: { exporter: Exporter; status: ExporterStatus }[];
  /** Seconds of silence of the nodes that are expected, or reported for, but are not senders themselves. */
  others: Map<string, number>;
}

/** Inspects the collector's components, and reports their state as a status, as health metrics and in the log. */
export class Diagnosis {
  private readonly silence = new Silence();
  private readonly recent: RecentCounts<CollectorCounter>;
  private readonly startedAt: number;
  private socketDrops = 0;
  private lastDropReading = 0;
  private logged = new Set<string>();

  constructor(
    private settings: Settings,
    private readonly database: DatabaseFacts,
    private readonly exporters: ExporterTable,
    private readonly listeners: Listeners,
    private readonly dataFolder: DataFolder | undefined,
    private readonly clickHouse: ClickHouseOutput,
  ) {
    this.startedAt = exporters.now();
    this.recent = new RecentCounts(this.readCounts(), this.startedAt);
    this.configure(settings);
  }

  configure(settings: Settings): void {
    this.settings = settings;
    this.silence.expect(settings.nodes, this.exporters.now());
  }

  status(): Status {
    const nowMs = this.exporters.now();
    const listeners = this.sampleListeners();
    const { senders, others } = this.snapshot();
    const refusedSenders = this.listeners.admission.refused.list(nowMs);
    const problems = collectorProblems({
      limits: this.settings.limits,
      listeners,
      recent: this.recent,
      hasExporters: senders.some(({ status }) => status.messages > 0),
      isReceiving: senders.some(({ exporter }) => exporter.recent.count('messages') > 0),
      recentlyRefused: refusedSenders.filter(({ lastSeen }) => nowMs - lastSeen <= RECENT_MS),
      silentNodes: [...others].filter(([, seconds]) => isLong(seconds)).map(([node]) => this.database.nodeName(node)),
    });
    const dataFolder = this.dataFolder?.status;
    const clickhouse = this.clickHouse.status;
    return {
      ...this.exporters.totals(),
      refusedMessages: this.listeners.admission.refused.total,
      flowKeys: this.database.flowKeys,
      startedAt: this.startedAt,
      memory: this.database.memory,
      dataFolder,
      clickhouse,
      listeners,
      exporters: senders.map(({ status }) => status).sort((a, b) => (a.node < b.node ? -1 : Number(a.node > b.node))),
      refusedSenders,
      problems: [
        ...this.listeners.problems(),
        ...dataFolderProblems(dataFolder),
        ...clickHouseProblems(clickhouse, nowMs),
        ...problems,
      ],
    };
  }

  healthRows(): HealthRow[] {
    this.sampleListeners();
    const { senders, others } = this.snapshot();
    const senderRows = senders.map(({ exporter, status }) => ({
      ...status,
      exporter: exporter.identity,
      isHeard: status.messages > 0,
      malformedMessages: exporter.recent.count('malformedMessages'),
      problems: status.problems.filter(isWarningOrError).length,
    }));
    const relayed = new Set(senders.flatMap(({ exporter }) => exporter.declared.map(({ address }) => address)));
    const otherRows = [...others].map(([address, silentSeconds]) => ({
      node: this.database.nodeName(address),
      exporter: address,
      isHeard: relayed.has(address),
      silentSeconds,
      recordsPerSecond: 0,
      lossPercent: 0,
      malformedMessages: 0,
      clockOffsetSeconds: 0,
      cadenceSeconds: null,
      lagSeconds: null,
      problems: Number(isLong(silentSeconds)),
    }));
    return [...senderRows, ...otherRows];
  }

  /** Logs each problem once, when it begins. */
  logNewProblems(log: Logger): void {
    const { problems, exporters } = this.status();
    const current = new Set<string>();
    for (const owner of [{ address: undefined, problems }, ...exporters]) {
      for (const { code, message, mend } of owner.problems.filter(isWarningOrError)) {
        const key = `${owner.address} ${code}`;
        current.add(key);
        if (this.logged.has(key) || LOGGED_ELSEWHERE.includes(code)) continue;
        log('warn', `Problem: ${code}`, { ...(owner.address && { exporter: owner.address }), detail: message, mend });
      }
    }
    this.logged = current;
  }

  private readCounts(): Record<CollectorCounter, number> {
    return {
      datagrams: this.listeners.admission.datagrams,
      socketDrops: this.socketDrops,
      sendersTurnedAway: this.exporters.rejected,
      connectionsTurnedAway: this.listeners.connections.rejected,
    };
  }

  private sampleListeners(): ListenerStatus[] {
    const listeners = this.listeners.status();
    const reading = listeners.find(({ transport }) => transport === 'udp')?.socketDrops ?? 0;
    // A new socket counts from zero again.
    this.socketDrops += reading >= this.lastDropReading ? reading - this.lastDropReading : reading;
    this.lastDropReading = reading;
    this.recent.sample(this.readCounts(), this.exporters.now());
    return listeners;
  }

  private snapshot(): Snapshot {
    const exporters = this.exporters.sampled();
    const silence = this.silence.measure(exporters, this.exporters.now());
    const others = new Map(silence);
    const isDelayArriving = exporters.some(({ recent }) => recent.count('delayRecords') > 0);
    const senders = exporters.map((exporter) => {
      const silentSeconds = silence.get(exporter.identity) ?? 0;
      others.delete(exporter.identity);
      others.delete(exporter.address);
      const context = { silentSeconds, alertWindowMs: this.settings.alertWindow, isDelayArriving };
      return { exporter, status: this.describe(exporter, silentSeconds, exporterProblems(exporter, context)) };
    });
    return { senders, others };
  }

  /** A datagram that the kernel drops also leaves a gap in the sequence, so the two are not added. */
  private lossPercent({ recent, lastDatagramMs = -Infinity }: Exporter): number {
    const usesSocket = this.exporters.now() - lastDatagramMs <= RECENT_MS;
    const atSocket = usesSocket ? this.recent.percentLost('socketDrops', 'datagrams') : 0;
    return Math.max(atSocket, recent.percentLost('sequenceLost', 'sequenceReceived'));
  }

  private describe(exporter: Exporter, silentSeconds: number, problems: Problem[]): ExporterStatus {
    const { address, counts } = exporter;
    const wire = exporter.decoder.stats;
    const delay = exporter.reader.stats;
    return {
      address,
      node: this.database.nodeName(exporter.identity),
      messages: counts.messages,
      records: counts.records,
      delayRecords: counts.delayRecords,
      packets: counts.packets,
      recordsWithoutDelay: counts.recordsWithoutDelay,
      recordsWithoutPackets: counts.recordsWithoutPackets,
      shiftedRecords: counts.shiftedRecords,
      futureRecords: counts.futureRecords,
      expiredRecords: counts.expiredRecords,
      clockFaults: counts.clockFaults,
      malformedMessages: counts.malformedMessages,
      malformedByCause: exporter.malformedByCause,
      unsupportedByVersion: { ...wire.unsupportedByVersion },
      setsHeld: wire.setsHeld,
      setsNeverDecodable: wire.setsNeverDecodable,
      setsBorrowed: wire.setsBorrowed,
      lostInSequence: counts.sequenceLost,
      restarts: wire.restarts,
      ...(Object.values(delay.perPacket).some((count) => count > 0) && { perPacket: { ...delay.perPacket } }),
      numberings: [...delay.numberings],
      lastSeen: exporter.lastSeenMs,
      silentSeconds,
      recordsPerSecond: exporter.recent.perSecond('records'),
      lossPercent: this.lossPercent(exporter),
      clockOffsetSeconds: delay.clockOffsetSeconds,
      samplingRate: delay.samplingRate,
      cadenceSeconds: delay.cadenceSeconds,
      lagSeconds: delay.lagSeconds,
      problems,
    };
  }
}
