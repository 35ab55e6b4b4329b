import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { buffer } from 'node:stream/consumers';
import type { Identity } from '../../support/certificates';

/**
 * down: every connection is cut. loseReplies: a batch is stored, and its reply cut. holdReplies: it is stored, and
 * never answered. A function: it writes the replies to queries over buckets, given the real one.
 */
export type Fault = 'down' | 'loseReplies' | 'holdReplies' | ((reply: string, response: ServerResponse) => void);

const PASSED_ON = /^(authorization|content-type|x-clickhouse-.*)$/;

/** The network between a client and the server at `target`. */
export async function startFaultyLink(target: string, identity?: Identity) {
  const link = { url: '', fault: undefined as Fault | undefined, batchesStored: 0, statements: [] as string[], close };

  async function pass(request: IncomingMessage, response: ServerResponse) {
    const { fault } = link;
    if (fault === 'down') return request.socket.destroy();
    const body = await buffer(request);
    const sql = new URL(request.url!, target).searchParams.get('query') ?? body.toString();
    const headers = Object.entries(request.headers).filter(([name]) => PASSED_ON.test(name)) as [string, string][];
    const answer = await fetch(target + request.url, { method: 'POST', headers, body });
    const reply = await answer.text();
    const isBatch = sql.endsWith('FORMAT RowBinary');
    link.statements.push(sql);
    if (isBatch && answer.ok) link.batchesStored++;
    if (isBatch && fault === 'loseReplies') return request.socket.destroy();
    if (isBatch && fault === 'holdReplies') return;
    response.statusCode = answer.status;
    response.setHeader('X-ClickHouse-Query-Id', answer.headers.get('X-ClickHouse-Query-Id')!);
    if (typeof fault === 'function' && sql.includes(' AS all_')) fault(reply, response);
    else response.end(reply);
  }

  const listener = (request, response) => pass(request, response).catch(() => request.socket.destroy());
  const server = identity ? createTlsServer(identity, listener) : createServer(listener);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  link.url = `${identity ? 'https' : 'http'}://127.0.0.1:${(server.address() as { port: number }).port}`;

  function close() {
    server.close();
    server.closeAllConnections();
  }
  return link;
}
