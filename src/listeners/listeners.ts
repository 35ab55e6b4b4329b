import type { ExporterTable } from '../ingest/exporters/exporter-table';
import type { HostPort } from '../model/address';
import type { Logger } from '../model/logger';
import type { Secrets, Settings } from '../model/settings';
import { TRANSPORTS, type ListenerStatus, type Problem, type Transport } from '../model/status';
import { Admission } from './admission';
import { Connections } from './connections';
import { Listener, type OpenSocket } from './listener';
import { createTcpServer, openStreamServer } from './stream-server';
import { createTlsServer } from './tls-server';
import { openUdpSocket } from './udp-socket';

const ALL_OFF: Problem = {
  code: 'listenerDown',
  severity: 'error',
  message: 'Every listener is off, so no export can arrive.',
  mend: 'Set listen.udp, listen.tcp or listen.tls.',
};

/** The IPFIX listeners that the settings ask for. The caller lets one operation finish before it starts the next. */
export class Listeners {
  readonly admission: Admission;
  readonly connections: Connections;
  /** `identity` combines the settings and secrets that need a new socket when they change. */
  private readonly byTransport = new Map<Transport, { listener: Listener; identity: string }>();
  private allowedNames = new Set<string>();

  constructor(
    settings: Settings,
    secrets: Secrets,
    exporters: ExporterTable,
    private readonly log: Logger,
  ) {
    this.admission = new Admission(settings.allow, exporters, log);
    this.connections = new Connections(settings.limits, this.admission, log);
    this.plan(settings, secrets);
  }

  /** Closes the listeners and connections that the new settings do not allow. `ensureOpen` opens the new listeners. */
  async configure(settings: Settings, secrets: Secrets): Promise<void> {
    this.admission.configure(settings.allow);
    const obsolete = this.plan(settings, secrets);
    this.connections.limits = settings.limits;
    this.connections.closeWhere(
      ({ address, names }) => !this.admission.allows(address) || (names !== undefined && !names.some(this.allowsName)),
    );
    await Promise.all(obsolete.map((listener) => listener.close()));
  }

  async ensureOpen(): Promise<void> {
    for (const listener of this.all) await listener.ensureOpen();
  }

  async close(): Promise<void> {
    await Promise.all(this.all.map((listener) => listener.close()));
  }

  status(): ListenerStatus[] {
    return this.all.map((listener) => listener.status());
  }

  problems(): Problem[] {
    return this.all.length === 0 ? [ALL_OFF] : this.all.flatMap((listener) => listener.problem() ?? []);
  }

  private get all(): Listener[] {
    return TRANSPORTS.flatMap((transport) => this.byTransport.get(transport)?.listener ?? []);
  }

  private readonly allowsName = (name: string): boolean => this.allowedNames.has(name.toLowerCase());

  /** Returns the listeners that it replaced. */
  private plan(settings: Settings, secrets: Secrets): Listener[] {
    this.allowedNames = new Set(settings.tls.allowNames.map((name) => name.toLowerCase()));
    return TRANSPORTS.flatMap((transport) => {
      const address = settings.listen[transport];
      const identity = JSON.stringify([
        address,
        transport === 'tls' && [secrets.tlsCert, secrets.tlsKey, secrets.tlsCa],
      ]);
      const current = this.byTransport.get(transport);
      if (current?.identity === identity) return [];
      this.byTransport.delete(transport);
      if (address) {
        const listener = new Listener(transport, address, (wanted) => this.open(transport, wanted, secrets), this.log);
        this.byTransport.set(transport, { listener, identity });
      }
      return current?.listener ?? [];
    });
  }

  private open(transport: Transport, address: HostPort, secrets: Secrets): Promise<OpenSocket> {
    const { connections, admission, log } = this;
    if (transport === 'udp') return openUdpSocket(address, admission, log);
    const server =
      transport === 'tcp'
        ? createTcpServer(connections)
        : createTlsServer(secrets, this.allowsName, connections, admission);
    return openStreamServer(server, transport, address, connections, log);
  }
}
