import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { buffer } from 'node:stream/consumers';

const CHANGES_SCHEMA = /^(CREATE|ALTER|DROP|RENAME|EXCHANGE|INSERT INTO \S+\.schema_versions)\b/;
/** What the grants in the manual of release 0.1.0 allow. The engine has no grants of its own. */
const GRANTED = /^(SELECT|WITH|INSERT|CREATE (DATABASE|TABLE|MATERIALIZED VIEW)|ALTER TABLE \S+ MODIFY TTL)\b/;
const DENIED = 'Code: 497. DB::Exception: pathdelay: Not enough privileges. (ACCESS_DENIED)\n';

/** Stands before the server at `target`, and lets a test step in between two statements. */
export async function startGate(target: string) {
  const gate = {
    url: '',
    /** The statements that have changed the schema. */
    changes: [] as string[],
    /** Runs when the server has done a statement, before the reply. */
    afterStatement: undefined as ((sql: string) => unknown) | undefined,
    /** Every connection is cut, also one that waits for its reply. */
    isDown: false,
    hasOnlyReleasedGrants: false,
    close: () => server.close().closeAllConnections(),
  };

  async function pass(request: IncomingMessage, response: ServerResponse) {
    const body = await buffer(request);
    if (gate.isDown) return request.socket.destroy();
    const sql = new URL(request.url!, target).searchParams.get('query') ?? body.toString();
    response.setHeader('X-ClickHouse-Query-Id', '-');
    if (gate.hasOnlyReleasedGrants && !GRANTED.test(sql)) return response.writeHead(500).end(DENIED);
    const headers = Object.entries(request.headers).filter(([name]) => name === 'content-type') as [string, string][];
    const answer = await fetch(target + request.url, { method: 'POST', headers, body });
    const reply = await answer.text();
    if (answer.ok && CHANGES_SCHEMA.test(sql)) gate.changes.push(sql);
    await gate.afterStatement?.(sql);
    return gate.isDown ? request.socket.destroy() : response.writeHead(answer.status).end(reply);
  }

  const server = createServer((request, response) => pass(request, response).catch(() => request.socket.destroy()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  gate.url = `http://127.0.0.1:${(server.address() as { port: number }).port}`;
  return gate;
}
