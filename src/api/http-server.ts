import { lookup } from 'node:dns/promises';
import { createServer as createHttpServer, type Server } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { getRequestListener } from '@hono/node-server';
import { Hono } from 'hono';
import { explainBindFailure, listenOn } from '../listeners/binding';
import { checkKeyPair, MIN_TLS_VERSION } from '../listeners/certificates';
import { formatHostPort, type HostPort } from '../model/address';
import { messageOf, PathDelayError } from '../model/errors';
import type { Logger } from '../model/logger';
import { rateLimited } from '../model/rate-limited-log';
import type { DelayService } from '../model/service';
import type { Secrets } from '../model/settings';
import type { Problem } from '../model/status';
import { SECOND_MS } from '../model/units';
import { checkToken, isLoopback, refuseWebPages, requireLoopbackHost, requireToken } from './http-guard';
import { METRICS_CONTENT_TYPE, renderMetrics } from './prometheus';
import { createApi, errorResponse, notFound, onlyAllow, QUERY_TIMEOUT_MS } from './routes';

const MAX_CONNECTIONS = 512;
const HEADERS_TIMEOUT_MS = 10 * SECOND_MS;
const REQUEST_TIMEOUT_MS = 30 * SECOND_MS;

export interface ServedCollector extends DelayService {
  /** Empty while every listener is up. */
  listenerProblems(): Problem[];
}

export interface HttpServer {
  /** Has the port that was actually bound. */
  url: string;
  close(): Promise<void>;
}

function createApp(collector: ServedCollector, ownName: string, token: string | undefined): Hono {
  const app = new Hono();
  app.use(refuseWebPages);
  if (token === undefined) app.use(requireLoopbackHost(ownName));
  app
    .get('/healthz', (context) => {
      if (collector.listenerProblems().length === 0) return context.json({ status: 'ok' });
      throw new PathDelayError('listener_down', 'A listener is down. "pathdelay status" says which, and why.');
    })
    .all(onlyAllow('GET'));

  if (token !== undefined) app.use(requireToken(token));
  app
    .get('/metrics', async (context) =>
      context.text(await renderMetrics(await collector.status()), 200, { 'content-type': METRICS_CONTENT_TYPE }),
    )
    .all(onlyAllow('GET'));
  app.route('/', createApi(collector));
  app.notFound(notFound);
  app.onError((error) => errorResponse(error));
  return app;
}

function createServer(app: Hono, { httpsCert: cert, httpsKey: key }: Secrets): Server {
  const listener = getRequestListener(app.fetch, {
    hostname: 'localhost',
    errorHandler: (error) => errorResponse(new PathDelayError('invalid_request', `Bad request: ${messageOf(error)}.`)),
  });
  const timeouts = {
    headersTimeout: HEADERS_TIMEOUT_MS,
    requestTimeout: REQUEST_TIMEOUT_MS,
    connectionsCheckingInterval: HEADERS_TIMEOUT_MS / 2,
  };
  const isSecure = cert !== undefined || key !== undefined;
  if (isSecure) checkKeyPair('https', cert, key);
  const server = isSecure
    ? createHttpsServer({ ...timeouts, cert, key, minVersion: MIN_TLS_VERSION, handshakeTimeout: HEADERS_TIMEOUT_MS })
    : createHttpServer(timeouts);
  server.on('request', (request, response) => {
    response.setHeader('x-content-type-options', 'nosniff').setHeader('cache-control', 'no-store');
    void listener(request, response);
  });
  server.maxConnections = MAX_CONNECTIONS;
  // Disconnects a client that never reads its answer.
  server.timeout = 2 * QUERY_TIMEOUT_MS;
  return server;
}

/**
 * Serves the collector over HTTP, or HTTPS if the secrets hold a certificate. Rejects if it cannot listen, or if the
 * address is not loopback and there is no token.
 */
export async function startHttpServer(
  collector: ServedCollector,
  wanted: HostPort,
  secrets: Secrets,
  log: Logger,
): Promise<HttpServer> {
  const cannotListen = (error: unknown): never => {
    const { cause, mend } = explainBindFailure(error, 'http');
    throw new PathDelayError('listener_down', `Cannot listen on HTTP ${formatHostPort(wanted)}: ${cause}. ${mend}`);
  };
  const { httpToken, httpsCert } = secrets;
  if (httpToken !== undefined) checkToken(httpToken);
  // The name is resolved once, so that the address that is checked is the address that is bound.
  const { address: host } = await lookup(wanted.host).catch(cannotListen);
  if (!isLoopback(host) && httpToken === undefined) {
    throw new PathDelayError(
      'invalid_settings',
      `The HTTP API on ${formatHostPort(wanted)} would be open to the network, so it needs a bearer token. ` +
        'Give one with PATHDELAY_TOKEN or --token-file, or listen on 127.0.0.1.',
    );
  }

  const server = createServer(createApp(collector, wanted.host, httpToken), secrets);
  const address = await listenOn(server, { host, port: wanted.port }).catch(cannotListen);
  const quietLog = rateLimited(log, Date.now);
  server.on('error', (error) => quietLog('warn', 'Cannot accept an HTTP connection', { error: error.message }));
  if (!isLoopback(host) && !httpsCert) {
    log('warn', 'The token and the answers cross the network unencrypted. Set files.httpsCert and files.httpsKey.');
  }
  return {
    url: `${httpsCert ? 'https' : 'http'}://${formatHostPort(address)}`,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
