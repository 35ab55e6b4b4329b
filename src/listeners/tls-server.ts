import type { Socket } from 'node:net';
import { createServer, type PeerCertificate, type Server, type TLSSocket } from 'node:tls';
import { errorCode, quote } from '../model/errors';
import type { Secrets } from '../model/settings';
import { SECOND_MS } from '../model/units';
import type { Admission } from './admission';
import { checkCertificate, checkKeyPair, MIN_TLS_VERSION } from './certificates';
import type { Connections } from './connections';

const HANDSHAKE_TIMEOUT_MS = 10 * SECOND_MS;
const MAX_NAMES_SHOWN = 3;

/** The common names and DNS names. Node escapes a comma inside an alternative name, so splitting at commas is safe. */
function namesOf(certificate: Partial<PeerCertificate>): string[] {
  const alternatives = (certificate.subjectaltname ?? '').split(', ').filter((name) => name.startsWith('DNS:'));
  return [certificate.subject?.CN ?? [], alternatives.map((name) => name.slice('DNS:'.length))].flat();
}

function faultOf(socket: TLSSocket, names: string[], allowsName: (name: string) => boolean): string | undefined {
  if (!socket.getPeerCertificate()?.raw) return 'it sent no certificate';
  if (!socket.authorized) return `its certificate is not trusted (${String(socket.authorizationError)})`;
  if (names.some(allowsName)) return undefined;
  if (names.length === 0) return 'its certificate has no common name and no DNS name';
  return `its certificate is for ${[...new Set(names)].slice(0, MAX_NAMES_SHOWN).map(quote).join(', ')}, not in tls.allowNames`;
}

/** A server for mutual TLS. Throws if a certificate or the key is missing or invalid. */
export function createTlsServer(
  { tlsCert: cert, tlsKey: key, tlsCa: ca }: Secrets,
  allowsName: (name: string) => boolean,
  connections: Connections,
  admission: Admission,
): Server {
  checkKeyPair('tls', cert, key);
  checkCertificate('tlsCa', ca);
  const server = createServer({
    cert,
    key,
    ca,
    minVersion: MIN_TLS_VERSION,
    handshakeTimeout: HANDSHAKE_TIMEOUT_MS,
    requestCert: true,
    // The certificate is still verified. `faultOf` acts on the verdict, so that the status can say who failed and why.
    rejectUnauthorized: false,
  });

  server.on('connection', (socket: Socket) => connections.accept(socket, 'tls'));
  server.on('tlsClientError', (error, socket) => {
    const connection = connections.find(socket, 'tls');
    // A peer that only hangs up is a port check, not an exporter.
    if (connection && errorCode(error) !== 'ECONNRESET') {
      admission.refused.count(connection.address, admission.now(), `the TLS handshake failed (${errorCode(error)})`);
    }
    socket.destroy();
  });
  server.on('secureConnection', (socket) => {
    socket.on('error', () => {});
    const connection = connections.find(socket, 'tls');
    if (!connection) return void socket.destroy();
    connection.socket = socket;
    const names = namesOf(socket.getPeerCertificate() ?? {});
    const fault = faultOf(socket, names, allowsName);
    if (fault !== undefined) {
      admission.refused.count(connection.address, admission.now(), fault);
      return connections.close(connection);
    }
    admission.refused.forget(connection.address);
    connection.names = names;
    connections.read(connection);
  });
  return server;
}
