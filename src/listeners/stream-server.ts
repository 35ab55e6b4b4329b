import { createServer, type Server } from 'node:net';
import type { HostPort } from '../model/address';
import type { Logger } from '../model/logger';
import type { Transport } from '../model/status';
import { listenOn } from './binding';
import type { Connections } from './connections';
import type { OpenSocket } from './listener';

export function createTcpServer(connections: Connections): Server {
  return createServer((socket) => {
    const connection = connections.accept(socket, 'tcp');
    if (connection) connections.read(connection);
  });
}

/** Binds a TCP or TLS server. Closing it ends its connections too. */
export async function openStreamServer(
  server: Server,
  transport: Transport,
  wanted: HostPort,
  connections: Connections,
  log: Logger,
): Promise<OpenSocket> {
  const address = await listenOn(server, wanted);
  server.on('error', (error) => log('warn', 'Cannot accept a connection', { transport, error: error.message }));
  return {
    address,
    figures: () => ({ connections: connections.count(transport) }),
    close() {
      // The port is freed at once. Do not wait for the callback, which comes only after every socket has closed.
      server.close();
      connections.closeWhere((connection) => connection.transport === transport);
      return Promise.resolve();
    },
  };
}
