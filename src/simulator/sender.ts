// Sends the simulated network's export to a collector, in rounds: templates first, then every interval that is due. UDP
// has no acknowledgement, but a closed port answers with an ICMP error. The templates therefore double as a probe, and
// records are held back while it fails. A collector that starts late thus gets the history, exactly once.
import { lookup } from 'node:dns/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { formatHostPort, type HostPort } from '../model/address';
import { messageOf } from '../model/errors';
import type { Logger } from '../model/logger';
import { MINUTE_MS } from '../model/units';
import { EXPORT_FORMS, type ExportForm } from './export-forms';
import type { ExportRecord } from './export-record';
import { ExportingProcess } from './exporting-process';
import { nameRecords } from './name-records';
import { NodeSocket } from './node-socket';
import { NODES, type NetworkNode } from './topology';
import { INTERVAL_MS, intervalStart, trafficAt } from './traffic';

export const DEFAULT_SEED = 9951;
/** Longer than a cycle of incidents, so the first graph always shows one. */
export const DEFAULT_HISTORY_MS = 15 * MINUTE_MS;

/** How long an ICMP error may take to come back. */
const PROBE_WAIT_MS = 250;
/** Linux sends a host one such error a second. Faster probes would go unanswered, and look like success. */
const RETRY_MS = 1000;
const INTERVALS_PER_BATCH = 6;
/** At most 800 datagrams a second, so that a collector with a default socket buffer drops none of the history. */
const DATAGRAMS_PER_BURST = 8;
const BURST_GAP_MS = 10;

export interface SimulatorOptions {
  to: HostPort;
  seed?: number;
  historyMs?: number;
  form?: ExportForm;
  /** The routers that export to this collector. By default, all. */
  nodes?: NetworkNode[];
  log?: Logger;
  /** The network's clock. The collector's must agree with it. */
  now?: () => number;
}

export interface Simulator {
  /** True once the history has been sent; false if the simulator was stopped before that. */
  readonly historySent: Promise<boolean>;
  /** Flow records so far. */
  readonly recordsSent: number;
  /** Why sending fails at present, or undefined if it works. */
  readonly failure: string | undefined;
  stop(): Promise<void>;
}

interface Exporter {
  process: ExportingProcess;
  socket: NodeSocket;
}

class NetworkSender implements Simulator {
  readonly historySent: Promise<boolean>;
  recordsSent = 0;
  failure: string | undefined;

  private readonly stopping = new AbortController();
  private readonly finished: Promise<void>;
  private exporters: Exporter[] = [];
  private connectedAddress: string | undefined;
  private roundFailure: string | undefined;
  private sentUntilMs = -Infinity;
  private datagrams = 0;

  constructor(private readonly options: Required<SimulatorOptions>) {
    let settleHistory: (sent: boolean) => void = () => {};
    this.historySent = new Promise((resolve) => (settleHistory = resolve));
    this.finished = this.run(() => settleHistory(true)).finally(() => settleHistory(false));
  }

  stop(): Promise<void> {
    this.stopping.abort();
    return this.finished;
  }

  private async run(onCaughtUp: () => void): Promise<void> {
    const { log, now, to } = this.options;
    while (!this.stopping.signal.aborted) {
      this.roundFailure = undefined;
      await this.sendRound().catch(this.noteFailure);
      if (this.stopping.signal.aborted) break;
      if (this.roundFailure !== this.failure) {
        const target = { to: formatHostPort(to) };
        if (this.roundFailure) log('warn', 'Waiting for the collector', { ...target, cause: this.roundFailure });
        else log('info', 'The collector is listening', target);
      }
      this.failure = this.roundFailure;
      if (!this.failure) onCaughtUp();
      const untilDue = Math.min(this.sentUntilMs + INTERVAL_MS - now(), INTERVAL_MS);
      await this.pause(this.failure ? RETRY_MS : Math.max(untilDue, 0)).catch(() => {});
    }
    await this.disconnect();
  }

  private readonly noteFailure = (error: unknown): void => {
    const isRefusal = (error as NodeJS.ErrnoException).code === 'ECONNREFUSED';
    this.roundFailure ??= isRefusal ? 'nothing listens on that UDP port' : messageOf(error);
  };

  private async sendRound(): Promise<void> {
    const { form, historyMs, now, seed } = this.options;
    if (this.failure !== undefined || this.connectedAddress === undefined) await this.connect();
    for (const { process, socket } of this.exporters) await socket.send(process.templateMessage());
    await this.pause(PROBE_WAIT_MS);
    if (this.roundFailure) return;
    for (const exporter of this.exporters) await this.sendRecords(exporter, nameRecords(exporter.process.node));

    const dueUntilMs = intervalStart(now());
    const isFirst = this.sentUntilMs === -Infinity;
    const lookBackMs = isFirst ? historyMs : Math.max(historyMs, DEFAULT_HISTORY_MS);
    this.sentUntilMs = Math.max(this.sentUntilMs, intervalStart(dueUntilMs - lookBackMs));
    while (this.sentUntilMs < dueUntilMs && !this.roundFailure) {
      const length = Math.min(INTERVALS_PER_BATCH, (dueUntilMs - this.sentUntilMs) / INTERVAL_MS);
      const batch = Array.from({ length }, (_, i) => trafficAt(seed, this.sentUntilMs + i * INTERVAL_MS));
      // Mark the batch as sent before sending it: after a failure, a gap is better than records that count twice.
      this.sentUntilMs += length * INTERVAL_MS;
      for (const exporter of this.exporters) {
        const records = batch.flatMap((traffic) => form.records(exporter.process.node, traffic));
        await this.sendRecords(exporter, records);
        this.recordsSent += records.length;
      }
    }
  }

  private async sendRecords({ process, socket }: Exporter, records: ExportRecord[]): Promise<void> {
    for (const message of process.dataMessages(records)) {
      await socket.send(message);
      if (++this.datagrams % DATAGRAMS_PER_BURST === 0) await this.pause(BURST_GAP_MS);
    }
  }

  /** Looks the name up anew, since a container that restarts may have another address. */
  private async connect(): Promise<void> {
    const { form, to, now, nodes } = this.options;
    const found = await lookup(to.host, { all: true });
    const { address } = found.find(({ family }) => family === 4) ?? found[0];
    if (address === this.connectedAddress) return;
    await this.disconnect();
    for (const node of nodes) {
      const socket = await NodeSocket.open({ host: address, port: to.port }, node.loopbackAddress, this.noteFailure);
      this.exporters.push({ process: new ExportingProcess(node, now, form), socket });
    }
    this.connectedAddress = address;
  }

  private async disconnect(): Promise<void> {
    await Promise.all(this.exporters.map(({ socket }) => socket.close()));
    this.exporters = [];
    this.connectedAddress = undefined;
  }

  /** Rejects when the simulator is stopped. */
  private pause(ms: number): Promise<void> {
    return sleep(ms, undefined, { signal: this.stopping.signal });
  }
}

/** Resolves at once: the simulator waits for its collector by itself. */
export function startSimulator(options: SimulatorOptions): Promise<Simulator> {
  const { to, seed = DEFAULT_SEED, historyMs = DEFAULT_HISTORY_MS, log = () => {}, now = Date.now } = options;
  const { form = EXPORT_FORMS.records, nodes = NODES } = options;
  return Promise.resolve(new NetworkSender({ nodes, to, seed, historyMs, form, log, now }));
}
