import type { Socket } from 'node:net';
import { StreamFramer } from '../ipfix/stream-framer';
import { canonicalAddress } from '../model/address';
import type { Logger } from '../model/logger';
import type { Settings } from '../model/settings';
import type { Transport } from '../model/status';
import { MINUTE_MS } from '../model/units';
import type { Admission } from './admission';

export const MAX_CONNECTIONS_PER_SENDER = 64;

export interface Connection {
  readonly transport: Transport;
  readonly address: string;
  readonly port: number | undefined;
  /** Under TLS, the raw socket at first and the secure one after the handshake. */
  socket: Socket;
  /** Only a whole message counts as activity, so that a trickle of octets cannot keep a connection open. */
  lastMessageMs: number;
  /** The names in its certificate, once TLS has accepted it. */
  names?: string[];
}

/** The open TCP and TLS connections. It enforces their limits and passes their messages to the decoder. */
export class Connections {
  /** Counts the connections of allowed senders that were closed because of a connection limit. */
  rejected = 0;
  private readonly bySender = new Map<string, Set<Connection>>();
  private readonly open = new Set<Connection>();
  private sessions = 0;

  constructor(
    public limits: Settings['limits'],
    private readonly admission: Admission,
    private readonly log: Logger,
  ) {}

  /** Registers a new connection, or closes it if its sender is not allowed or a limit is reached. */
  accept(socket: Socket, transport: Transport): Connection | undefined {
    // A reset is an ordinary end, and 'close' follows it.
    socket.on('error', () => {});
    const address = canonicalAddress(socket.remoteAddress ?? '');
    if (address === undefined || !this.mayConnect(address)) {
      socket.destroy();
      return undefined;
    }
    const connection = { transport, address, port: socket.remotePort, socket, lastMessageMs: this.admission.now() };
    this.open.add(connection);
    this.bySender.set(address, (this.bySender.get(address) ?? new Set<Connection>()).add(connection));
    socket.setKeepAlive(true, MINUTE_MS);
    socket.once('close', () => this.release(connection));
    return connection;
  }

  /** The accepted connection that a socket runs on. */
  find(socket: Socket, transport: Transport): Connection | undefined {
    const fromSender = this.bySender.get(canonicalAddress(socket.remoteAddress ?? '') ?? '') ?? [];
    return [...fromSender].findLast((known) => known.transport === transport && known.port === socket.remotePort);
  }

  /** Decodes the connection's messages until it closes. */
  read(connection: Connection): void {
    const { socket, address } = connection;
    const exporter = this.admission.admit(address);
    if (!exporter) return this.close(connection);

    const session = `connection ${++this.sessions}`;
    const framer = new StreamFramer();
    const onMessage = (bytes: Uint8Array): void => {
      connection.lastMessageMs = this.admission.now();
      exporter.receiveFromStream(bytes, session, connection.lastMessageMs);
    };
    let fault: string | undefined;
    exporter.connections++;
    socket.on('data', (chunk: Buffer) => {
      if (!this.open.has(connection)) return;
      fault = framer.push(chunk, onMessage);
      if (fault !== undefined) this.close(connection);
    });
    socket.once('close', () => {
      if (framer.pendingBytes > 0) fault ??= 'the connection ended in the middle of a message';
      if (fault !== undefined) exporter.countBrokenStream(fault, this.admission.now());
      exporter.decoder.closeSession(session);
      exporter.connections--;
    });
  }

  count(transport: Transport): number {
    return [...this.open].filter((connection) => connection.transport === transport).length;
  }

  close(connection: Connection): void {
    this.release(connection);
    connection.socket.destroy();
  }

  closeWhere(isUnwanted: (connection: Connection) => boolean): void {
    for (const connection of this.open) if (isUnwanted(connection)) this.close(connection);
  }

  closeIdle(): void {
    const nowMs = this.admission.now();
    for (const connection of this.open) {
      if (nowMs - connection.lastMessageMs <= this.limits.idleTimeout) continue;
      this.log('info', 'Closed an idle connection', { sender: connection.address });
      this.close(connection);
    }
  }

  private mayConnect(address: string): boolean {
    if (!this.admission.allows(address)) {
      this.admission.refused.count(address, this.admission.now());
      return false;
    }
    const fromSender = this.bySender.get(address)?.size ?? 0;
    if (this.open.size < this.limits.connections && fromSender < MAX_CONNECTIONS_PER_SENDER) return true;
    this.rejected++;
    this.log('warn', 'Too many connections', { sender: address, fromSender, open: this.open.size });
    return false;
  }

  private release(connection: Connection): void {
    this.open.delete(connection);
    const fromSender = this.bySender.get(connection.address);
    fromSender?.delete(connection);
    if (fromSender?.size === 0) this.bySender.delete(connection.address);
  }
}
