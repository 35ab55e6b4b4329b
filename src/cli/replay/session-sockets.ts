import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import { PACKETS_SESSION } from '../../capture/packet-exporter';
import type { CapturedMessage } from '../../capture/read-file';
import type { HostPort } from '../../model/address';
import { SourceAddresses, type ReplayLog } from './source-addresses';

const MAX_SOCKETS = 512;
/** macOS refuses a datagram longer than the send buffer, which starts at 9 KiB. */
const SEND_BUFFER_SIZE = 256 * 1024;

async function canBind(address: string): Promise<boolean> {
  const socket = createSocket('udp4');
  try {
    await once(socket.bind(0, address), 'listening');
    return true;
  } catch {
    return false;
  } finally {
    socket.close();
  }
}

/**
 * One socket for each original session, since templates belong to a session and their ids may clash.
 * All are connected to the target: nothing can go elsewhere, and the system reports a closed port.
 */
export class SessionSockets {
  /** The least recently used comes first. */
  private readonly sockets = new Map<string, Socket>();
  private readonly addresses: SourceAddresses;
  private hasWarned = false;

  /** `target.host` is an address. */
  constructor(
    private readonly target: HostPort,
    private readonly log: ReplayLog,
    private readonly onError: (error: Error) => void,
  ) {
    this.addresses = new SourceAddresses(target.host, canBind, log);
  }

  async send({ bytes, sender, session }: CapturedMessage): Promise<void> {
    const name = sender ?? (session === PACKETS_SESSION ? 'captured packets' : 'IPFIX files');
    const socket = this.sockets.get(session) ?? (await this.open(name));
    this.sockets.delete(session);
    this.sockets.set(session, socket);
    await new Promise<void>((resolve, reject) => socket.send(bytes, (error) => (error ? reject(error) : resolve())));
  }

  close(): void {
    for (const socket of this.sockets.values()) socket.close();
    this.sockets.clear();
  }

  private async open(sender: string): Promise<Socket> {
    if (this.sockets.size === MAX_SOCKETS) this.closeIdlest();
    const address = await this.addresses.of(sender);
    const socket = createSocket({ type: isIPv6(this.target.host) ? 'udp6' : 'udp4', sendBufferSize: SEND_BUFFER_SIZE });
    try {
      await once(socket.bind(0, address), 'listening');
      socket.connect(this.target.port, this.target.host);
      await once(socket, 'connect');
    } catch (error) {
      socket.close();
      throw error;
    }
    return socket.on('error', this.onError);
  }

  private closeIdlest(): void {
    const [[session, socket]] = this.sockets;
    socket.close();
    this.sockets.delete(session);
    if (this.hasWarned) return;
    this.hasWarned = true;
    this.log.warn(
      `The files hold more than ${MAX_SOCKETS} sessions. One that comes back after a long pause is sent from a new ` +
        'port, and the collector may then wait for its templates.',
    );
  }
}
