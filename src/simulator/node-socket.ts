import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import type { HostPort } from '../model/address';

async function connectFrom(source: string | undefined, { host, port }: HostPort): Promise<Socket> {
  const socket = createSocket(isIPv6(host) ? 'udp6' : 'udp4');
  try {
    await once(socket.bind({ address: source }), 'listening');
    socket.connect(port, host);
    await once(socket, 'connect');
    return socket;
  } catch (error) {
    socket.close();
    throw error;
  }
}

/** A connected UDP socket, because only a connected one gets an error when nothing listens at the other end. */
export class NodeSocket {
  private constructor(
    private readonly socket: Socket,
    private readonly onFailure: (error: Error) => void,
  ) {
    socket.on('error', onFailure);
  }

  /** `to.host` is an address. `loopbackSource` is used towards IPv4 loopback, if the system has it: macOS does not. */
  static async open(to: HostPort, loopbackSource: string, onFailure: (error: Error) => void): Promise<NodeSocket> {
    const fromAnywhere = (): Promise<Socket> => connectFrom(undefined, to);
    const socket = await (to.host.startsWith('127.')
      ? connectFrom(loopbackSource, to).catch(fromAnywhere)
      : fromAnywhere());
    return new NodeSocket(socket, onFailure);
  }

  send(message: Uint8Array): Promise<void> {
    return new Promise((resolve) => {
      this.socket.send(message, (error) => {
        if (error) this.onFailure(error);
        resolve();
      });
    });
  }

  close(): Promise<void> {
    return new Promise((resolve) => this.socket.close(resolve));
  }
}
