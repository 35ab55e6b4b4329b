import { ServerCredentials, type Server } from '@grpc/grpc-js';
import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../../model/errors';
import type { Logger } from '../../model/logger';

const CORE_PROTOCOL_VERSION = 1;
const GRAFANA_PROTOCOL_VERSION = 2;
/** The shortest `sun_path` of the supported systems, less its terminator. A longer path would be cut silently. */
const MAX_SOCKET_PATH_BYTES = 103;

function bind(server: Server, address: string): Promise<number> {
  return new Promise((resolve, reject) => {
    server.bindAsync(address, ServerCredentials.createInsecure(), (error, port) =>
      error ? reject(error) : resolve(port),
    );
  });
}

/** The protocol has no authentication, so the socket lies in a new folder that only Grafana's user can enter. */
async function bindPrivateSocket(server: Server, parent: string): Promise<string> {
  const folder = mkdtempSync(join(parent, 'pathdelay-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  const path = join(folder, 'grpc');
  if (Buffer.byteLength(path) > MAX_SOCKET_PATH_BYTES) throw new Error('the path is too long for a socket');
  await bind(server, `unix:${path}`);
  return path;
}

/** Listens in the first of `folders` that works, and gives the handshake line that tells Grafana where. */
export async function openEndpoint(server: Server, folders: string[], log: Logger): Promise<string> {
  const handshake = (network: string, address: string): string =>
    `${CORE_PROTOCOL_VERSION}|${GRAFANA_PROTOCOL_VERSION}|${network}|${address}|grpc\n`;

  if (process.platform !== 'win32') {
    for (const folder of folders) {
      try {
        return handshake('unix', await bindPrivateSocket(server, folder));
      } catch (error) {
        log('warn', 'Cannot make a socket in this folder', { folder, error: messageOf(error) });
      }
    }
    log('warn', 'Talking to Grafana over loopback TCP, which other local users can reach. Make /tmp writable.');
  }
  return handshake('tcp', `127.0.0.1:${await bind(server, '127.0.0.1:0')}`);
}
